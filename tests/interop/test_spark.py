import os
import sys
import unittest
from pathlib import Path

import pyarrow
import pyarrow.parquet
from cardinality_sketches import SketchMap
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

    def test_the_merged_maps_are_the_map_of_one_process(self):
        folder = scratch_folder(type(self))
        rows = range(300_000)
        pages = [None if n % 11 == 0 else f"/page/{n * n % 5000 // (1 + n % 50)}" for n in rows]
        table = pyarrow.table({"page": pages, "user": [n % 100_003 or None for n in rows]})
        (folder / "visits").mkdir()
        for first in range(0, len(rows), 50_000):
            pyarrow.parquet.write_table(
                table.slice(first, 50_000), folder / f"visits/{first}.parquet"
            )

        example = EXAMPLE.with_name("spark_by_key.py")
        printed = run(sys.executable, example, "visits", "page", "user", "result", cwd=folder)
        alone = SketchMap()
        alone.update(table["page"], table["user"])
        self.assertEqual((folder / "result").read_bytes(), alone.to_bytes())
        ((page, _),) = alone.top(1)
        self.assertEqual(printed.decode().splitlines()[0], f"{page}\t{alone.count(page)}")
