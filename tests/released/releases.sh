# shellcheck shell=bash
# Sourced, after the packaging tests' common.sh, by the tests that take a release from git.

# unpack_release COMMIT: leaves it in the folder release/, and its number in $version.
unpack_release() {
  rm -rf release
  mkdir release
  git -C "${root:?}" archive "$1" | tar -x -C release
  # shellcheck disable=SC2034 # It is for the caller.
  version=$(grep -o '[0-9]*\.[0-9]*\.[0-9]*' release/include/cardinality/version.hpp)
}

# public_headers TREE: those in a public folder that declare a name outside `detail`, or only include.
public_headers() {
  local header
  for header in $(cd "$1/include" && echo cardinality/{,adaptors/,estimators/,hash/,interop/,io/,storage/}*.hpp); do
    grep --quiet '^namespace cardinality::detail\|system_header' "$1/include/$header" || echo "$header"
  done
}

# test_command_line TOOL: runs the unpacked release's test on it. A refusal that has become a success
# is no break, so the test's check of those is softened.
test_command_line() {
  # shellcheck disable=SC2016 # The dollar signs are the other script's.
  sed -e 's/^  ((status == \$1)) || fail/  ((status != 0)) || return 0\n&/' \
    -e 's/^  fails "\$@" >output$/  fails "$@" >output\n  [[ -s errors ]] || return 0/' \
    release/tests/distinct/command_line_test.sh >command_line_test.sh
  bash command_line_test.sh "$1"
}
