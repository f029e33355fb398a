"""Apache DataSketches, through its Python package."""

import math
import timeit
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import datasketches

HLL_4 = datasketches.tgt_hll_type.HLL_4


@dataclass
class Family:
    """One kind of sketch, in its smallest encoding. Errors are those after a merge."""

    error_constant: float
    sketch: Callable[[int], Any]
    union: Callable[[int], Any]
    result: Callable[[Any], Any]
    write: Callable[[Any], bytes]
    read: Callable[[bytes], Any]

    def error(self, lg_k: int) -> float:
        return self.error_constant / math.sqrt(2**lg_k)

    def holding(self, lg_k: int, items: range) -> Any:
        """The union of two halves of the items, since ours too are sketches that merge."""
        union = self.union(lg_k)
        for half in (items[::2], items[1::2]):
            union.update(filled(self.sketch(lg_k), half))
        return self.result(union)


FAMILIES = {
    "CPC": Family(
        math.log(2),
        datasketches.cpc_sketch,
        datasketches.cpc_union,
        datasketches.cpc_union.get_result,
        datasketches.cpc_sketch.serialize,
        datasketches.cpc_sketch.deserialize,
    ),
    "HLL_4": Family(
        1.04,
        lambda lg_k: datasketches.hll_sketch(lg_k, HLL_4),
        datasketches.hll_union,
        lambda union: union.get_result(HLL_4),
        datasketches.hll_sketch.serialize_compact,
        datasketches.hll_sketch.deserialize,
    ),
    "Theta": Family(
        1,
        datasketches.update_theta_sketch,
        datasketches.theta_union,
        datasketches.theta_union.get_result,
        lambda sketch: sketch.serialize(True),
        datasketches.compact_theta_sketch.deserialize,
    ),
}


def filled(sketch: Any, items: Iterable[int]) -> Any:
    for item in items:
        sketch.update(item)
    return sketch


def best_ns(call: Callable[[], object]) -> float:
    """The best time of a call over 0.4 seconds, less that of a call that does nothing."""

    def best(timed: Callable[[], object], seconds: float) -> float:
        calls = math.ceil(200e-6 / timeit.timeit(timed, number=5) * 5)
        return min(timeit.repeat(timed, number=calls, repeat=round(seconds / 200e-6))) / calls

    empty = datasketches.cpc_sketch(4)
    return 1e9 * (best(call, 0.4) - best(lambda: empty.is_empty(), 0.02))
