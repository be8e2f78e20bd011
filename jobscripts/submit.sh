# The command line of slurm.sh and pbs.sh, which define the scheduler_* functions and then source this file.
# shellcheck shell=bash
set -o pipefail

script=$(realpath "$0")
here=$(dirname "$script")

usage() {
  cat <<EOF
Usage: ${0##*/} --ranks N [--time LIMIT] [--name NAME] CASE.yaml [abut options]
       ${0##*/} --ranks N [--time LIMIT] [--name NAME] [--wait] --command PROGRAM [arguments]

The first form runs a case to its end, in as many jobs as that takes. The second runs one command once.
Both print the job's id, and keep their logs in a new folder under ./abut-jobs.

  --ranks N     the number of MPI ranks
  --time LIMIT  the time limit of one job, as HH:MM:SS or D-HH:MM:SS
  --name NAME   the job's name; by default the case's or the program's
  --wait        return when the command has ended, with its exit status

The cluster's settings are in $here/site.sh, or in the file that ABUT_SITE names.
EOF
}

refuse() {
  printf '%s: %s\n' "${0##*/}" "$1" >&2
  exit 2
}

clock() {
  printf '%02d:%02d:%02d' $(($1 / 3600)) $(($1 / 60 % 60)) $(($1 % 60))
}

# Bash's arithmetic evaluates text, so nothing unchecked may reach it.
require_count() {
  [[ $2 =~ ^[1-9][0-9]{0,8}$ ]] || refuse "$1 must be a positive whole number, not '$2'"
}

read_site() {
  # shellcheck source=site.sh
  source "$here/site.sh"
  # shellcheck source=site.sh
  source "$1" || refuse "cannot read the site settings in $1"
  require_count margin "$margin"
  require_count max_jobs "$max_jobs"
  require_count ranks_per_node "${ranks_per_node:-1}"
  require_count "memory_per_rank, in MiB," "${memory_per_rank:-1}"
}

read_arguments() {
  ranks='' name='' wait='' mode=case
  while [[ $1 == -* && $mode == case ]]; do
    [[ $1 =~ ^--(ranks|time|name)$ && $# -lt 2 ]] && refuse "$1 needs a value"
    case $1 in
      --ranks) ranks=$2 && shift ;;
      --time) time_limit=$2 && shift ;;
      --name) name=$2 && shift ;;
      --wait) wait=yes ;;
      --command) mode='command' ;;
      -h | -help | --help) usage && exit 0 ;;
      *) refuse "unknown option $1; abut's own options go after the case (see --help)" ;;
    esac
    shift
  done
  words=("$@")

  (($#)) || refuse "no $mode was given (see --help)"
  [[ $ranks ]] || refuse "--ranks is needed, before the $mode (see --help)"
  require_count --ranks "$ranks"
  [[ $time_limit =~ ^(([0-9]{1,3})-)?([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])$ ]] ||
    refuse "the time limit must be HH:MM:SS or D-HH:MM:SS, not '$time_limit'"
  local part=("${BASH_REMATCH[@]}")
  seconds=$((10#0${part[2]} * 86400 + 10#${part[3]} * 3600 + 10#${part[4]} * 60 + 10#${part[5]}))
  ((seconds > 0)) || refuse "the time limit must not be zero"

  # Schedulers differ in the names that they take; these suit all.
  [[ $name ]] || { name=${1##*/} && name=${name%.*}; }
  name=$(printf %s "$name" | LC_ALL=C tr -c 'A-Za-z0-9_-' _)
  [[ $name == [A-Za-z]* ]] || name=abut$name
  name=${name:0:64}
}

find_program() {
  local candidate
  # Installed, these scripts are in PREFIX/share/abut/jobscripts.
  for candidate in "$here/../build/bin/abut" "$here/../../../bin/abut" abut; do
    [[ -z $program ]] && command -v "$candidate" >/dev/null && program=$candidate
  done
  program=$(command -v "$program") || refuse "cannot find the abut program: set ABUT, or 'program' in $site"
  program=$(realpath "$program")
}

# Bad input is better found now than after a day in the queue.
check_case() {
  local word report
  [[ $wait ]] && refuse "--wait goes only with --command"
  [[ -f ${words[0]} ]] || refuse "there is no case file '${words[0]}'"
  for word in "${words[@]}"; do
    [[ $word == -restart || $word == -checkpoint_wall_time ]] && refuse "the job script itself sets $word"
    [[ $word == --ranks || $word == --time || $word == --name ]] && refuse "$word goes before the case"
  done
  find_program
  report=$(load_environment && "$program" check "${words[@]}" 2>&1 >/dev/null)
  case $? in
    0) [[ -z $report ]] || printf '%s\n' "$report" >&2 ;;
    2) refuse "nothing was queued: $report" ;;
    *) echo "abut does not start on this node, so the case is queued unchecked." >&2 ;;
  esac
}

# The scheduler sees only the fixed name job.sh; all of the user's text is quoted inside that file.
write_job() {
  mkdir -p abut-jobs && folder=$(mktemp -d "$PWD/abut-jobs/$name.XXXXXX") && cp "$site" "$folder/site.sh" ||
    exit 1
  local variable directory=$PWD
  {
    for variable in folder directory program mode name ranks seconds wait; do
      printf '%s=%q\n' "$variable" "${!variable}"
    done
    printf 'words=(%s)\n' "$(printf '%q ' "${words[@]}")"
  } >"$folder/request.sh" || exit 1
  printf '#!/bin/bash\nexec bash %q --inside-job %q\n' "$script" "$folder" >"$folder/job.sh" || exit 1
}

queue_job() (
  cd "$folder" && scheduler_submit
)

if [[ $1 == --inside-job ]]; then
  read_site "$2/site.sh"
  # shellcheck source=/dev/null
  source "$2/request.sh" || exit 1
  # shellcheck source=job.sh
  source "$here/job.sh"
  run_job
else
  site=${ABUT_SITE:-$here/site.sh}
  read_site "$(realpath -m "$site")"
  read_arguments "$@"
  [[ $mode == case ]] && check_case
  write_job
  echo "Logs go to $folder" >&2
  queue_job
fi
