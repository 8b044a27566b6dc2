# shellcheck shell=bash
# The build tree that examples/run and tests/run share. They read:
#   GOSM_BUILD_DIR              where it is; by default .build/default
#   GOSM_CMAKE_OPTIONS          further options, which the tree remembers
#   CMAKE_BUILD_PARALLEL_LEVEL  how many compilers run at once

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
if [[ -n ${GOSM_BUILD_DIR:-} ]]; then
  build_dir=$(realpath -m -- "$GOSM_BUILD_DIR")
elif [[ -w $root/.build || (! -e $root/.build && -w $root) ]]; then
  build_dir=$root/.build/default
else
  build_dir=${XDG_CACHE_HOME:-$HOME/.cache}/gosm/$(cksum <<<"$root" | cut -d ' ' -f 1)
fi

# nproc would report OpenMP's thread count if there is one.
n_cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)

# One compiler a core, as long as each has the 2 GB that deal.II's headers take.
count_jobs() {
  local by_memory
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 2e6) }' /proc/meminfo)
  echo $((by_memory < 1 ? 1 : by_memory < n_cores ? by_memory : n_cores))
}

# Reads Ninja's output and shows only that there is work: one line, or on a
# terminal a counter.
show_progress() {
  local line announced=
  while IFS= read -r line; do
    [[ $line == \[*\]\ Building* ]] || continue
    [[ -n $announced ]] || echo "Building in $build_dir. The first time takes some minutes." >&2
    announced=yes
    [[ ! -t 2 ]] || printf '%s\r' "${line%% *}" >&2
  done
  [[ ! -t 2 || -z $announced ]] || printf '\033[K' >&2
}

# Runs a command alone in the build tree, and shows its output only if it fails.
run_in_tree() (
  mkdir -p "$build_dir"
  exec 9>"$build_dir/lock"
  if ! flock -n 9; then
    echo "Waiting for another build in $build_dir." >&2
    flock 9
  fi
  local log=$build_dir/build.log
  if ! "$@" </dev/null 2>&1 | tee "$log" | show_progress; then
    grep -vE '^\[[0-9]+/[0-9]+\] ' "$log" | tail -n 100 >&2
    echo "The build failed. The whole log is $log" >&2
    exit 1
  fi
)

run_cmake() {
  local options cache=$build_dir/CMakeCache.txt
  read -ra options <<<"${GOSM_CMAKE_OPTIONS:-}"
  # A cache is of no use once the checkout has been moved or copied.
  if [[ -f $cache ]] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache"; then
    rm -f "$cache" "$build_dir/build.ninja"
  fi
  if [[ ! -f $build_dir/build.ninja ]]; then
    options=(-G Ninja -DGOSM_DEBUG_INFO=OFF -DGOSM_CTEST_BUILDS=OFF "${options[@]}")
  fi
  if ((${#options[@]} > 0)); then
    cmake -S "$root" -B "$build_dir" "${options[@]}"
  else
    cmake --build "$build_dir" --target build.ninja
  fi
}

# Installs what is missing, and brings the build rules up to date.
configure() {
  "$root/source/cmake/install-packages"
  run_in_tree run_cmake
  # The output is hidden, but a warning, as of a missing MUMPS, must be seen.
  sed -n '/^CMake Warning/,/^Call Stack\|^-- /{/^  /p}' "$build_dir/build.log" >&2
}

# Builds the given targets.
build() {
  NINJA_STATUS='[%f/%t] ' run_in_tree cmake --build "$build_dir" \
    --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(count_jobs)}" --target "$@"
}
