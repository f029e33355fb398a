"""Runs one GROUP BY in a database, on one thread, and prints what bench/group_rows prints.

python3 group_by.py SYSTEM AGGREGATE FILE

Each query has a process of its own, so that its peak memory can be measured.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy
import pyarrow
from programs import best_of

Query = Callable[[str], pyarrow.Table]


def duckdb_with(rows: pyarrow.Table) -> Query:
    import duckdb

    connection = duckdb.connect(config={"threads": 1})
    connection.register("rows", rows)
    return lambda query: pyarrow.table(connection.sql(query))


def clickhouse_with(rows: pyarrow.Table) -> Query:
    import chdb.session

    session = chdb.session.Session()
    session.query("SET max_threads = 1")
    session.query("CREATE TABLE rows ENGINE = Memory AS SELECT * FROM Python(rows)")
    return lambda query: session.query(query, "ArrowTable")


def peak_bytes() -> int:
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def main(system: str, aggregate: str, path: str) -> None:
    keys, items = numpy.fromfile(path, dtype=numpy.uint64).reshape(2, -1)
    ask = {"DuckDB": duckdb_with, "ClickHouse": clickhouse_with}[system](
        pyarrow.table({"g": keys, "x": items})
    )
    ask("SELECT max(g), max(x) FROM rows")
    Path("/proc/self/clear_refs").write_text("5")  # The peak starts again from here.
    before = peak_bytes()
    seconds, found = best_of(3, lambda: ask(f"SELECT g, {aggregate} AS n FROM rows GROUP BY g"))
    print(seconds, peak_bytes() - before)
    numpy.savetxt(sys.stdout, numpy.column_stack([found["g"], found["n"]]), fmt="%d")


if __name__ == "__main__":
    main(*sys.argv[1:])
