"""Against Velox, the engine of Presto's C++ workers."""

import unittest

import pyarrow
from pyvelox.arrow import to_arrow, to_velox
from pyvelox.plan_builder import PlanBuilder
from pyvelox.runner import LocalRunner
from support import largest_difference, ours

ITEMS = {"bigint": lambda i: i, "double": lambda i: i / 2, "text": lambda i: f"item-{i}"}
ERRORS = {4: 0.26, 8: 0.065, 12: 0.01625, 16: 0.0040625}
COUNTS = (1, 25, 500, 3000, 9000, 100_000)


def aggregate(function, values, value="v"):
    """The bytes and the count of the sketch that the function makes of a column."""
    table = to_velox(pyarrow.record_batch({"v": values}))
    plan = PlanBuilder().values([table]).project([f"{value} as w"])
    plan = plan.aggregate(aggregations=[f"{function} as sketch"])
    plan = plan.project(["to_hex(cast(sketch as varbinary)) as image", "cardinality(sketch) as n"])
    runner = LocalRunner(plan.get_plan_node())
    (result,) = (row for batch in runner.execute() for row in to_arrow(batch).to_pylist())
    return bytes.fromhex(result["image"]), result["n"]


def theirs(kind, precision, first, last):
    values = [ITEMS[kind](i) for i in range(first, last)]
    return aggregate(f"approx_set(w, {ERRORS[precision]})", values)


def united(*images):
    return aggregate("merge(w)", list(images), "cast(v as hyperloglog)")


class Trino(unittest.TestCase):
    # None of the counts lies where Velox and Java change form at different points.
    def test_the_same_items_give_the_same_bytes_and_count(self):
        for kind in ITEMS:
            for precision in ERRORS:
                for count in COUNTS:
                    with self.subTest(kind=kind, precision=precision, count=count):
                        own, estimate = ours("trino", "new", precision, "add", kind, 0, count)
                        image, result = theirs(kind, precision, 0, count)
                        self.assertEqual(own, image)
                        self.assertEqual(united(image, own), (image, result))
                        self.assertEqual(ours("trino", "load", image, "merge", own)[0], image)
                        from_tables = 0.5 < count / 2**precision < 8
                        delta = 2 * ERRORS[precision] * count if from_tables else 0
                        self.assertAlmostEqual(estimate, result, delta=delta)

    def test_each_side_goes_on_from_the_other(self):
        for count in (10, 400, 5000):
            with self.subTest(count):
                whole, _ = theirs("bigint", 12, -count, count)
                half, _ = theirs("bigint", 12, -count, 0)
                self.assertEqual(ours("trino", "load", half, "add", "bigint", 0, count)[0], whole)
                own, _ = ours("trino", "add", "bigint", 0, count)
                self.assertEqual(united(own, half)[0], whole)

    def test_counts_from_their_tables_are_near_ours(self):
        def their_count(image):
            return united(image)[1]

        self.assertLess(
            largest_difference("trino", 12, (0.92, 5.1), their_count), 2 * 1.04 / 2 ** (12 / 2)
        )
