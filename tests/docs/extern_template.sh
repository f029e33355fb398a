#!/usr/bin/env bash
# extern_template.sh COMPILER [FLAG...]: with the guide's recipe, the README's example holds none of
# the serialization code, and works once that is linked to it.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$(dirname "$0")/write_example.sh" "$work"
cd "$work"

"$@" -std=c++20 -include sketch.hpp -c example.cpp
"$@" -std=c++20 -c sketch.cxx
for code in encode_registers register_decoder; do
  [[ $(nm sketch.o) == *$code* ]] || { echo "the library has no $code" && exit 1; }
  [[ $(nm example.o) != *$code* ]] || { echo "the example still compiles $code" && exit 1; }
done
"$@" example.o sketch.o -o example
./example
