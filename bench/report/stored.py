"""Our compact bytes beside those of Apache DataSketches, at like error."""

from collections.abc import Callable
from functools import cache

from apache import FAMILIES, best_ns
from pages import put_table, short, sketch_label
from programs import PORTABLE, benchmark

PASSES = 3
OPERATIONS = ("write", "read", "merge")
OURS = ("sparse_exaloglog", 11)
FULL = [OURS, ("ultraloglog", 13), ("hyperloglog", 14), ("CPC", 13), ("HLL_4", 14)]
FULL += [("exaloglog", 8), ("CPC", 10), ("kmv", 16384), ("Theta", 14)]
TABLES = {
    "stored, full": [(*row, 2**20) for row in FULL],
    "stored, few": [(*row, 100) for row in (OURS, ("exaloglog", 11), ("CPC", 13))]
    + [(*row, 1000) for row in (OURS, ("CPC", 13))],
}
Row = tuple[str, int, int]


@cache
def their_calls(name: str, lg_k: int, items: int) -> tuple[int, list[Callable[[], object]]]:
    """The bytes, and a call for each operation."""
    family = FAMILIES[name]
    sketch = family.holding(lg_k, range(items))
    stored, union = family.write(sketch), family.union(lg_k)
    union.update(family.holding(lg_k, range(items, 2 * items)))
    write, read = family.write, family.read
    calls = [lambda: write(sketch), lambda: read(stored), lambda: union.update(read(stored))]
    return len(stored), calls


def measure_all() -> dict[Row, list[float]]:
    """For each row its error, its bytes, and the nanoseconds of each operation."""
    ours = benchmark(PORTABLE, "compact")

    def measure(name: str, size: int, items: int) -> list[float]:
        if name in FAMILIES:
            length, calls = their_calls(name, size, items)
            return [FAMILIES[name].error(size), length, *map(best_ns, calls)]
        cases = [ours[f"compact: {name} {size}, {items} items, {each}"] for each in OPERATIONS]
        return [cases[0].error, cases[0].memory, *(case.ns for case in cases)]

    return {row: measure(*row) for rows in TABLES.values() for row in rows}


def label(name: str, size: int) -> str:
    return f"{name}, lgK {size}" if name in FAMILIES else sketch_label(name, size)


def report() -> None:
    passes = [measure_all() for _ in range(PASSES)]
    for table, rows in TABLES.items():
        lines = []
        full = table == "stored, full"
        for row in rows:
            error, size, *times = map(min, *(each[row] for each in passes))
            line = [label(*row[:2]), f"{error:.2%}" if full else f"{row[2]:,}", f"{size:,.0f}"]
            lines.append(line + [short(ns / 1000) for ns in times])
        header = ["Sketch", "Error" if full else "Items", "Bytes", "Write", "Read", "Merge"]
        put_table(table, header, lines)
