#!/bin/bash
# check_paper_files.sh COMMAND...
# Runs step-1's experiment, and checks the form and the findings of its files.
set -eu
"$@"
trap 'echo "Failed: $BASH_COMMAND"' ERR

[[ $(head -n 1 paper-table.csv) == max_inner_steps,recycled,iterations,error ]]
[[ $(head -n 1 paper-histories.csv) == max_inner_steps,recycled,step,error ]]
[[ $(tail -n +2 paper-table.csv | cut -d, -f1,2 | xargs) == \
  "$(echo {20,15,10,5,3,2,1},true {0,10,5,3,2,1},false)" ]]

# Each row of the table is the last row of its history.
[[ $(tac paper-histories.csv | awk -F, '!seen[$1, $2]++' | tac | tail -n +2) == \
  "$(tail -n +2 paper-table.csv)" ]]

# Recycling converges about as fast as an exact exchange. Without it, a low cap
# leaves a plateau, on which the run is ended early.
awk -F, '
  function require(condition, what) {
    if (!condition) { print what ": " $0; failed = 1 }
  }
  NR == FNR { if ($1 == "0") exact = $3; next }
  FNR == 1 { next }
  $1 == 0 || ($2 == "true" && $1 >= 2) {
    require($4 <= 1e-10, "not converged")
    require($3 <= 1.15 * exact, "slower than the exact exchange")
  }
  $2 == "false" && $1 >= 1 && $1 <= 3 {
    require($4 > 1e-6, "no plateau")
    require($3 < 1000, "not ended on the plateau")
  }
  END { exit failed }
' paper-table.csv paper-table.csv

for field in real imaginary magnitude subdomain; do
  grep -aq "Name=\"$field\"" solution.vtu
done
