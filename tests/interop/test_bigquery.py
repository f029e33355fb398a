"""Against zetasketch-py, a translation of the library that shares its bytes with BigQuery."""

import unittest

from support import largest_difference, ours
from zetasketch_py import HyperLogLogPlusPlus

ITEMS = {
    "bigint": (int, lambda i: i),
    "text": (str, lambda i: f"item-{i}"),
    "long": (str, lambda i: "x" * (i % 300) + str(i)),
}
SIZES = [(10, 15), (15, 20), (12, 12), (10, 0), (20, 25)]
COUNTS = (1, 100, 650, 800, 3000, 30_000)


def theirs(kind, size, first, last):
    python_type, item = ITEMS[kind]
    sketch = HyperLogLogPlusPlus(python_type, size[0], size[1] or None)
    for i in range(first, last):
        sketch.add(item(i))
    return sketch.to_bytes()


def united(a, b):
    sketch = HyperLogLogPlusPlus.from_bytes(a)
    sketch.merge(b)
    return sketch.to_bytes()


class BigQuery(unittest.TestCase):
    def test_the_same_items_give_the_same_bytes_and_count(self):
        for kind in ITEMS:
            for size in SIZES:
                for count in COUNTS:
                    with self.subTest(kind=kind, size=size, count=count):
                        own, estimate = ours("bigquery", "new", *size, "add", kind, 0, count)
                        image = theirs(kind, size, 0, count)
                        self.assertEqual(own, image)
                        self.assertEqual(united(own, image), united(image, image))
                        self.assertEqual(
                            ours("bigquery", "load", image, "merge", own)[0], united(image, image)
                        )
                        result = HyperLogLogPlusPlus.from_bytes(own).result()
                        from_tables = size[0] <= 18 and 0.5 < count / 2 ** size[0] < 5.5
                        error = 1.04 / 2 ** (size[0] / 2)
                        self.assertAlmostEqual(
                            estimate, result, delta=2 * error * count if from_tables else 0
                        )

    def test_each_side_goes_on_from_the_other(self):
        for count in COUNTS:
            with self.subTest(count):
                whole = theirs("bigint", (10, 15), -count, count)
                half = theirs("bigint", (10, 15), -count, 0)
                self.assertEqual(
                    ours("bigquery", "load", half, "add", "bigint", 0, count)[0], whole
                )
                own, _ = ours("bigquery", "new", 10, 15, "add", "bigint", 0, count)
                self.assertEqual(united(own, half), whole)

    def test_unequal_precisions_unite_alike(self):
        for small, large in (((10, 15), (15, 20)), ((12, 12), (12, 17)), ((10, 0), (20, 25))):
            for counts in ((5, 5), (5, 30_000), (30_000, 5), (500, 500)):
                with self.subTest(small=small, large=large, counts=counts):
                    a = theirs("text", small, 0, counts[0])
                    b = theirs("text", large, 100, 100 + counts[1])
                    self.assertEqual(ours("bigquery", "load", a, "merge", b)[0], united(a, b))
                    self.assertEqual(ours("bigquery", "load", b, "merge", a)[0], united(a, b))

    def test_counts_from_their_tables_are_near_ours(self):
        def their_count(image):
            return HyperLogLogPlusPlus.from_bytes(image).result()

        self.assertLess(
            largest_difference("bigquery", 15, (0.62, 5), their_count), 2 * 1.04 / 2 ** (15 / 2)
        )
