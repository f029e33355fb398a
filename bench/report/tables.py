"""`distinct csv` beside DuckDB, on a log of visits.

As a program it is DuckDB's side, so that the query has a process of its own, whose peak memory can
be measured: python3 tables.py FILE THREADS
"""

import sys
import tempfile
from pathlib import Path

import duckdb
import numpy
import polars
from numpy.typing import NDArray
from pages import put_table, short, size_text
from programs import best_with_memory, built, command_with_memory, output_of

PAGES = 50_000
RUNS = 3
AGENTS = polars.Series(
    ["Mozilla/5.0 (X11; Linux) AppleWebKit (KHTML, like Gecko)", 'probe "7", v2', "curl/8.5, cron"]
)
Counts = NDArray[numpy.int64]
Outcome = tuple[float, int, str]  # Seconds, peak bytes, and the pages with their counts.


def write_log(path: Path, rows: int) -> Counts:
    """Returns the true number of users of each page. Half the visits favour the first pages."""
    chance = numpy.random.default_rng(rows)
    spread = chance.random(rows)
    pages = numpy.where(chance.random(rows) < 0.5, PAGES * spread, PAGES**spread).astype(int)
    users = chance.integers(rows // 4, size=rows)
    columns = {
        "time": 1_790_000_000 + numpy.arange(rows) // 50,
        "user": "user-" + polars.Series(users).cast(polars.String),
        "page": "/page/" + polars.Series(pages).cast(polars.String),
        "agent": AGENTS.gather(chance.integers(len(AGENTS), size=rows)),
    }
    polars.DataFrame(columns).write_csv(path)
    return numpy.bincount(numpy.unique(users * PAGES + pages) % PAGES)


def error_of(printed: str, truth: Counts) -> str:
    """The root mean square over the pages and counts that were printed."""
    numbers = [int(word.removeprefix("/page/")) for word in printed.split()]
    pages, counts = numpy.array(numbers).reshape(10, 2).T
    return f"{numpy.sqrt(numpy.mean((counts / truth[pages] - 1) ** 2)):.2%}"


def ask_duckdb(path: str, threads: str) -> None:
    connection = duckdb.connect(config={"threads": threads})
    connection.execute("SET enable_progress_bar = false")
    query = f"""SELECT page, approx_count_distinct("user") AS n FROM read_csv('{path}')
                GROUP BY page ORDER BY n DESC LIMIT 10"""
    seconds, memory, top = best_with_memory(RUNS, lambda: connection.execute(query).fetchall())
    print(seconds, memory, *(entry for row in top for entry in row))


def run_duckdb(path: Path, threads: str) -> Outcome:
    printed = output_of(sys.executable, "-B", __file__, path, threads)
    seconds, memory, top = printed.split(maxsplit=2)
    return float(seconds), int(memory), top


def run_tool(path: Path, threads: str) -> Outcome:
    tool = built("tool", "examples/distinct/distinct")
    options = ["--column", "user", "--by", "page", "--top", "10", "--threads", threads]
    return command_with_memory(RUNS, tool, "csv", *options, path)


def compare_on(path: Path, truth: Counts, threads: str, passes: int) -> list[str]:
    turns = [(run_tool(path, threads), run_duckdb(path, threads)) for _ in range(passes)]
    ours, theirs = (min(outcomes) for outcomes in zip(*turns, strict=True))
    entries = [
        f"{short(seconds)} s, {size_text(memory)}, {error_of(top, truth)}"
        for seconds, memory, top in (ours, theirs)
    ]
    return [*entries, f"{ours[0] / theirs[0]:.2f}"]


def report() -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "visits.csv"
        for rows, passes in ((4_000_000, 2), (40_000_000, 1)):
            truth = write_log(path, rows)
            for threads in ("1", "2"):
                lines.append([f"{rows:,}", threads, *compare_on(path, truth, threads, passes)])
    header = ["Rows", "Threads", "`distinct csv`", f"DuckDB {duckdb.__version__}", "Time ratio"]
    put_table("csv", header, lines)


if __name__ == "__main__":
    ask_duckdb(*sys.argv[1:])
