"""Tables of sketches in Python, beside DuckDB and Polars.

As a program it measures, in a process of its own, in which Polars has one thread. With the name of
a job, it prints how far that job alone makes the process grow.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any

import duckdb
import polars
import pyarrow
from pages import put_table, short, size_text
from programs import ROOT, best_of, memory_alone, output_of, print_memory

ROWS = 8_000_000
ROUNDS = 9
EVENTS = """
SELECT DATE '2026-01-01' + (hash(i, 1) % 30)::INT AS day,
       'c' || pow(20, hash(i, 2) % 1000 / 1000.0)::INT AS country,
       '/p/' || pow(200, hash(i, 3) % 10000 / 10000.0)::INT AS page,
       (pow(hash(i, 4) % 1000003 / 1000003.0, 2) * 1000000)::BIGINT AS "user"
FROM range({rows}) r(i)"""
FINEST_GROUPS = ["day", "country", "page"]
CASES = {
    "By day": ["day"],
    "By day, country and page": FINEST_GROUPS,
    "By page, from stored sketches": ["page"],
}
EXACT = "DuckDB, `count(DISTINCT)`"
OURS = "Ours, one thread"
STREAM = "Ours, ten times the rows as a stream"
Jobs = dict[str, Callable[[], Any]]


def database_of_events() -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(config={"threads": 1})
    database.sql(f"CREATE TABLE events AS {EVENTS.format(rows=ROWS)}")
    return database


def jobs_for(database: duckdb.DuckDBPyConnection, case: str) -> Jobs:
    import cardinality_sketches as cs

    by = CASES[case]
    events = database.table("events").to_arrow_table()
    frame = polars.DataFrame(events)
    rolls_up = by == ["page"]
    source = (
        cs.count_distinct(events, "user", FINEST_GROUPS, sketches=True).to_arrow()
        if rolls_up
        else events
    )

    def ours(table: Any, threads: int) -> Any:
        if rolls_up:
            return cs.roll_up(table, by=by, threads=threads)
        return cs.count_distinct(table, "user", by, threads=threads)

    def in_sql(count: str) -> Any:
        query = f"SELECT {', '.join(by)}, {count} AS count FROM events GROUP BY ALL"
        return database.sql(query).to_arrow_table()

    def stream() -> Any:
        """Each batch is new, so that one which is kept would show."""
        batches = (pyarrow.concat_batches([each]) for each in source.to_batches() * 10)
        return pyarrow.RecordBatchReader.from_batches(source.schema, batches)

    return {
        EXACT: lambda: in_sql('count(DISTINCT "user")'),
        OURS: lambda: ours(source, 1),
        "Ours, two threads": lambda: ours(source, 2),
        STREAM: lambda: ours(stream(), 1),
        "DuckDB, `approx_count_distinct`": lambda: in_sql('approx_count_distinct("user")'),
        "Polars, `approx_n_unique`": lambda: frame.group_by(by).agg(
            count=polars.col("user").approx_n_unique()
        ),
    }


def error_of(found: Any, exact: Any, by: list[str]) -> float:
    """The root mean square over all groups."""
    ours, true = (
        polars.DataFrame(each).sort([*by, "count"])["count"].to_numpy() for each in (found, exact)
    )
    return float(((ours / true - 1) ** 2).mean() ** 0.5)


def entries_for(
    jobs: Jobs, baseline: str, by: list[str], memory_of: Callable[[str], int]
) -> dict[str, str]:
    """The jobs take turns. One that takes over three seconds runs only twice."""
    best: dict[str, float] = {}
    results = {}
    for turn in range(ROUNDS):
        for name, job in jobs.items():
            if turn < 2 or best[name] < 3:
                seconds, results[name] = best_of(1, job)
                best[name] = min(seconds, best.get(name, seconds))
    entries = {}
    for name, seconds in best.items():
        time = f"{short(seconds)} s" if name == baseline else f"{seconds / best[baseline]:.2f}"
        error = error_of(results[name], results[EXACT], by)
        entries[name] = f"{time}, {size_text(memory_of(name))}, {error:.2%}"
    return entries


def measure() -> None:
    database = database_of_events()
    columns = [
        entries_for(
            jobs_for(database, case), EXACT, by, functools.partial(memory_alone, __file__, case)
        )
        for case, by in CASES.items()
    ]
    rows = ([name, *(column[name] for column in columns)] for name in columns[0])
    put_table("cubes", ["Counter", *CASES], rows)


def report() -> None:
    output_of(sys.executable, "-m", "pip", "install", ROOT / "examples/python")
    output_of("env", "POLARS_MAX_THREADS=1", sys.executable, "-B", __file__)


if __name__ == "__main__":
    if sys.argv[1:]:
        print_memory(jobs_for(database_of_events(), sys.argv[1])[sys.argv[2]])
    else:
        measure()
