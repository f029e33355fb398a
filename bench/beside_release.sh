#!/usr/bin/env bash
# beside_release.sh COMMIT [BENCHMARK_OPTION...]: times the lives of lives.cpp as shares of their
# time with the headers of that commit, in one program. It takes CXX. Run it on an idle machine.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git archive "${1:?name a commit}" include | tar -x -C "$work"

compile=("${CXX:-g++}" -std=c++20 -O2 -DNDEBUG -DCARDINALITY_SIMD=dispatch)
# Two macros give the release another namespace, and its function another name.
"${compile[@]}" -I"$work/include" -Dcardinality=released -Dlives=released_lives -c bench/lives.cpp \
  -o "$work/released.o"
"${compile[@]}" -Iinclude bench/{beside_release,comparison,lives}.cpp "$work/released.o" -lbenchmark \
  -o "$work/program"
"$work/program" "${@:2}"
