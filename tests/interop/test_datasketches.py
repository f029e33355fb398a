import itertools
import unittest

import cardinality_sketches as cs
import datasketches as ds
from support import ours

TYPES = (ds.tgt_hll_type.HLL_4, ds.tgt_hll_type.HLL_6, ds.tgt_hll_type.HLL_8)
COUPON_TOLERANCE = 3e-7  # They interpolate where we use a formula.


def fed(sketch, first, last):
    for i in range(first, last):
        sketch.update(f"item-{i}")
    return sketch


def contents(sketch):
    """The coupons or registers, whatever their order and encoding."""
    union = ds.hll_union(21 if sketch.lg_config_k > 4 else 4)
    union.update(sketch)
    image = union.get_result(ds.tgt_hll_type.HLL_8).serialize_compact()
    start = 4 * image[0]
    return (
        image[40:]
        if start == 40
        else sorted(image[at : at + 4] for at in range(start, len(image), 4))
    )


class Hll(unittest.TestCase):
    def test_both_directions(self):
        for lg_k, kind, count in itertools.product(
            (4, 8, 12, 21), range(3), (0, 1, 7, 8, 25, 385, 200_000)
        ):
            theirs = fed(ds.hll_sketch(lg_k, TYPES[kind]), 0, count)
            more = fed(ds.hll_sketch.deserialize(theirs.serialize_updatable()), count, count + 400)
            for write, image in (
                ("save", theirs.serialize_updatable()),
                ("compact", theirs.serialize_compact()),
            ):
                with self.subTest(lg_k=lg_k, kind=kind, count=count, write=write):
                    own, estimate = ours(
                        "hll", "new", lg_k, kind, "add", "text", 0, count, write=write
                    )
                    self.assertAlmostEqual(
                        estimate, theirs.get_estimate(), delta=count * COUPON_TOLERANCE
                    )
                    self.assertEqual(len(own), len(image))
                    self.assertEqual(ours("hll", "load", own, "merge", image, write=write)[0], own)

                    loaded = ds.hll_sketch.deserialize(own)
                    self.assertEqual(contents(loaded), contents(theirs))
                    fed(loaded, 0, min(count, 400))
                    fed(loaded, count, count + 400)
                    self.assertEqual(contents(loaded), contents(more))
                    continued = ours("hll", "load", image, "add", "text", count, count + 400)[1]
                    for found in (loaded.get_estimate(), continued):
                        self.assertAlmostEqual(
                            found / more.get_estimate(), 1, delta=COUPON_TOLERANCE
                        )

    def test_union_across_sizes(self):
        a, b = fed(ds.hll_sketch(13), 0, 50_000), fed(ds.hll_sketch(10), 30_000, 90_000)
        own, estimate = ours("hll", "load", a.serialize_compact(), "merge", b.serialize_compact())
        loaded = ds.hll_sketch.deserialize(own)
        self.assertEqual(contents(loaded), contents(fed(ds.hll_sketch(10), 0, 90_000)))
        # Their tables and our formula differ by 0.4% (rms) at this size.
        self.assertAlmostEqual(estimate / loaded.get_estimate(), 1, delta=4 * 0.004)


class Theta(unittest.TestCase):
    @staticmethod
    def theirs(lg_k, first, last, seed):
        sketch = fed(ds.update_theta_sketch(lg_k, seed=seed), first, last)
        sketch.trim()
        return sketch.compact()

    def test_both_sides_write_the_same_bytes(self):
        for lg_k, count, seed in itertools.product((5, 12), (0, 1, 2, 33, 20_000), (9001, 5)):
            theirs = self.theirs(lg_k, 0, count, seed)
            for write in ("save", "compact"):
                with self.subTest(lg_k=lg_k, count=count, seed=seed, write=write):
                    image = theirs.serialize(compress=write == "compact")
                    own = ours(
                        "theta", "new", lg_k, "add", "text", 0, count, seed=seed, write=write
                    )
                    self.assertEqual(own, (image, theirs.get_estimate()))
                    self.assertEqual(
                        ours(
                            "theta",
                            "load",
                            image,
                            "add",
                            "text",
                            0,
                            count,
                            "merge",
                            image,
                            seed=seed,
                            write=write,
                        ),
                        own,
                    )

    def test_set_operations(self):
        a, b = self.theirs(12, 0, 30_000, 9001), self.theirs(10, 20_000, 40_000, 9001)
        union, intersection = ds.theta_union(12), ds.theta_intersection()
        for each in (a, b):
            union.update(each)
            intersection.update(each)
        results = {
            "merge": union.get_result(),
            "intersect": intersection.get_result(),
            "subtract": ds.theta_a_not_b().compute(a, b),
        }
        for step, expected in results.items():
            with self.subTest(step):
                self.assertEqual(
                    ours("theta", "load", a.serialize(), step, b.serialize(), seed=9001)[0],
                    expected.serialize(),
                )


class Python(unittest.TestCase):
    def test_hll_both_ways(self):
        for count in (1, 100, 50_000):
            with self.subTest(count):
                theirs = fed(ds.hll_sketch(12, TYPES[2]), 0, count)
                sketch = cs.Sketch("datasketches")
                sketch.update(f"item-{i}" for i in range(count))
                loaded = cs.Sketch.from_bytes(theirs.serialize_compact(), format="datasketches")
                for each in (sketch, loaded):
                    read_back = ds.hll_sketch.deserialize(each.to_bytes())
                    self.assertEqual(contents(read_back), contents(theirs))

    def test_theta_set_operations(self):
        theirs = [fed(ds.update_theta_sketch(), first, first + 50_000) for first in (0, 30_000)]
        a, b = (cs.Sketch.from_bytes(each.compact().serialize(), format="theta") for each in theirs)
        intersection = ds.theta_intersection()
        for each in theirs:
            intersection.update(each)
        for found, expected in (
            (a & b, intersection.get_result()),
            (a - b, ds.theta_a_not_b().compute(*theirs)),
        ):
            read_back = ds.compact_theta_sketch.deserialize(found.to_bytes())
            self.assertEqual(
                (list(read_back), read_back.theta64), (list(expected), expected.theta64)
            )
