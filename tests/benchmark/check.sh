#!/bin/bash
# check.sh PROGRAM WITH_MUMPS CHECK
# Runs one of the checks at the end of this file. WITH_MUMPS is 1 or 0.
set -euo pipefail

program=$1
with_mumps=$2

fail() {
  echo "Failed: $*"
  exit 1
}

run() {
  rm -f benchmark.csv benchmark.svg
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
  expect_rows "$1" 'v["peak_megabytes"] > v["base_megabytes"] && v["memory_ratio"] > 0'
  (($(grep -c ' MB (' benchmark.svg) == $1)) || fail "the plot does not have $1 rows"
  [[ $(tail -n 1 benchmark.svg) == '</svg>' ]] || fail "the plot is cut short"
}

# expect_refusal MESSAGE ARGUMENT...
expect_refusal() {
  local output status=0
  output=$(run "${@:2}" 2>&1) || status=$?
  [[ $status == 1 && $output == *"$1"* ]] || fail "'${*:2}' gave status $status and: $output"
}

problems() {
  run --cells 6 --only gosm,cube-q2,square-q2,tetrahedra,maxwell,elasticity --set Subdomains=4 \
    --set Fallback=off
  expect_solved 5
  expect_rows 5 'v["subdomains"] == 4 && v["steps"] > 1'
  expect_rows 5 'v["method"] == (v["problem"] == "maxwell" ? "balancing" : "schwarz")'
  expect_rows 5 'v["attempts"] == v["method"] ":" v["steps"]'
  expect_rows 1 'v["problem"] == "cube-q2" && v["unknowns"] == 13 * 13 * 13'
  expect_rows 1 'v["problem"] == "square-q2" && v["unknowns"] == 13 * 13'
  expect_rows 1 'v["problem"] == "maxwell" && v["unknowns"] == 3 * 6 * 7 * 7'
  expect_rows 1 'v["problem"] == "elasticity" && v["unknowns"] == 3 * 7 * 7 * 7'
}

solvers() {
  run --cells 8 --only cube-q1,cube-q1-serial,paper --set Subdomains=4
  expect_solved $((with_mumps ? 12 : 8))
  expect_rows $((with_mumps ? 0 : 4)) 'v["status"] ~ /built without complex MUMPS/'
  expect_rows $((with_mumps ? 2 : 0)) 'v["solver"] ~ /^blr/ && v["steps"] >= 2'
  expect_rows 1 'v["sources"] == 32 && v["status"] == "ok"'
  expect_rows 1 'v["solver"] == "paper-exact" && v["inner_steps"] > 6 * v["steps"]'
  expect_rows 1 'v["solver"] == "paper-recycled" && v["inner_steps"] < 6 * v["steps"]'
}

scaling() {
  run --size scaling --cells 4 --only ranks-2,ranks-4 --set Subdomains=8
  expect_solved 2
  expect_rows 2 'v["skeleton_size"] > 0 && v["messages_per_step"] > 0'
  expect_rows 1 'v["ranks"] == 4 && v["unknowns"] == 9 * 9 * 5'
  expect_rows 2 '(r = v["sent_bytes_per_step"] / v["model_bytes_per_step"]) > 0.8 && r < 1.25'
}

targets() {
  local report
  report=$(run --size targets --cells 6 --ranks 1 --peer-repeat 1 --only cube-q1,tetrahedra-p2,gosm,mumps)
  expect_solved $((with_mumps ? 4 : 2))
  expect_rows 2 'v["solver"] == "gosm" && v["runs"] == 3 && v["least_seconds"] < v["most_seconds"]'
  expect_rows $((with_mumps ? 2 : 0)) 'v["status"] == "ok" && v["method"] == "" && v["runs"] == 1'
  expect_rows $((with_mumps ? 4 : 2)) 'v["further_solve_seconds"] > 0'
  # So small a problem is solved directly, and the report must say so.
  expect_rows 2 'v["method"] == "direct" && v["iteration_gb_per_second"] == ""'
  [[ $(grep -c 'direct on 1 x 1 against mumps-metis' <<<"$report") == $((with_mumps ? 4 : 0)) ]] ||
    fail "the targets are not as expected: $report"
  [[ $(head -n 1 benchmark.csv) == *,memory_gb_per_second,time_ratio,*,model_bytes_per_step,status,* ]] ||
    fail "columns of the CSV file have moved"

  if (($(env -u OMP_NUM_THREADS nproc) > 1)); then
    run --size targets --cells 12 --repeat 1 --only cube-q1-serial,gosm --set Subdomains=4
    expect_solved 2
    expect_rows 1 'v["ranks"] == 1 && v["threads"] == 2'
    expect_rows 1 'v["ranks"] == 1 && v["threads"] == 1'
  fi
}

