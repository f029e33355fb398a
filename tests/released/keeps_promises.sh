#!/usr/bin/env bash
# keeps_promises.sh DISTINCT COMMIT...: for the release at each commit, today's code reads all that
# it stores, today's headers can do all that its headers can, and today's tool passes its tests.
distinct=$(realpath "$1")
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/../packaging/common.sh"
# shellcheck source=tests/released/releases.sh
source "$root/tests/released/releases.sh"

# build COMPILER PROGRAM TREE [OPTION...]: leaves the program in the current folder.
build() {
  quietly "$1" -std=c++20 -w -I"$3/include" "$root/tests/released/$2.cpp" -o "$2" "${@:4}"
}

# Each compiler has broken spellings that the other took.
compilers=(g++ clang++-16)

# print_abilities TREE [OPTION...]
print_abilities() {
  for compiler in "${compilers[@]}"; do
    build "$compiler" print_abilities "$@"
    ./print_abilities | sed "s/^/$compiler: /"
  done | sort
}

# print_includes TREE: each public header of the release, with every other that it brings.
print_includes() {
  local header
  public_headers release >headers
  while read -r header; do
    g++ -std=c++20 -I"$1/include" -MM -x c++ "$1/include/$header" |
      grep --only-matching --fixed-strings --file=headers | sed "s#^#$header brings #"
  done <headers | sort --unique
}

build clang++-16 read_sketches "$root"
print_abilities "$root" >abilities

for commit in "${@:2}"; do
  unpack_release "$commit"
  minor=$(cut -d . -f 2 <<<"$version")

  echo "$version: today's code reads what it writes"
  build clang++-16 write_sketches release -DRELEASED_MINOR="$minor"
  mkdir release/stored
  ./write_sketches release/stored
  ./read_sketches release/stored "$version"

  git -C "$root" diff --exit-code --stat --diff-filter=a "$commit" -- tests/io/golden ||
    fail "its golden files have changed"

  print_abilities release -DRELEASED_MINOR="$minor" >release/abilities
  print_includes release >release/includes
  echo "$version: today's headers have its $(wc -l <release/abilities) abilities, and include as much"
  [[ -s release/abilities && -s release/includes ]] || fail "nothing was found"
  lost=$(comm -23 release/abilities abilities && print_includes "$root" | comm -23 release/includes -)
  [[ -z $lost ]] || fail "these are lost:"$'\n'"$lost"

  echo "$version: today's tool passes its tests of the command line"
  test_command_line "$distinct"
done
