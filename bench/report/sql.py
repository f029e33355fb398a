"""The DuckDB extension, beside DuckDB's own counts.

As a program, with a case and a counter, it prints how far that query alone makes the process grow.
"""

import functools
import sys

import duckdb
from cubes import EVENTS, EXACT, ROWS, Jobs, entries_for
from pages import put_table
from programs import ROOT, memory_alone, output_of, print_memory

APPROXIMATE = "DuckDB, `approx_count_distinct`"
FROM_SKETCHES = "Ours, from stored sketches"
CASES = {"No groups": [], "By day": ["day"], "By page": ["page"], "A million groups": ["number"]}


def database_of_events() -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(config={"threads": 1, "allow_unsigned_extensions": True})
    database.sql("SET enable_progress_bar = false")
    database.load_extension(str(ROOT / "build/duckdb/cardinality.duckdb_extension"))
    events = EVENTS.format(rows=ROWS).replace("SELECT", "SELECT hash(i, 5) % 1000000 AS number,")
    database.sql(f"CREATE TABLE events AS {events}")
    database.sql("""
        CREATE TABLE sketches AS
        SELECT day, country, page, sketch_agg("user") AS users FROM events GROUP BY ALL""")
    return database


def jobs_for(database: duckdb.DuckDBPyConnection, case: str) -> Jobs:
    def query(count: str, table: str = "events") -> object:
        columns = ", ".join([*CASES[case], f"{count} AS count"])
        return database.sql(f"SELECT {columns} FROM {table} GROUP BY ALL").to_arrow_table()

    jobs: Jobs = {
        APPROXIMATE: lambda: query('approx_count_distinct("user")'),
        "`sketch_count_distinct`": lambda: query('sketch_count_distinct("user")'),
        "`sketch_count` of `sketch_agg`": lambda: query('sketch_count(sketch_agg("user"))'),
        EXACT: lambda: query('count(DISTINCT "user")'),
    }
    if CASES[case] != ["number"]:
        jobs[FROM_SKETCHES] = lambda: query("sketch_count(sketch_union_agg(users))", "sketches")
    return jobs


def report() -> None:
    output_of(ROOT / "cmake/quickstart.sh", "duckdb")
    database = database_of_events()
    columns = [
        entries_for(
            jobs_for(database, case),
            APPROXIMATE,
            by,
            functools.partial(memory_alone, __file__, case),
        )
        for case, by in CASES.items()
    ]
    rows = ([name, *(column.get(name, "") for column in columns)] for name in columns[0])
    put_table("sql", ["Counter", *CASES], rows)


if __name__ == "__main__":
    print_memory(jobs_for(database_of_events(), sys.argv[1])[sys.argv[2]])
