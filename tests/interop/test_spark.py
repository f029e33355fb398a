import os
import sys
import unittest
from pathlib import Path

import cardinality_sketches as cs
import pyarrow
import pyarrow.parquet
from support import ours, run, scratch_folder

EXAMPLE = Path(__file__).parents[2] / "examples" / "spark_union.py"


class Spark(unittest.TestCase):
    def test_the_union_is_the_sketch_of_all_items(self):
        folder = scratch_folder(type(self))
        count = int(
            run(sys.executable, EXAMPLE, os.environ["DISTINCT"], folder / "union", cwd=folder)
        )
        union = (folder / "union").read_bytes()
        direct, _ = ours("hll", "add", "text", 0, 300_000)
        self.assertEqual(ours("hll", "load", union)[0][40:], direct[40:])
        # Spark's tables and our formula differ by 0.2% (rms) at this size.
        read_back = int(
            run(os.environ["DISTINCT"], "merge", "--format", "datasketches", folder / "union")
        )
        self.assertAlmostEqual(read_back / count, 1, delta=4 * 0.0021)

    def test_the_table_of_sketches_is_that_of_one_process(self):
        folder = scratch_folder(type(self))
        rows = range(300_000)
        pages = [None if n % 11 == 0 else f"/page/{n * n % 5000 // (1 + n % 50)}" for n in rows]
        days = pyarrow.array([20_000 + n % 7 for n in rows], pyarrow.date32())
        users = [n % 100_003 or None for n in rows]
        table = pyarrow.table({"day": days, "page": pages, "user": users})
        (folder / "visits").mkdir()
        for first in range(0, len(rows), 50_000):
            pyarrow.parquet.write_table(
                table.slice(first, 50_000), folder / f"visits/{first}.parquet"
            )

        example = EXAMPLE.with_name("spark_roll_up.py")
        printed = run(sys.executable, example, "visits", "sketches", cwd=folder)
        sketches = pyarrow.parquet.read_table(folder / "sketches")
        alone = cs.count_distinct(table, "user", ["day", "page"], sketches=True).to_arrow()
        self.assertEqual(
            sketches.sort_by([("day", "ascending"), ("page", "ascending")]).to_pydict(),
            alone.to_pydict(),
        )
        by_page = cs.count_distinct(table, "user", "page").to_arrow().to_pylist()
        largest = max(by_page, key=lambda row: row["count"])
        self.assertEqual(printed.decode().splitlines()[0], f"{largest['page']}\t{largest['count']}")
