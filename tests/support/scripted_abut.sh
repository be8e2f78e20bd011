#!/bin/bash
# Stands in for abut in the job scripts' tests. Line N of the "case" says how its Nth run ends:
# `STATUS STEP`, `wait STEP` to stop only when signalled, or `slow STEP` to stop but be killed on the way out.
# Each run's arguments are kept in CASE.call-N.
[[ $1 == check ]] && exit 0
case_file=$2
count=1
while [[ -e $case_file.call-$count ]]; do ((++count)); done
read -r status step < <(sed -n "${count}p" "./$case_file")

finish() {
  if [[ $status == slow ]]; then
    printf "wrote out/checkpoint_%08d.h5\nstopped at time 1; add -restart latest to go on\n" "$step"
    exit 137
  fi
  ((status == 75)) && printf "Wrote out/checkpoint_%08d.h5\n" "$step"
  ((status == 1)) && echo "scripted failure" >&2
  exit "$status"
}

trap 'status=75; finish' TERM USR1
printf '%s\0' "$@" >"$case_file.call-$count"
if [[ $status == wait ]]; then
  for ((tenths = 0; tenths < 600; ++tenths)); do sleep 0.1; done
  status=1
fi
finish
