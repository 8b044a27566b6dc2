#!/usr/bin/env bash
# Checks that the first C++ block of each page that calls solver.solve() is a
# part of a tested program.
#
# Usage: check_snippet.sh PROGRAM PAGE...
set -euo pipefail

program=$(tr -s ' \n' ' ' <"$1")
for page in "${@:2}"; do
  snippet=$(awk '/^```$/ { if (block ~ /solver\.solve/) { print block; exit } inside = 0 }
                 inside && !/^#include/ { block = block $0 "\n" }
                 /^```cpp$/ { inside = 1; block = "" }' "$page" | tr -s ' \n' ' ')
  [[ -n $snippet && $program == *"$snippet"* ]] || {
    echo "The code in $page is not that of $1: $snippet"
    exit 1
  }
done
