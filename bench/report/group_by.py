"""Runs one GROUP BY in a database, on one thread, and prints what bench/group_rows prints.

python3 group_by.py SYSTEM AGGREGATE FILE

Each query has a process of its own, so that its peak memory can be measured.
"""

import os
import sys
from collections.abc import Callable

import numpy
import pyarrow
from programs import best_with_memory

# Gives the columns g and n for an aggregate.
Query = Callable[[str], pyarrow.Table]
SQL = "SELECT g, {} AS n FROM rows GROUP BY g"
WARM_UP = "SELECT max(g), max(x) FROM rows"


def duckdb_with(rows: pyarrow.Table) -> Query:
    import duckdb

    connection = duckdb.connect(config={"threads": 1})
    connection.register("rows", rows)
    connection.sql(WARM_UP).fetchall()
    return lambda aggregate: pyarrow.table(connection.sql(SQL.format(aggregate)))


def clickhouse_with(rows: pyarrow.Table) -> Query:
    import chdb.session

    session = chdb.session.Session()
    session.query("SET max_threads = 1")
    session.query("CREATE TABLE rows ENGINE = Memory AS SELECT * FROM Python(rows)")
    session.query(WARM_UP, "ArrowTable")
    return lambda aggregate: session.query(SQL.format(aggregate), "ArrowTable")


def datafusion_with(rows: pyarrow.Table) -> Query:
    import datafusion

    context = datafusion.SessionContext(datafusion.SessionConfig().with_target_partitions(1))
    context.register_record_batches("rows", [rows.to_batches(max_chunksize=8192)])
    context.sql(WARM_UP).collect()
    return lambda aggregate: context.sql(SQL.format(aggregate)).to_arrow_table()


def polars_with(rows: pyarrow.Table) -> Query:
    os.environ["POLARS_MAX_THREADS"] = "1"  # It is read on import.
    import polars

    frame = polars.DataFrame(rows)
    frame.max()
    return lambda method: frame.group_by("g").agg(n=getattr(polars.col("x"), method)()).to_arrow()


def main(system: str, aggregate: str, path: str) -> None:
    keys, items = numpy.fromfile(path, dtype=numpy.uint64).reshape(2, -1)
    systems = {
        "DuckDB": duckdb_with,
        "ClickHouse": clickhouse_with,
        "DataFusion": datafusion_with,
        "Polars": polars_with,
    }
    ask = systems[system](pyarrow.table({"g": keys, "x": items}))
    seconds, memory, found = best_with_memory(3, lambda: ask(aggregate))
    print(seconds, memory)
    numpy.savetxt(sys.stdout, numpy.column_stack([found["g"], found["n"]]), fmt="%d")


if __name__ == "__main__":
    main(*sys.argv[1:])
