#!/bin/bash
# Runs abut under PBS Professional or OpenPBS. See `pbs.sh --help`.
# shellcheck disable=SC2154  # the settings come from site.sh and submit.sh

# PBS takes memory only as a part of each chunk.
chunk() {
  echo "$1:ncpus=$2:mpiprocs=$2${memory_per_rank:+:mem=$(($2 * memory_per_rank))mb}"
}

# Whole nodes, and one more chunk for the ranks left over.
chunks() {
  local size=${ranks_per_node:-1} parts=() IFS=+
  ((ranks / size)) && parts+=("$(chunk $((ranks / size)) "$size")")
  ((ranks % size)) && parts+=("$(chunk 1 $((ranks % size)))")
  echo "${parts[*]}"
}

# Queues ./job.sh and prints its id.
scheduler_submit() {
  local options=(-N "$name" -l "select=$(chunks)" -l "walltime=$(clock "$seconds")" -S /bin/bash -j oe -V)
  [[ $account ]] && options+=(-A "$account")
  [[ $queue ]] && options+=(-q "$queue")
  [[ $wait ]] && options+=(-W block=true)
  qsub "${options[@]}" "${qsub_options[@]}" job.sh
}

scheduler_launch() {
  exec "${pbs_launcher[@]}" -n "$ranks" "$@"
}

scheduler_job_id() {
  echo "${PBS_JOBID:-$$}"
}

# qdel signals the job's shell along with the ranks, so the trap is enough.
scheduler_is_ending_job() {
  [[ $terminated ]]
}

# PBS preempts by suspending, requeueing or deleting, and gives no notice first.
scheduler_is_preempting_job() {
  false
}

# shellcheck source=submit.sh
source "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/submit.sh"
