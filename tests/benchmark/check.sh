#!/bin/bash
# check.sh PROGRAM WITH_MUMPS CHECK
# Runs one of the checks at the end of this file. WITH_MUMPS is 1 or 0.
set -euo pipefail

program=$1
with_mumps=$2
report=$(dirname "$0")/../../examples/benchmark/report.py

fail() {
  echo "Failed: $*"
  exit 1
}

run() {
  rm -f benchmark.csv
  "$program" "$@"
}

# expect_rows COUNT CONDITION: so many rows of the CSV file meet the awk
# condition, in which v[NAME] is the value in a column.
expect_rows() {
  local count
  count=$(awk -F, 'NR == 1 { split($0, names); next }
                   { for (i in names) v[names[i]] = $i }
                   '"$2"' { ++n }
                   END { print n + 0 }' benchmark.csv)
  ((count == $1)) || fail "$count rows instead of $1 have $2"
}

expect_solved() {
  expect_rows "$1" 'v["status"] == "ok" && v["residual"] > 0 && v["residual"] < 1.001e-8'
}

# expect_refusal MESSAGE ARGUMENT...
expect_refusal() {
  local output status=0
  output=$(run "${@:2}" 2>&1) || status=$?
  [[ $status == 1 && $output == *"$1"* ]] || fail "'${*:2}' gave status $status and: $output"
}

# On two ranks the stored matrix is renumbered, and it judges the cell matrices.
devices() {
  rm -rf benchmark-cache
  run --only antenna,gosm,cells,balancing --resolution 0.15 --set Subdomains=4
  expect_solved 6
  expect_rows 3 'v["ranks"] == 1 && v["threads"] == 2'
  expect_rows 3 'v["ranks"] == 2 && v["threads"] == 1'
  expect_rows 2 'v["solver"] == "balancing" && v["attempts"] == "balancing:" v["steps"] && v["subdomains"] == 4'
  [[ $(head -n 1 benchmark.csv) == *,memory_gb_per_second,time_ratio,*,model_bytes_per_step,status,* ]] ||
    fail "columns of the CSV file have moved"

  # Neither a mesh nor a matrix is made again.
  local files
  files=$(ls -i benchmark-cache)
  run --only antenna,direct,threads --resolution 0.15 --repeat 2
  expect_rows 1 'v["status"] == "ok" && v["method"] == "direct" && v["runs"] == 2'
  [[ $(ls -i benchmark-cache) == "$files" ]] || fail "the cache has changed"
}

models() {
  run --size grids --cells 6 --only maxwell,gosm,umfpack,ranks --sources 3 --further --set Subdomains=4
  expect_solved 2
  expect_rows 2 'v["unknowns"] == 3 * 6 * 7 * 7 && v["sources"] == 3 && v["further_solve_seconds"] > 0'
  expect_rows 1 'v["solver"] == "gosm" && v["ranks"] == 2 && v["messages_per_step"] > 0'

  run --size hard --cells 16 --only conducting-sheet,gosm,threads
  expect_solved 1
}

# Each peer runs alone, since in a race the clock decides who finishes. Factors
# in double precision need one step, if the rows are scaled as they should be.
peers() {
  local solvers=() solver
  ((!with_mumps)) || solvers+=(mumps-double mumps-single mumps-low-rank mumps-amf)
  [[ -z ${MKLROOT:-} ]] || solvers+=(pardiso-double pardiso-single)
  for solver in "${solvers[@]}"; do
    run --only "sonar,$solver" --resolution 0.2
    expect_solved 1
    expect_rows 1 '(v["steps"] == 1) == (v["solver"] ~ /double|amf/)'
    [[ $solver == *double ]] || continue
    run --size reports --only "plasma,$solver" --resolution 0.2
    expect_rows 1 'v["status"] == "ok" && v["steps"] == 1'
  done
}

# A solver that is stopped, wrong or aborted is reported, and the suite goes on.
failures() {
  local square=(--size grids --cells 64 --only 'square-q1,mumps-amf,umfpack')
  run --size grids --cells 64 --only square-q1,gosm,threads,mumps-amf --patience 0.000001
  expect_rows 1 'v["solver"] == "mumps-amf" && v["status"] == "stopped" && v["stopped_after_seconds"] > 0'
  expect_solved 1

  # This threshold for static pivoting replaces every pivot.
  run "${square[@]}" --set 'CNTL(4)=100'
  expect_rows 1 'v["residual"] > 1e-7 && v["status"] ~ /above the tolerance/'
  expect_solved 1

  run "${square[@]}" --set 'ICNTL(99)=1'
  expect_rows 1 'v["residual"] == "" && v["status"] ~ /MUMPS has no such control/'
  expect_solved 1
}

table() {
  local titles=entry,solver,group,ranks,threads,sources,unknowns,setup_seconds,solve_seconds
  titles+=,peak_megabytes,base_megabytes,status,attempts,stopped_after_seconds
  cat >first.csv <<END
$titles
win,gosm,gosm,1,2,1,1000,1,1,300,100,ok,schwarz:9,
win,gosm,gosm,2,1,1,1000,3,1,500,200,ok,schwarz:9,
win,a,peers,1,2,1,1000,9,1,900,100,ok,,
win,b,peers,2,1,1,1000,5,1,500,100,ok,,
win,c,peers,2,1,1,1000,1,1,500,100,failed: wrong,,
win,d,peers,2,1,1,1000,,,,100,stopped,,6
loss,gosm,gosm,1,2,1,1000,1,1,300,100,ok,direct:2,
loss,a,peers,1,2,1,1000,1,1,200,100,ok,,
open,gosm,gosm,1,2,1,1000,1,1,300,100,ok,schwarz:9,
open,a,peers,1,2,1,1000,,,,100,stopped,,10
END
  printf '%s\n' "$titles" loss,gosm,gosm,1,2,1,1000,7,1,300,100,ok,direct:2, >second.csv
  python3 "$report" first.csv second.csv | tail -n +3 | diff - <(
    cat <<'END'
| win | 1,000 | schwarz 9 | **2.0 s, 0.20 GB** | 4.0 s, 0.30 GB | b: 6.0 s, 0.40 GB | 3.0 | 2.0 |
| loss | 1,000 | direct 2 | **8.0 s, 0.20 GB** |  | a: 2.0 s, 0.10 GB | 0.25 | 0.50 |
| open | 1,000 | schwarz 9 | **2.0 s, 0.20 GB** |  | over 10 s | over 5.0 |  |

END
  )
}

bad_arguments() {
  [[ $(run --help) == *--worker*eddy-plate*pardiso-single* ]] || fail "--help is incomplete"
  expect_refusal "There is no option '--rnks'" --rnks 2
  expect_refusal "--ranks needs a value" --ranks
  expect_refusal "--cells -4: Give a whole number" --cells -4
  expect_refusal "--resolution 0: Give a number above 0" --resolution 0
  expect_refusal "--cells does not go with cabin" --cells 4
  expect_refusal "has no 'sphere'" --only sphere
  expect_refusal "replaced by --size devices" --size targets
  expect_refusal "--solver needs --worker" --solver umfpack
  expect_refusal "there is no libmkl_rt in missing" --mkl missing
  expect_refusal "Cannot write missing/benchmark.csv" --output missing/benchmark
  expect_refusal "gosm has no such entry" --size grids --cells 4 --only square-q2,gosm,threads --set Colour=red
}

"$3"
