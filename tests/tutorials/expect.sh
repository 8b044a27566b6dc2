#!/bin/bash
# expect.sh success|failure PATTERN... -- COMMAND...
# Runs COMMAND and requires that outcome, and that each extended regular
# expression matches exactly one line of its output: several ranks must not
# repeat a message.
set -u

wanted=$1
shift
patterns=()
while [[ $1 != -- ]]; do
  patterns+=("$1")
  shift
done
shift

rm -f ./*.vtu ./*.csv
output=$("$@" 2>&1)
status=$?
echo "$output"

# Any other status is a crash.
[[ $wanted == success ]] && wanted_status=0 || wanted_status=1
if ((status != wanted_status)); then
  echo "Expected $wanted, but the exit status is $status."
  exit 1
fi

for pattern in "${patterns[@]}"; do
  count=$(grep -Ec -- "$pattern" <<<"$output")
  if ((count != 1)); then
    echo "Expected one line that matches '$pattern', but found $count."
    exit 1
  fi
done
