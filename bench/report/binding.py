"""The Python package beside Polars and the binding of DataSketches.

As a program it measures, in a process of its own, in which Polars has one thread.
"""

import collections
import sys
from collections.abc import Callable
from typing import Any

import datasketches
import numpy
import polars
from pages import put_table, short
from programs import ROOT, best_of, output_of

ROWS = 8 * 2**20
ROUNDS = 5
POLARS = "Polars, `approx_n_unique`"
Jobs = dict[str, Callable[[], object]]


def by_datasketches(items: list[Any]) -> object:
    sketch = datasketches.hll_sketch(14)
    for item in items:
        sketch.update(item)
    return sketch.get_estimate()


def by_datasketches_for_keys(keys: list[int], items: list[int]) -> object:
    sketches: dict[int, Any] = collections.defaultdict(lambda: datasketches.hll_sketch(14))
    for key, item in zip(keys, items, strict=True):
        sketches[key].update(item)
    return max(sketch.get_estimate() for sketch in sketches.values())


def counting(column: polars.Series) -> Jobs:
    from cardinality_sketches import Sketch

    def ours(items: Any) -> object:
        sketch = Sketch()
        sketch.update(items)
        return sketch.count()

    objects = column.drop_nulls().to_list()
    array: Any = numpy.array(objects)
    if column.has_nulls():
        array = numpy.ma.array(column.fill_null(0).to_numpy(), mask=column.is_null().to_numpy())
    return {
        "`update`, from Polars": lambda: ours(column),
        "`update`, from NumPy": lambda: ours(array),
        "`update`, from a list": lambda: ours(objects),
        POLARS: column.approx_n_unique,
        "DataSketches, HLL": lambda: by_datasketches(objects),
    }


def grouping(keys: polars.Series, items: polars.Series) -> Jobs:
    from cardinality_sketches import SketchMap

    def ours(*columns: Any) -> object:
        counts = SketchMap()
        counts.update(*columns)
        return counts.top(10)

    frame = polars.DataFrame({"g": keys, "x": items})
    query = frame.group_by("g")
    arrays, objects = (keys.to_numpy(), items.to_numpy()), (keys.to_list(), items.to_list())
    return {
        "`update`, from Polars": lambda: ours(keys, items),
        "`update`, from NumPy": lambda: ours(*arrays),
        "`update`, from a list": lambda: ours(*objects),
        POLARS: lambda: query.agg(polars.col("x").approx_n_unique()).top_k(10, by="x"),
        "DataSketches, HLL": lambda: by_datasketches_for_keys(*objects),
    }


def best_times(jobs: Jobs) -> dict[str, float]:
    """The jobs take turns. One that takes over two seconds runs only once."""
    best: dict[str, float] = {}
    for _ in range(ROUNDS):
        for name, job in jobs.items():
            if best.get(name, 0) < 2:
                best[name] = min(best_of(1, job)[0], best.get(name, float("inf")))
    return best


def measure() -> None:
    chance = numpy.random.default_rng(0)
    integers = polars.Series(chance.integers(ROWS, size=ROWS))
    keys = polars.Series(chance.integers(100_000, size=ROWS))
    cases: dict[str, Callable[[], Jobs]] = {
        "Integers": lambda: counting(integers),
        "A tenth NULL": lambda: counting(integers.set(keys % 10 == 0, None)),
        "Texts": lambda: counting("user-" + (integers + 10**7).cast(polars.String)),
        "1,000 groups": lambda: grouping(keys % 1000, integers),
        "100,000 groups": lambda: grouping(keys, integers),
    }
    lines: dict[str, list[str]] = collections.defaultdict(list)
    for make_jobs in cases.values():
        for name, seconds in best_times(make_jobs()).items():
            lines[name].append(short(seconds / ROWS * 1e9))
    put_table("python", ["Counter", *cases], ([name, *entries] for name, entries in lines.items()))


def report() -> None:
    output_of(sys.executable, "-m", "pip", "install", ROOT / "examples/python")
    output_of("env", "POLARS_MAX_THREADS=1", sys.executable, "-B", __file__)


if __name__ == "__main__":
    measure()
