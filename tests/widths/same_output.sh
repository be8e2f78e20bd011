#!/bin/bash
# same_output.sh PROGRAM COMMAND... succeeds if both succeed and print the same, and that is not nothing.
set -euo pipefail
expected=$("$1")
found=$("${@:2}")
[[ $expected ]]
diff <(echo "$expected") <(echo "$found") | sed -n 1,20p
