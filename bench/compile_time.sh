#!/usr/bin/env bash
# compile_time.sh [header] [example] [dispatch] [tool] [tests]: prints build times, all five by
# default, each beside its baseline. docs/performance.md describes them. Run it on an idle machine.
set -euo pipefail
cd "$(dirname "$0")/.."

baseline_commit=196644d # 1.0.0
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work"/{ours,theirs}
git ls-files -z | xargs -0 cp --parents --target-directory "$work/ours"
git archive "$baseline_commit" | tar -x -C "$work/theirs"

# compare NAME ROUNDS CLOCK COMMAND...: the least time that the command takes in each of the two
# folders, which take turns. CLOCK is "wall" or "processor".
compare() {
  local round side TIMEFORMAT='%R 0'
  [[ $3 == wall ]] || TIMEFORMAT='%U %S'
  for ((round = 0; round < $2; ++round)); do
    for side in ours theirs; do
      rm -rf "$work/$side/build"
      printf '%s ' "$side"
      (cd "$work/$side" && { time "${@:4}" >log 2>&1; } 2>&1) || { cat "$work/$side/log" >&2 && exit 1; }
    done
  done >"$work/times"
  awk -v name="$1" '!($1 in best) || $2 + $3 < best[$1] { best[$1] = $2 + $3 }
    END { printf "%s: %.2f s against %.2f s, a ratio of %.2f\n", name, best["ours"], best["theirs"],
          best["ours"] / best["theirs"] }' "$work/times"
}

compile=(g++ -std=c++20 -O2 -Iinclude -c main.cpp)

time_header() {
  local headers
  echo '#include <cardinality/estimators/hyperloglog.hpp>' >"$work/ours/main.cpp"
  mapfile -t headers < <(g++ -std=c++20 -Iinclude -MM "$work/ours/main.cpp" | grep -o 'include/cardinality/[^ ]*')
  {
    grep -hE '^#include <[a-z_]+>' "${headers[@]}" | sort -u
    printf '#define XXH_INLINE_ALL\n#include <xxhash.h>\n'
  } >"$work/theirs/main.cpp"
  compare "hyperloglog.hpp, beside the headers that it needs" 9 processor "${compile[@]}"
}

# write_example FOLDER SIDE: makes a program for that side from the example of the folder's README.
write_example() {
  awk '/^```/ && inside { print "}"; exit }
       inside && !/^#include/ && !opened++ { print "#include <cassert>\nint main() {" }
       inside { print }
       /^```cpp/ { inside = 1 }' "$work/$1/README.md" >"$work/$2/main.cpp"
}

time_example() {
  write_example theirs theirs
  write_example theirs ours
  compare "the example of 1.0.0, beside 1.0.0" 9 processor "${compile[@]}"
  write_example ours ours
  compare "the README's example, beside that of 1.0.0" 9 processor "${compile[@]}"
}

time_dispatch() {
  write_example ours theirs
  write_example ours ours
  sed --in-place '1i #define CARDINALITY_SIMD dispatch' "$work/ours/main.cpp"
  compare "the README's example with dispatch, beside none" 5 processor "${compile[@]/-Iinclude/-I$PWD/include}"
  size "$work"/{ours,theirs}/main.o | awk 'NR == 2 { ours = $1 } NR == 3 { print "its code:", ours, "bytes against", $1 }'
}

time_tool() {
  compare "a first quickstart.sh run, beside 1.0.0" 3 wall cmake/quickstart.sh run README.md
}

time_tests() {
  compare "quickstart.sh test, beside 1.0.0" 1 processor cmake/quickstart.sh test
}

(($# > 0)) || set -- header example dispatch tool tests
for part in "$@"; do "time_$part"; done
