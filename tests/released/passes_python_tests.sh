#!/usr/bin/env bash
# passes_python_tests.sh DISTINCT COMMIT...: the installed Python package passes the tests of the
# release at each commit.
distinct=$(realpath "$1")
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/../packaging/common.sh"
# shellcheck source=tests/released/releases.sh
source "$root/tests/released/releases.sh"

for commit in "${@:2}"; do
  unpack_release "$commit"
  [[ -d release/tests/python ]] || continue
  echo "$version: today's package passes its tests"
  # A map no longer refuses dates as keys.
  DISTINCT=$distinct python3 -B -m pytest --quiet -p no:cacheprovider release/tests/python \
    -k 'not (test_a_refusal_changes_nothing and timestamp)'
done
