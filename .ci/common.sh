# shellcheck shell=bash
# Sourced by .ci/run and .ci/full, from the project's root.

# shellcheck source=cmake/apt.sh
source cmake/apt.sh

jobs=$(getconf _NPROCESSORS_ONLN)

# Files that other implementations wrote. Without them, the tests that read them are skipped.
if [[ -z ${CARDINALITY_VECTORS_DIR:-} && -d ../shared/vectors ]]; then
  CARDINALITY_VECTORS_DIR=$(realpath ../shared/vectors)
  export CARDINALITY_VECTORS_DIR
fi

step() { printf '\n=== %s (at %d s)\n' "$1" "$SECONDS"; }

# test_preset PRESET [TEST...]: configures, then builds and runs the named tests or else all.
test_preset() {
  local preset=$1 targets=(all) names=.
  shift
  if (($# > 0)); then
    targets=("${@/%/_test}")
    names="^($(IFS='|' && echo "$*"))$"
  fi
  step "$preset"
  cmake --preset "$preset" >/dev/null
  cmake --build "build/$preset" --parallel "$jobs" --target "${targets[@]}" |
    { grep --invert-match '^\[' || true; }
  ctest --test-dir "build/$preset" --parallel "$jobs" --output-on-failure --no-tests=error \
    --tests-regex "$names"
}
