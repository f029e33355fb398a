#!/usr/bin/env bash
# dispatch.sh "COMPILER FLAG..."...: with dispatch, each of these builds must give the states, bytes
# and estimates of the scalar code, on this processor and on emulated older ones.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/../packaging/common.sh"

# build OUTPUT SET COMPILER FLAG...
build() {
  "${@:3}" -std=c++20 -I"$root/include" -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror \
    -pthread -DCARDINALITY_SIMD="$2" "$root/tests/simd/print_states.cpp" -o "$1"
}

# expect SET COMMAND...
expect() {
  "${@:2}" >found 2>errors || fail "${*:2}: $(cat errors)"
  { echo "$1" && tail --lines=+2 expected; } | diff - found || fail "${*:2} differs"
}

# The kernel lists only what it allows.
has() { for flag in "$@"; do grep --quiet --word-regexp "$flag" /proc/cpuinfo || return; done; }
sets=(sse2)
! has avx2 bmi1 bmi2 abm || sets+=(avx2)
! has avx512{f,bw,dq,vl} || sets+=(avx512)

build reference scalar clang++-19
./reference >expected

for each in "$@"; do
  echo "$each: ${sets[*]}"
  read -ra command <<<"$each"
  build program dispatch "${command[@]}"
  expect "${sets[-1]}" ./program
  for set in "${sets[@]}"; do expect "$set" ./program "$set"; done
  [[ $each != *-fsanitize* ]] || continue

  expect sse2 qemu-x86_64 -cpu Conroe ./program
  expect sse2 qemu-x86_64 -cpu SandyBridge ./program
  expect sse2 qemu-x86_64 -cpu Haswell,-xsave ./program
  expect avx2 qemu-x86_64 -cpu Haswell ./program
  ! qemu-x86_64 -cpu Haswell ./program avx512 2>errors || fail "a missing set was used"
  grep --quiet '"avx512"; this machine has those from sse2 to avx2' errors || fail "$(cat errors)"

  # A vector operation that stays a function of its own is right, but many times too slow.
  [[ $each != *-O[23]* ]] || ! nm --demangle program | grep _vectors:: || fail "those are not inlined"
done
