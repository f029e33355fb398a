#!/usr/bin/env bash
# run.sh [speed] [stored] [growth] [groups] [columns] [windows] [tables]
# [python] [cubes] [sql] [peers] [accuracy]: reruns the measurements, all parts by default, and rewrites the
# tables and charts of the README and docs/. Run it on an idle machine.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=cmake/apt.sh
source cmake/apt.sh

install_packages cmake make g++ clang-19 libxxhash-dev libbenchmark-dev libcli11-dev \
  python3-venv python3-dev time || true
use_python_packages bench/requirements.txt
python3 -B bench/report "$@"
