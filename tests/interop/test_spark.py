import os
import sys
import unittest
from pathlib import Path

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