physics() {
  local report solvers=$((with_mumps ? 2 : 1))
  report=$(run --size physics --cells 5 --ranks 1 --repeat 1 --set Subdomains=4)
  expect_solved $((8 * solvers))
  expect_rows 0 'v["method"] ~ /direct/'
  expect_rows $((4 * solvers)) 'v["status"] == "ok" && v["unknowns"] == 3 * 5 * 6 * 6'
  # The ball's hexahedra have 328 vertices and 868 edges, its tetrahedra 1875 edges.
  expect_rows 1 'v["problem"] == "acoustic-ball" && v["steps"] > 0 && v["unknowns"] == 328 + 1875'
  expect_rows 1 'v["problem"] == "maxwell-ball" && v["steps"] > 0 && v["unknowns"] == 868'
  expect_rows 1 'v["problem"] == "elastic-ball" && v["steps"] > 0 && v["unknowns"] == 3 * 328'
  (($(grep -cE ' steps +[0-9]+ .* on 1 x 1$' <<<"$report") == 8)) || fail "steps are missing: $report"
  (($(grep -c 'on 1 x 1 against mumps-metis' <<<"$report") == (with_mumps ? 16 : 0))) ||
    fail "ratios are missing: $report"
  [[ $report == *'at most    25 '* ]] || fail "the goal for the steps is missing: $report"

  run --size physics --cells 6 --repeat 2 --peer-repeat 1 --only maxwell-conductor,maxwell-ball \
    --set Subdomains=4
  expect_solved $((2 + 2 * solvers))
  expect_rows 2 'v["solver"] == "gosm" && v["ranks"] == 2 && v["runs"] == 2'
  expect_rows $((with_mumps ? 2 : 0)) 'v["solver"] == "mumps-metis" && v["status"] == "ok" && v["runs"] == 1'
}

large() {
  run --size large --cells 6 --ranks 1 --only sources --set Subdomains=4
  expect_solved $((with_mumps ? 2 : 1))
  expect_rows $((with_mumps ? 2 : 1)) 'v["status"] == "ok" && v["sources"] == 256'
}

# PROGRAM is hard_benchmark.
hard_problems() {
  local report
  report=$("$program" --cells 64 sheet metal)
  (($(grep -cE 'mumps-(metis|amf), residual .e-(09|1.)$' <<<"$report") == 2)) ||
    fail "MUMPS has not solved both problems: $report"
  (($(grep -c converged <<<"$report") == 2)) || fail "gosm's attempts are missing: $report"
  expect_refusal "The names: conducting-sheet" sphere
}

# A wrong answer and a worker that aborts are both reported, and the suite goes on.
failing_peers() {
  # This threshold for static pivoting replaces every pivot.
  run --cells 4 --only square-q1,mumps-amf,umfpack --set 'CNTL(4)=100'
  expect_rows 1 'v["residual"] > 1e-4 && v["status"] ~ /above the tolerance/'
  expect_rows 1 'v["solver"] == "umfpack" && v["status"] == "ok"'

  run --cells 4 --only square-q1,mumps-amf,umfpack --set 'ICNTL(99)=1'
  expect_rows 1 'v["residual"] == "" && v["status"] ~ /MUMPS has no such control/'
  expect_rows 1 'v["solver"] == "umfpack" && v["status"] == "ok"'
}

bad_arguments() {
  [[ $(run --help) == *--worker* ]] || fail "--help does not name --worker"
  expect_refusal "There is no option '--rnks'" --rnks 2
  expect_refusal "--ranks needs a value" --ranks
  expect_refusal "--cells -4: Give a whole number" --cells -4
  expect_refusal "this suite has no 'sphere'" --only sphere
  expect_refusal "--repeat 0: Give a whole number" --repeat 0
  expect_refusal "--solver needs --worker" --solver umfpack
  expect_refusal "Cannot write missing/benchmark.csv" --output missing/benchmark
  expect_refusal "gosm has no such entry" --cells 4 --only square-q2,gosm --set Colour=red
}

"$3"
