#!/usr/bin/env bash
# compile_time.sh [COMMIT]: prints how long the README's example takes to compile, in each way that
# docs/performance.md describes. With a commit, also with the headers of that. Run it on an idle
# machine.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

tests/docs/write_example.sh "$work"
echo '#include <cardinality/cardinality.hpp>' >"$work/header.cpp"

declare -A ways=(
  [the header alone]="-Iinclude $work/header.cpp"
  [the example]="-Iinclude $work/example.cpp"
  [with dispatch]="-Iinclude -DCARDINALITY_SIMD=dispatch $work/example.cpp"
  [with extern template]="-Iinclude -include $work/sketch.hpp $work/example.cpp"
)
if (($# > 0)); then
  git archive "$1" include | tar -x -C "$work"
  ways[with the headers of $1]="-I$work/include $work/example.cpp"
fi

# The ways take turns, and the best time of each counts.
TIMEFORMAT='%U %S'
for _ in {1..5}; do
  for way in "${!ways[@]}"; do
    read -ra arguments <<<"${ways[$way]}"
    seconds=$({ time g++ -std=c++20 -O2 -c "${arguments[@]}" -o "$work/object.o"; } 2>&1)
    printf '%s\t%s\n' "$way" "$seconds"
  done
done | awk -F '\t' '{ split($2, part, " "); total = part[1] + part[2] }
  !($1 in best) || total < best[$1] { best[$1] = total }
  END { for (way in best) printf "%s: %.2f s, a ratio of %.2f\n", way, best[way], best[way] / best["the example"] }'
