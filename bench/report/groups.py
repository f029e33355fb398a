"""Counts for each group: sketch_map and add_grouped beside loops and databases."""

import sys
import tempfile
from pathlib import Path

import numpy
from numpy.typing import NDArray
from pages import put_table, short, size_text, sketch_label
from programs import PORTABLE, ROOT, built, output_of, taking_turns

ROWS = 8 * 2**20
AGGREGATES = [
    ("DuckDB", "approx_count_distinct(x)"),
    ("DuckDB", "count(DISTINCT x)"),
    ("ClickHouse", "uniq(x)"),
    ("DataFusion", "approx_distinct(x)"),
    ("Polars", "approx_n_unique"),
]
# The last has about the error of DuckDB's sketch, which is several times that of the first.
MAPS = [("sparse_exaloglog", 11), ("sparse_ultraloglog", 10)]
PAUSES = [
    "`add`, while the number of keys is steady",
    "`add`, when the keys have doubled and their index is rebuilt",
    "`add`, after the clock has jumped by a day",
    "`advance`, which does a whole sweep at once",
]
Column = NDArray[numpy.int64]


def compare_with_loop() -> None:
    prefix = "grouped: sparse_exaloglog: "
    cases = taking_turns([PORTABLE], f"^{prefix}(10|1,000|a million) groups", passes=2)[PORTABLE]
    lines = (
        [name.removeprefix(prefix), short(case.ns), f"{case.ratio:.2f}"]
        for name, case in cases.items()
    )
    put_table("grouped", ["Rows in", "ns", "Ratio"], lines)


def compare_with_standard_map() -> None:
    cases = taking_turns([PORTABLE], "^map: add[^:]*: (10|1,000|100,000|a million)/", passes=2)[
        PORTABLE
    ]
    rows: dict[str, list[str]] = {}
    for name, case in cases.items():
        _, call, keys = name.split(": ")
        rows.setdefault(keys, []).append(f"{short(case.ns)} ({case.ratio:.2f})")
        if call == "add_range":
            rows[keys].insert(0, f"{case.memory / case.baseline_memory:.2f}")
    header = ["Keys", "Heap", "`add_range`", "`add_range`, texts", "`add`"]
    put_table("map", header, ([keys, *entries] for keys, entries in rows.items()))


def compare_columns() -> None:
    cases = taking_turns([PORTABLE], "^columns:", passes=2)[PORTABLE]
    lines = (
        [name.removeprefix("columns: "), short(case.ns), f"{case.ratio:.2f}"]
        for name, case in cases.items()
    )
    put_table("columns", ["Column", "ns", "Ratio"], lines)


def compare_windows() -> None:
    shown = "^window: (`add`|.*new tick|.*`add_range`|.*60 slots)/"
    cases = taking_turns([PORTABLE], shown, passes=2)[PORTABLE]
    lines = []
    for name, case in cases.items():
        line = [name.removeprefix("window: "), case.baseline, short(case.ns), f"{case.ratio:.2f}"]
        if case.memory:
            line.append(f"{size_text(case.memory)}, {case.memory / case.baseline_memory:.2f}")
        lines.append([*line, ""][:5])
    put_table("windows", ["Work", "Baseline", "ns", "Ratio", "Memory, ratio"], lines)


def report_pauses() -> None:
    program = built(PORTABLE, "bench/window_pauses")
    runs = [map(float, output_of(program).split()) for _ in range(3)]
    best = (short(min(seconds) * 1000) for seconds in zip(*runs, strict=True))
    put_table("pauses", ["Call", "Pause, ms"], zip(PAUSES, best, strict=True))


def report_windows() -> None:
    compare_windows()
    report_pauses()


def random_rows(groups: int) -> tuple[Column, Column, Column]:
    """Keys and items, and the true count of each key. About half the rows repeat an earlier one."""
    pairs = numpy.random.default_rng(groups).integers(ROWS * 5 // 8, size=ROWS)
    keys = numpy.random.default_rng(0).integers(groups, size=ROWS)
    return keys[pairs], pairs, numpy.bincount(keys[numpy.unique(pairs)], minlength=groups)


def error_of(keys: Column, counts: Column, truth: Column) -> str:
    assert len(keys) == numpy.count_nonzero(truth)
    return f"{numpy.sqrt(numpy.mean((counts / truth[keys] - 1) ** 2)):.2%}"


def compare_with_databases(path: Path) -> None:
    commands: dict[str, list[str | Path]] = {
        sketch_label(name, size): [built(PORTABLE, "bench/group_rows"), name, str(size)]
        for name, size in MAPS
    }
    for system, aggregate in AGGREGATES:
        script = ROOT / "bench/report/group_by.py"
        commands[f"{system}, `{aggregate}`"] = [sys.executable, "-B", script, system, aggregate]
    lines = {label: [label] for label in commands}
    sizes = (1000, 100_000, 1_000_000)
    for groups in sizes:
        keys, items, truth = random_rows(groups)
        numpy.concatenate([keys, items]).tofile(path)
        for label, command in commands.items():
            seconds, memory, *pairs = output_of(*command, path).split()
            found_keys, counts = numpy.array(pairs, dtype=numpy.int64).reshape(-1, 2).T
            time = short(float(seconds) / ROWS * 1e9)
            lines[label].append(
                f"{time} ns, {size_text(int(memory))}, {error_of(found_keys, counts, truth)}"
            )
    put_table("databases", ["Counter", *(f"{size:,} groups" for size in sizes)], lines.values())


def report() -> None:
    compare_with_standard_map()
    compare_with_loop()
    with tempfile.TemporaryDirectory() as folder:
        compare_with_databases(Path(folder) / "rows.bin")
