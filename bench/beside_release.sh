#!/usr/bin/env bash
# beside_release.sh COMMIT [BENCHMARK_OPTION...]: times lives.cpp and table_work.cpp as shares of their
# time with the headers of that commit, in one program. It takes CXX. Run it on an idle machine.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git archive "${1:?name a commit}" include | tar -x -C "$work"

compile=("${CXX:-g++}" -std=c++20 -O2 -DNDEBUG -DCARDINALITY_SIMD=dispatch)
for cases in lives table_work; do
  # Two macros give the release another namespace, and its function another name.
  "${compile[@]}" -I"$work/include" -Dcardinality=released -D$cases=released_$cases \
    -c bench/$cases.cpp -o "$work/released_$cases.o" &
  "${compile[@]}" -Iinclude -c bench/$cases.cpp -o "$work/$cases.o"
  wait $!
done
"${compile[@]}" -Iinclude bench/{beside_release,comparison}.cpp "$work"/*.o -lbenchmark -o "$work/program"
"$work/program" "${@:2}"
