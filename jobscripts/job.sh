# What happens inside a job: one stretch of a run, then the choice of whether to queue another.
# shellcheck shell=bash disable=SC2154,SC2034  # variables are shared with site.sh, request.sh and the scheduler's script

# abut's status when it has stopped early with a checkpoint.
readonly stopped=75
# Those of ranks that a signal has ended.
readonly killed=137 killed_by_usr1=138 killed_by_term=143

# Ends the submission: its folder gets the file `status`.
conclude() {
  echo "$2"
  echo "$1" >"$folder/status"
  exit "$1"
}

# Runs a command on the job's ranks with its output in `log`, and sets `status`.
launch() {
  (
    load_environment || { echo "load_environment failed" && exit 1; }
    scheduler_launch "$@"
  ) >>"$log" 2>&1 &
  local child=$! silent
  exec {silent}<> <(:)
  if [[ $mode == case ]]; then
    # Launchers pass SIGUSR1 on to the ranks, but answer SIGTERM by killing them.
    trap 'terminated=yes; kill -USR1 $child 2>/dev/null' TERM
    # PBS signals all of a job's processes, and SIGURG is harmless to those that do not catch it.
    trap 'kill -USR1 $child 2>/dev/null' USR1 URG
  fi
  # `wait` loses the status of a child that ends as a signal is trapped, so the shell sleeps on a pipe instead.
  while kill -0 "$child" 2>/dev/null; do read -r -t 0.1 -u "$silent"; done
  wait "$child"
  status=$?
}

# Checkpoints are numbered by their step, and a run that stops names the one to resume from.
last_step() {
  sed -n 's/.*checkpoint_0*\([0-9][0-9]*\)\.h5.*/\1/p' "$log" | tail -n 1
}

# Sets `turn`, this job's place in the chain, or fails if it has none. The file job-N holds the id of the one job
# that may be the Nth. A scheduler that requeues a job keeps its id, so it gets its old turn again.
take_turn() {
  local id
  id=$(scheduler_job_id)
  for ((turn = 1; turn <= jobs + 1; ++turn)); do
    [[ -f $folder/job-$turn && $(<"$folder/job-$turn") == "$id" ]] && return
  done
  turn=$((jobs + 1))
  [[ -f $folder/status ]] && return 1
  (set -o noclobber && echo "$id" >"$folder/job-$turn") 2>/dev/null && return
  [[ -s $folder/job-$turn ]] || conclude 1 "Cannot write to $folder. $again"
  return 1
}

# The run has stopped at this step. A job that dies in here does it again when it is requeued, and should two
# successors come of that, take_turn lets only one of them run.
hand_on() {
  local next
  { echo "$turn $1" >"$folder/progress.new" && mv "$folder/progress.new" "$folder/progress"; } ||
    conclude 1 "Cannot write to $folder. $again"
  next=$(queue_job) || conclude 1 "The next job could not be queued. $again"
  echo "$next" >"$folder/queued-$((turn + 1))"
  echo "Stopped at step $1; the run goes on in job $next."
}

# Runs abut until it ends or stops, and sets `status`.
run_stretch() {
  local budget=$((seconds - (margin < seconds / 4 ? margin : seconds / 4))) earlier_lines=0
  [[ -f $log ]] && earlier_lines=$(wc -l <"$log")
  launch "$program" run "${words[@]}" -restart latest -checkpoint_wall_time "$budget"
  # When one rank has exited with 75, a launcher may kill those that are slower to leave.
  if ((status == killed || status == killed_by_term)) &&
    grep -Eq '^stopped (at time .*; add -restart latest|while painting)' < <(tail -n "+$((earlier_lines + 1))" "$log"); then
    status=$stopped
  fi
  ((status == 0 || status == stopped)) || tail -n 20 "$log"
}

run_case() {
  local again="Submit the same command again to resume." jobs=0 step_before=0 terminated='' turn
  [[ -f $folder/progress ]] && read -r jobs step_before <"$folder/progress"
  if ! take_turn || [[ -e $folder/queued-$((turn + 1)) || -e $folder/job-$((turn + 1)) ]]; then
    echo "Another job has taken over the run, so this one has nothing to do."
    return
  fi
  rm -f "$folder/status" # a job that was ended to be requeued took that for the end of the chain
  if ((turn == jobs)); then
    hand_on "$step_before"
    return
  fi

  log=$folder/run-$turn.log
  run_stretch
  ((status == 0)) && conclude 0 "The run has finished."

  # SIGTERM comes from the time limit, from preemption, or from someone who wants the job gone.
  if ((SECONDS < seconds)) && scheduler_is_ending_job; then
    conclude "$status" "The job was cancelled, so no other is queued. $again"
  fi
  local step
  step=$(last_step)
  local unstarted=$((status == killed_by_term))
  ((status == stopped)) && [[ $(tail -n 20 "$log") == *"stopped while painting"* ]] && unstarted=1
  if ((status == killed_by_usr1)) || { ((unstarted)) && scheduler_is_preempting_job; }; then
    step=$step_before # asked to stop before abut had started
  else
    ((status == stopped)) || conclude "$status" "The run failed with status $status; see $log"
    ((${step:-0} > step_before)) ||
      conclude 1 "The run made no progress in this job, so no other is queued; see $log"
  fi
  ((turn < max_jobs)) || conclude "$stopped" "The run has used all of max_jobs=$max_jobs. $again"
  hand_on "$step"
}

run_job() {
  cd "$directory" || conclude 1 "The working directory is missing on this node."
  if [[ $mode == case ]]; then
    run_case
  else
    log=$folder/run-1.log
    launch "${words[@]}"
    ((status == 0 || status == stopped)) || tail -n 20 "$log"
    conclude "$status" "The command ended with status $status."
  fi
}
