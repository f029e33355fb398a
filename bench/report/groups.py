"""Counts for each group: sketch_map and add_grouped beside loops, databases and sort."""

import sys
import tempfile
from pathlib import Path

import numpy
import polars
from numpy.typing import NDArray
from pages import put_table, short, size_text, sketch_label
from programs import PORTABLE, ROOT, built, command_with_memory, output_of, taking_turns

ROWS = 8 * 2**20
SKETCHES = {
    name: sketch_label(name, size)
    for name, size in (("sparse_exaloglog", 11), ("hyperloglog_plus_plus", 14))
}
AGGREGATES = [
    ("DuckDB", "approx_count_distinct(x)"),
    ("DuckDB", "count(DISTINCT x)"),
    ("ClickHouse", "uniq(x)"),
    ("ClickHouse", "uniqCombined(14)(x)"),
    ("ClickHouse", "uniqExact(x)"),
    ("DataFusion", "approx_distinct(x)"),
    ("Polars", "approx_n_unique"),
]
# The last has about the error of DuckDB's sketch, which is several times that of the others.
MAPS = [("sparse_exaloglog", 11), ("hyperloglog_plus_plus", 14), ("sparse_ultraloglog", 10)]
Column = NDArray[numpy.int64]


def compare_with_loop() -> None:
    cases = taking_turns(["bench"], "^grouped:", passes=2)["bench"]
    lines = []
    for shape in dict.fromkeys(name.split(": ")[-1] for name in cases):
        line = [shape]
        for sketch in SKETCHES:
            case = cases[f"grouped: {sketch}: {shape}"]
            line += [short(case.ns), f"{case.ratio:.2f}"]
        lines.append(line)
    header = [cell for label in SKETCHES.values() for cell in (f"{label}, ns", "Ratio")]
    put_table("grouped", ["Rows in", *header], lines)


def compare_with_standard_map() -> None:
    cases = taking_turns([PORTABLE], "^map:", passes=2)[PORTABLE]
    rows: dict[str, list[str]] = {}
    whole = []
    for name, case in cases.items():
        _, call, keys = name.split(": ")
        if call == "whole":
            whole.append([keys, short(case.ns), f"{case.ratio:.2f}"])
            continue
        cell = f"{short(case.ns)} ns, {case.ratio:.2f}"
        if call != "add":
            cell += f", {case.memory / case.baseline_memory:.2f}"
        rows.setdefault(keys, []).append(cell)
    header = ["Keys", "`add_range`", "`add_range`, texts", "`add`"]
    put_table("map", header, ([keys, *cells, "", ""][:4] for keys, cells in rows.items()))
    put_table("whole map", ["Work", "ns", "Ratio"], whole)


def compare_columns() -> None:
    cases = taking_turns([PORTABLE], "^columns:", passes=3)[PORTABLE]
    lines = (
        [name.removeprefix("columns: "), short(case.ns), f"{case.ratio:.2f}"]
        for name, case in cases.items()
    )
    put_table("columns", ["Column", "ns", "Ratio"], lines)


def compare_windows() -> None:
    cases = taking_turns([PORTABLE], "^window:", passes=3)[PORTABLE]
    lines = []
    for name, case in cases.items():
        line = [name.removeprefix("window: "), case.baseline, short(case.ns), f"{case.ratio:.2f}"]
        if case.memory:
            line.append(f"{size_text(case.memory)}, {case.memory / case.baseline_memory:.2f}")
        lines.append([*line, ""][:5])
    put_table("windows", ["Work", "Baseline", "ns", "Ratio", "Memory, ratio"], lines)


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


def compare_with_sort(path: Path) -> None:
    keys, items, truth = random_rows(1_000_000)
    text = polars.DataFrame({"page": keys, "user": items}).select(
        polars.format(f"{name}-{{}}", name).alias(name) for name in ("page", "user")
    )
    tool = built("tool", "examples/distinct/distinct")
    commands = {
        "`distinct count --by-key`": f'"{tool}" count --by-key "$1"',
        "`sort -u \\| cut -f1 \\| uniq -c`": 'sort -u "$1" | cut -f1 | uniq -c',
    }
    lines = []
    for repeats in (1, 4):
        polars.concat([text] * repeats).write_csv(path, separator="\t", include_header=False)
        for label, command in commands.items():
            seconds, memory, printed = command_with_memory(1, "sh", "-c", command, "sh", path)
            numbers = printed.replace("page-", "").split()
            columns = numpy.array(numbers, dtype=numpy.int64).reshape(-1, 2).T
            found_keys, counts = columns[::-1] if "uniq" in label else columns
            figures = [short(seconds), size_text(memory), error_of(found_keys, counts, truth)]
            lines.append([label, f"{repeats * ROWS:,}", *figures])
    put_table("by key", ["Command", "Lines", "Seconds", "Memory", "Error"], lines)


def report() -> None:
    compare_with_standard_map()
    compare_with_loop()
    with tempfile.TemporaryDirectory() as folder:
        compare_with_databases(Path(folder) / "rows.bin")
        compare_with_sort(Path(folder) / "rows.tsv")
