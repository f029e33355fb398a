"""Our compact bytes beside those of Apache DataSketches, at like error."""

import math

from apache import FAMILIES, best_ns
from pages import put_table, short
from programs import benchmark

PASSES = 4
OPERATIONS = ("write", "read", "merge")
OUR_ERRORS = {
    "exaloglog": 0.3622,
    "ultraloglog": 0.7609,
    "hyperloglog": 1.04,
    "hyperloglog_plus_plus": 1.04,
    "kmv": 1,
}
LARGE = [("exaloglog", 11), ("ultraloglog", 13), ("hyperloglog", 14), ("CPC", 13), ("HLL_4", 14)]
SAMPLES = [("kmv", 16384), ("Theta", 14)]
SMALL = [("exaloglog", 8), ("CPC", 10), ("ultraloglog", 8), ("CPC", 8)]
SMALL += [("hyperloglog", 8), ("CPC", 7), ("HLL_4", 8)]
TABLES = {
    "stored, large": [(*row, 2**20) for row in LARGE + SAMPLES],
    "stored, few": [(*row, 1000) for row in [("hyperloglog_plus_plus", 14), *LARGE, *SAMPLES]],
    "stored, small": [(*row, items) for items in (2**20, 1000) for row in SMALL],
}
Row = tuple[str, int, int]


def measure_theirs(name: str, lg_k: int, items: int) -> list[float]:
    """The bytes, and the nanoseconds of each operation."""
    family = FAMILIES[name]
    sketch = family.holding(lg_k, range(items))
    stored, union = family.write(sketch), family.union(lg_k)
    union.update(family.holding(lg_k, range(items, 2 * items)))
    write, read = family.write, family.read
    calls = (lambda: write(sketch), lambda: read(stored), lambda: union.update(read(stored)))
    return [len(stored), *map(best_ns, calls)]


def measure_all(histograms: list[float]) -> dict[Row, list[float]]:
    ours = benchmark("bench", "compact")
    histograms.extend(case.baseline_ns for case in ours.values())

    def measure(name: str, size: int, items: int) -> list[float]:
        if name in FAMILIES:
            return measure_theirs(name, size, items)
        cases = [ours[f"compact: {name} {size}, {items} items, {each}"] for each in OPERATIONS]
        return [cases[0].memory, *(case.ns for case in cases)]

    return {row: measure(*row) for rows in TABLES.values() for row in rows}


def label_and_error(name: str, size: int) -> list[str]:
    if name in FAMILIES:
        return [f"{name}, lgK {size}", f"{FAMILIES[name].error(size):.2%}"]
    error = OUR_ERRORS[name] / math.sqrt(size if name == "kmv" else 2**size)
    return [f"`{name}{{{size}}}`", f"{error:.2%}"]


def report() -> None:
    histograms: list[float] = []
    passes = [measure_all(histograms) for _ in range(PASSES)]
    for table, rows in TABLES.items():
        lines = []
        for row in rows:
            size, *times = map(min, *(each[row] for each in passes))
            line = [*label_and_error(*row[:2]), f"{row[2]:,}", f"{size:,.0f}"]
            line += [short(ns / 1000) for ns in times]
            if table == "stored, large":
                line.append(", ".join(f"{ns / min(histograms):.1f}" for ns in times))
            lines.append(line)
        header = ["Sketch", "Error", "Items", "Bytes", "Write, µs", "Read, µs", "Merge, µs"]
        put_table(table, [*header, "In histograms"][: len(lines[0])], lines)
