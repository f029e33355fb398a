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
  for header in $(cd "$1/include" && echo cardinality/{,adaptors/,collections/,columns/,estimators/,hash/,interop/,io/,storage/}*.hpp); do
    [[ -e $1/include/$header ]] || continue # The release has no such folder.
    grep --quiet '^namespace cardinality::detail\|system_header' "$1/include/$header" || echo "$header"
  done
}

# test_command_line TOOL: runs the unpacked release's tests of the tool on it. A new warning and a
# refusal that has become a success are no breaks, so the tests' checks of those are softened.
test_command_line() {
  local script
  # shellcheck disable=SC2016 # The dollar signs are the other scripts'.
  sed --in-place -e 's/^  ((status == \$1)) || fail/  ((status != 0)) || return 0\n&/' \
    -e 's/^  fails "\$@" >output$/  fails "$@" >output\n  grep -qv warning: errors || return 0/' \
    -e 's/^  \[\[ ! -s errors \]\] || fail/  ! grep -qv warning: errors || fail/' \
    release/tests/distinct/*.sh
  for script in release/tests/distinct/*_test.sh; do quietly bash "$PWD/$script" "$1"; done
}
