#!/usr/bin/env bash
# Checks that the first C++ block of each page is a part of a tested program.
#
# Usage: check_snippet.sh PROGRAM PAGE...
set -euo pipefail

program=$(tr -s ' \n' ' ' <"$1")
for page in "${@:2}"; do
  snippet=$(awk '/^```$/ && inside { exit } inside && !/^#include/; /^```cpp$/ { inside = 1 }' "$page" | tr -s ' \n' ' ')
  [[ $snippet == *solver.solve* && $program == *"$snippet"* ]] || {
    echo "The code in $page is not that of $1: $snippet"
    exit 1
  }
done
