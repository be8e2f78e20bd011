#!/bin/bash
# Runs abut under Slurm. See `slurm.sh --help`.
# shellcheck disable=SC2154  # the settings come from site.sh and submit.sh

# Slurm expands % in the log's whole path, unless the path holds a backslash; then it drops single backslashes.
literal_path() {
  if [[ $1 == *\\* ]]; then printf %s "${1//\\/\\\\}"; else printf %s "${1//%/%%}"; fi
}

# Queues ./job.sh and prints its id.
scheduler_submit() {
  local options=(--parsable --job-name="$name" --ntasks="$ranks" --time="$(clock "$seconds")"
    --output="$(literal_path "$PWD/slurm.log")" --open-mode=append)
  [[ $account ]] && options+=(--account="$account")
  [[ $queue ]] && options+=(--partition="$queue")
  [[ $ranks_per_node ]] && options+=(--nodes=$(((ranks + ranks_per_node - 1) / ranks_per_node))
    --ntasks-per-node=$((ranks < ranks_per_node ? ranks : ranks_per_node)))
  [[ $memory_per_rank ]] && options+=(--mem-per-cpu="${memory_per_rank}M")
  [[ $wait ]] && options+=(--wait)

  # The next job must not inherit this one's shape.
  local variable
  for variable in "${!SLURM_@}"; do
    [[ $variable == SLURM_CONF* || $variable == SLURM_CLUSTERS ]] || unset "$variable"
  done
  sbatch "${options[@]}" "${sbatch_options[@]}" job.sh
}

scheduler_launch() {
  exec "${slurm_launcher[@]}" -n "$ranks" "$@"
}

scheduler_job_id() {
  echo "$SLURM_JOB_ID"
}

# scancel may reach the ranks before it reaches the job's shell. A site may also have the shell warned of
# preemption by SIGTERM, while the job is still running.
scheduler_is_ending_job() {
  [[ $(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%T) =~ ^(COMPLETING|CANCELLED) ]] ||
    { [[ $terminated ]] && ! scheduler_is_preempting_job; }
}

scheduler_is_preempting_job() {
  [[ $(SLURM_TIME_FORMAT=standard squeue --noheader --jobs="$SLURM_JOB_ID" --Format=PreemptTime) =~ ^[0-9] ]]
}

# shellcheck source=submit.sh
source "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/submit.sh"
