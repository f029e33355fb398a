#!/usr/bin/env bash
# ways_in.sh FOLDER: builds the extension with the headers in that folder, and sees that a folder
# without them and DuckDB 1.x are both refused.
set -euo pipefail
cd "$(dirname "$0")/../.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# fails WORDS COMMAND...
fails() {
  if "${@:2}" &>"$work/log" || ! tr -s '\n ' ' ' <"$work/log" | grep --quiet "$1"; then
    cat "$work/log" >&2
    echo "expected a failure with '$1'" >&2
    exit 1
  fi
}

fails 'has no duckdb.h' cmake/quickstart.sh duckdb "$work"
load=$(cmake/quickstart.sh duckdb "$1" | tail -n 1)
program='import duckdb, sys
database = duckdb.connect(config={"allow_unsigned_extensions": True})
assert database.sql(sys.argv[1] + "SELECT sketch_count_distinct(7)").fetchall() == [(1,)]'
python3 -c "$program" "$load"

pip install --quiet --disable-pip-version-check --target "$work/old" duckdb==1.5.6
fails 'this is DuckDB v1.5.6, and the extension needs 2.0' env PYTHONPATH="$work/old" python3 -c "$program" "$load"
