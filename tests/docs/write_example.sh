#!/usr/bin/env bash
# write_example.sh FOLDER: writes the README's first block as the program example.cpp, and the two
# files of the guide's recipe for compiling serialization once.
set -euo pipefail
root=$(dirname "$0")/../..

awk '/^```/ && inside { print "}"; exit }
     inside && !/^#include/ && !opened++ { print "int main() {" }
     inside { print }
     /^```cpp/ { inside = 1 }' "$root/README.md" >"$1/example.cpp"

for extension in hpp cxx; do
  awk -v fence='```'$extension '/^```/ { inside = $0 == fence; next } inside' "$root/docs/guide.md" \
    >"$1/sketch.$extension"
done
