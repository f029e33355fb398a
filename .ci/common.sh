# shellcheck shell=bash
# Sourced by the scripts of this folder, from the project's root.

# shellcheck source=cmake/apt.sh
source cmake/apt.sh

jobs=$(getconf _NPROCESSORS_ONLN)

# shellcheck disable=SC2034 # The scripts that source this one use it.
system_packages=(cmake make g++ libxxhash-dev catch2 libcli11-dev zlib1g-dev acl redis-server
  postgresql-15-hll libopenmpi-dev openmpi-bin iproute2 python3-venv python3-dev)

# shellcheck disable=SC2034 # Likewise. clang-tidy reads the benchmarks and every example too.
linter_packages=(clang-19 clang-format-19 clang-tidy-19 shellcheck libbenchmark-dev prometheus-cpp-dev
  libcurl4-openssl-dev curl)

# shellcheck disable=SC2034 # Likewise.
released_commits=(196644d 868e22a 2b77b87) # 1.0.0, 1.1.0 and 1.2.0

# Files that other implementations wrote. Without them, the tests that read them are skipped.
if [[ -z ${CARDINALITY_VECTORS_DIR:-} && -d ../shared/vectors ]]; then
  CARDINALITY_VECTORS_DIR=$(realpath ../shared/vectors)
  export CARDINALITY_VECTORS_DIR
fi

step() { printf '\n=== %s (at %d s)\n' "$1" "$SECONDS"; }

# check_parts PART...: refuses a name that has no function part_NAME, before any time is spent.
check_parts() {
  local part
  for part in "$@"; do
    declare -F "part_$part" >/dev/null && continue
    echo "$0: there is no part '$part'; there are $(compgen -A function part_ | cut -d _ -f 2 | xargs)" >&2
    exit 2
  done
}

run_parts() {
  local part
  for part in "$@"; do
    step "$part"
    "part_$part"
  done
}

# build_preset PRESET TARGET...
build_preset() {
  cmake --preset "$1" -G Ninja >/dev/null
  cmake --build "build/$1" --parallel "$jobs" --target "${@:2}" | { grep --invert-match '^\[' || true; }
}

# run_tests PRESET TEST...
run_tests() {
  ctest --test-dir "build/$1" --parallel "$jobs" --output-on-failure --no-tests=error --timeout 900 \
    --tests-regex "^($(IFS='|' && echo "${*:2}"))$"
}

# test_preset PRESET TEST...: builds and runs those tests.
test_preset() {
  local tests=("${@:2}")
  step "$1"
  build_preset "$1" "${tests[@]/%/_test}"
  run_tests "$@"
}

# tidy CHECKS FILES: clang-tidy, with these changes to its checks, on the files that match.
tidy() {
  cmake --preset lint >/dev/null
  cmake --build build/lint --target docs_snippets
  run_tidy build/lint "$@"
}

# configure_client NAME FOLDER [OPTION...]: prepares a build of examples/NAME by Clang.
configure_client() {
  cmake -S "examples/$1" -B "$2" -G Ninja -DCMAKE_CXX_COMPILER=clang++-19 --no-warn-unused-cli \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DCARDINALITY_WARNINGS=ON \
    -Dnanobind_DIR="$(python3 -m nanobind --cmake_dir)" "${@:3}" >/dev/null
}

run_tidy() {
  run-clang-tidy-19 -p "$1" -j "$jobs" -quiet -checks="$2" "$3" 2>&1 |
    { grep --invert-match 'warnings generated' || true; }
}

# Builds a wheel of the Python package, and installs that into the venv, once for each run.
install_python_package() {
  [[ -z ${has_python_package:-} ]] || return 0
  has_python_package=yes
  rm -rf build/wheel
  pip wheel --quiet --disable-pip-version-check --wheel-dir build/wheel \
    --config-settings cmake.define.CARDINALITY_WARNINGS=ON ./examples/python
  pip install --quiet --disable-pip-version-check --force-reinstall build/wheel/*.whl
}

# test_systems SYSTEM...: runs the tests against those real systems.
test_systems() {
  step "$*"
  build_preset interop interop_programs
  run_tests interop "${@/#/system_}"
}

install_packages ninja-build
