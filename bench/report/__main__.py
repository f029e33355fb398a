"""Reruns the measurements, and rewrites the tables and charts of the README and docs/ from them.

python3 bench/report [PART...]

With no argument, it runs all of PARTS.
"""

import sys

import accuracy
import binding
import cubes
import groups
import growth
import peers
import readme
import speed
import sql
import stored
import tables

PARTS = {
    "speed": speed.report,
    "stored": stored.report,
    "growth": growth.report,
    "groups": groups.report,
    "columns": groups.compare_columns,
    "windows": groups.report_windows,
    "tables": tables.report,
    "python": binding.report,
    "cubes": cubes.report,
    "sql": sql.report,
    "peers": peers.report,
    "accuracy": accuracy.report,
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"no such part: {', '.join(sorted(unknown))}; there are {', '.join(PARTS)}")
for name in sys.argv[1:] or PARTS:
    print(f"measuring {name}", file=sys.stderr)
    PARTS[name]()
readme.report()
