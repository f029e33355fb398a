"""The tool and add_range beside what one would use instead, on the same data."""

import os
import tempfile
from pathlib import Path

os.environ["POLARS_MAX_THREADS"] = "1"  # It is read on import.

import chdb.session
import duckdb
import numpy
import polars
from pages import put_table, short, sketch_label
from programs import PORTABLE, best_of, built, output_of

LINES = 50_000_000
COLUMN_LENGTH = 64 * 2**20


def put_results(name: str, results: dict[str, tuple[float, int]], items: int, truth: int) -> None:
    rows = [
        [label, short(seconds / items * 1e9), f"{count / truth - 1:+.2%}"]
        for label, (seconds, count) in results.items()
    ]
    put_table(name, ["Counter", "ns each", "Error"], rows)


def ask_library(name: str, path: Path) -> tuple[float, int]:
    seconds, count = output_of(built(PORTABLE, "bench/count_column"), name, path).split()
    return float(seconds), int(count)


def ask_duckdb(connection: duckdb.DuckDBPyConnection, query: str) -> tuple[float, int]:
    return best_of(3, lambda: int(connection.execute(query).fetchall()[0][0]))


def ask_clickhouse(session: chdb.session.Session, query: str) -> tuple[float, int]:
    return best_of(3, lambda: int(str(session.query(query, "CSV"))))


def ask_shell(command: str, path: Path, runs: int) -> tuple[float, int]:
    return best_of(runs, lambda: int(output_of("env", "LC_ALL=C", "sh", "-c", command, "sh", path)))


def compare_on_text(folder: Path, session: chdb.session.Session) -> None:
    path = folder / "lines.txt"
    ids = numpy.random.default_rng(1).integers(20_000_000, size=LINES)
    lines = polars.DataFrame({"id": ids}).select("user-" + polars.col("id").cast(polars.String))
    lines.write_csv(path, include_header=False)
    tool = built("tool", "examples/distinct/distinct")
    table = f"read_csv('{path}', header = false, columns = {{'line': 'VARCHAR'}})"
    results = {
        "`distinct count`": best_of(3, lambda: int(output_of(tool, "count", path))),
        f"DuckDB {duckdb.__version__}, `approx_count_distinct`": ask_duckdb(
            duckdb.connect(), f"SELECT approx_count_distinct(line) FROM {table}"
        ),
        f"ClickHouse (chdb {chdb.__version__}), `uniq`": ask_clickhouse(
            session, f"SELECT uniq(line) FROM file('{path}', LineAsString)"
        ),
        "`sort -u \\| wc -l`": ask_shell('sort -u "$1" | wc -l', path, runs=1),
    }
    put_results("text", results, LINES, truth=int(numpy.count_nonzero(numpy.bincount(ids))))


def compare_on_column(folder: Path, session: chdb.session.Session) -> None:
    path = folder / "column.bin"
    ids = numpy.random.default_rng(2).integers(50_000_000, size=COLUMN_LENGTH)
    ids.tofile(path)
    results = {sketch_label("sparse_exaloglog", 11): ask_library("sparse_exaloglog", path)}

    frame = polars.DataFrame({"id": ids})
    connection = duckdb.connect(config={"threads": 1})
    connection.from_arrow(frame.to_arrow()).create("ids")
    session.query(
        f"CREATE TABLE ids ENGINE = Memory AS SELECT * FROM file('{path}', RowBinary, 'id Int64')"
    )
    results |= {
        "DuckDB, `approx_count_distinct`": ask_duckdb(
            connection, "SELECT approx_count_distinct(id) FROM ids"
        ),
        "ClickHouse, `uniq`": ask_clickhouse(
            session, "SELECT uniq(id) FROM ids SETTINGS max_threads = 1"
        ),
        f"Polars {polars.__version__}, `approx_n_unique`": best_of(
            3, lambda: int(frame.select(polars.col("id").approx_n_unique()).item())
        ),
    }
    put_results(
        "column", results, COLUMN_LENGTH, truth=int(numpy.count_nonzero(numpy.bincount(ids)))
    )


def report() -> None:
    with tempfile.TemporaryDirectory() as folder, chdb.session.Session() as session:
        compare_on_column(Path(folder), session)
        compare_on_text(Path(folder), session)
