#!/usr/bin/env bash
# quickstart.sh run [FILE...]   builds the distinct tool and counts lines with it
# quickstart.sh test            builds and runs the tests
# quickstart.sh duckdb [FOLDER] builds the DuckDB extension, with the headers in FOLDER or from pip
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
jobs=$(getconf _NPROCESSORS_ONLN)
# shellcheck source=cmake/apt.sh
source "$root/cmake/apt.sh"

# Installs the build tools and the named libraries. CMake downloads a library that stays missing.
prepare() {
  local packages=("$@")
  command -v cmake >/dev/null || packages+=(cmake)
  command -v make >/dev/null || packages+=(make)
  command -v "${CXX:-c++}" >/dev/null || packages+=(g++)
  install_packages "${packages[@]}" || true
}

# build PRESET [OPTION...]: standard input is left for the tool.
build() {
  cmake -S "$root" --preset "$1" </dev/null &&
    cmake --build "$root/build/$1" --parallel "$jobs" "${@:2}" </dev/null
}

case "${1:-}" in
  run)
    prepare libxxhash-dev libcli11-dev zlib1g-dev
    tool=$root/build/tool/examples/distinct/distinct
    [[ -x $tool ]] || echo "cardinality: building the distinct tool" >&2
    if ! log=$(build tool --target distinct 2>&1); then
      echo "$log" >&2
      exit 1
    fi
    exec "$tool" count "${@:2}"
    ;;
  test)
    prepare libxxhash-dev libcli11-dev zlib1g-dev catch2
    build test
    ctest --test-dir "$root/build/test" --parallel "$jobs" --output-on-failure --no-tests=error
    ;;
  duckdb)
    packages=(libxxhash-dev)
    headers=${2:+$(cd "$2" && pwd)}
    [[ -n $headers ]] || python3 -m pip --version &>/dev/null || packages+=(python3-pip)
    prepare "${packages[@]}"
    cmake -S "$root/examples/duckdb" -B "$root/build/duckdb" -DDUCKDB_INCLUDE_DIR="$headers" >&2
    cmake --build "$root/build/duckdb" --parallel "$jobs" >&2
    extension=$root/build/duckdb/cardinality.duckdb_extension
    cat <<END
The extension is not signed, so DuckDB 2.0 or later must be started in one of these ways:
  duckdb -unsigned
  duckdb.connect(config={"allow_unsigned_extensions": True})
Then load it:
  LOAD '${extension//\'/\'\'}';
END
    ;;
  *)
    echo "usage: $0 run [FILE...] | test | duckdb [FOLDER]" >&2
    exit 2
    ;;
esac
