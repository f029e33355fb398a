#!/usr/bin/env bash
# new_compilers.sh COMMAND...: each command, which is a compiler and its flags, builds a program of
# the usual calls with no warning, and the program works.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

# A compiler may have a system root of its own, which lacks xxHash.
cp /usr/include/xxhash.h .

for command in "$@"; do
  echo "$command"
  # shellcheck disable=SC2086 # It has several words.
  quietly $command -I"$root/include" -isystem . "$root/tests/packaging/every_call.cpp" -o program
  ./program
done
