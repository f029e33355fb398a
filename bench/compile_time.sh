#!/usr/bin/env bash
# Prints what including hyperloglog.hpp costs, beside the standard headers that it needs plus xxhash.h.
set -euo pipefail
cd "$(dirname "$0")/.."

ours='#include <cardinality/estimators/hyperloglog.hpp>'
compile=(g++ -std=c++20 -O2 -Iinclude -x c++ -)
mapfile -t headers < <("${compile[@]}" -MM <<<"$ours" | grep -o 'include/cardinality/[^ ]*')
theirs=$(grep -hE '^#include <[a-z_]+>' "${headers[@]}" | sort -u)
theirs+=$'\n#define XXH_INLINE_ALL\n#include <xxhash.h>'

# Lowers the named variable to the milliseconds that compiling the text takes.
time_once() {
  local -n best=$1
  local start=${EPOCHREALTIME/[.,]/}
  "${compile[@]}" -c -o /dev/null <<<"$2"
  local taken=$(((${EPOCHREALTIME/[.,]/} - start) / 1000))
  ((taken >= best)) || best=$taken
}

our_time=1000000 their_time=1000000
for _ in {1..9}; do
  time_once our_time "$ours"
  time_once their_time "$theirs"
done
echo "$our_time ms against $their_time ms: $((100 * our_time / their_time))%"
