# shellcheck shell=bash
# Sourced by .ci/run and .ci/full, from the project's root.

# shellcheck source=cmake/apt.sh
source cmake/apt.sh

jobs=$(getconf _NPROCESSORS_ONLN)

step() { printf '\n=== %s (at %d s)\n' "$1" "$SECONDS"; }

# test_preset PRESET [CMAKE_OPTION...]: configures, builds and tests.
test_preset() {
  step "$1"
  cmake --preset "$@" --log-level=WARNING >/dev/null
  cmake --build "build/$1" --parallel "$jobs" | { grep --invert-match '^\[' || true; }
  ctest --test-dir "build/$1" --parallel "$jobs" --output-on-failure --no-tests=error
}
