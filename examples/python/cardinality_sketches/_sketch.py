from __future__ import annotations

import operator
from typing import NamedTuple

from . import _core
from ._columns import Column, open_column
from ._guarded import Guarded
from ._warnings import warn_of_float_ids

ALGORITHMS = tuple(_core.algorithms())
"""The names that `Sketch` takes."""

USUAL_ALGORITHM = "sparse_exaloglog"


class Interval(NamedTuple):
    """A range, both ends included."""

    lower: float
    upper: float


class Overlap(NamedTuple):
    """The three parts of two sets."""

    only_a: float
    only_b: float
    both: float


class OverlapBounds(NamedTuple):
    """An interval for each part of two sets, and for their union."""

    only_a: Interval
    only_b: Interval
    both: Interval
    either: Interval


def check_numbers(precision: int | None, seed: int) -> None:
    """Refuses what the compiled part could not even be given."""
    if precision is not None and not 0 <= operator.index(precision) < 2**63:
        raise _core.Error(f"the precision {precision} is out of range")
    if not 0 <= operator.index(seed) < 2**64:
        raise _core.Error(f"the seed {seed} is not from 0 to 2**64 - 1")


def rounded(estimate: float) -> int:
    return min(int(estimate + 0.5), 2**64 - 1)


def empty_sketch(algorithm: str, precision: int | None, seed: int) -> _core.Sketch:
    if not isinstance(algorithm, str):
        raise TypeError(
            f"the algorithm is a name, and not {algorithm!r}; use precision= for a size"
        )
    if precision is None and algorithm == USUAL_ALGORITHM:
        precision = 11
    check_numbers(precision, seed)
    return _core.make_sketch(algorithm, precision, seed)


def open_items(items: Column, seed: int) -> _core.Column:
    warn_of_float_ids(items)
    return open_column(items, lambda objects: _core.item_column(objects, seed))


class Sketch(Guarded[_core.Sketch]):
    """Counts the distinct items of one set. Threads may share it.

    The default has a typical error of 0.8%, in 64 bytes to 7 kB. Other algorithms have the default
    precision of the C++ library. For "kmv" the precision is its k, and for "linear_counting" its
    bits. Sketches merge only if they have one seed.
    """

    __slots__ = ()
    _load = staticmethod(_core.load_sketch)

    def __init__(
        self, algorithm: str = USUAL_ALGORITHM, precision: int | None = None, seed: int = 0
    ) -> None:
        super().__init__(empty_sketch(algorithm, precision, seed))

    @property
    def algorithm(self) -> str:
        """One of `ALGORITHMS`."""
        return self._held.algorithm

    @property
    def precision(self) -> int:
        """Adding 2 to it halves the error, and takes four times the memory."""
        with self._lock:
            return self._held.precision

    @property
    def seed(self) -> int:
        """The seed of the hash function."""
        with self._lock:
            return self._held.seed

    def add(self, item: object) -> None:
        """Counts one item, unless it is None."""
        with self._lock:
            self._held.add(item)

    def update(self, items: Column) -> None:
        """Counts each item of a column, and skips NULLs.

        A column is anything with Arrow's PyCapsule interface, a NumPy array, or any other iterable.
        The rows of a table of several columns count as tuples.

        A refusal changes nothing. After an interrupt or a `MemoryError`, some rows may have been
        counted, and making the call again gives the whole result.
        """
        column = open_items(items, self.seed)
        if column.is_whole():
            with self._lock:
                self._held.update(column)
        elif self.algorithm.startswith("martingale"):  # Nothing can be merged into one.
            with self._lock:
                filled = self._held.copy()
                filled.update(column)
                self._held = filled
        else:
            # A stream may be slow, and other threads need not wait for it.
            other = Sketch(self.algorithm, self.precision, self.seed)
            other._held.update(column)
            self.merge(other)

    def clear(self) -> None:
        """Forgets every item."""
        with self._lock:
            self._held.clear()

    def count(self) -> int:
        """The estimate, rounded."""
        with self._lock:
            return self._held.count()

    def estimate(self) -> float:
        """The number of distinct items."""
        with self._lock:
            return self._held.estimate()

    def bounds(self, confidence: float = 0.95) -> Interval:
        """Counts between which the true one lies with this probability."""
        with self._lock:
            return Interval(*self._held.bounds(confidence))

    def relative_error(self) -> float:
        """The standard error at this precision, as a fraction of the count."""
        with self._lock:
            return self._held.relative_error()

    def reduced(self, precision: int) -> Sketch:
        """The sketch that the same items would have made at a lower precision."""
        return Sketch._around(self._alone(lambda held: held.reduced(precision)))

    def mergeable(self) -> Sketch:
        """A copy that can be merged: a martingale gives its plain sketch."""
        with self._lock:
            return Sketch._around(self._held.mergeable())

    def union(self, other: Sketch) -> Sketch:
        """As `|`, but it takes another precision too, and gives the lower."""
        return Sketch._around(self._beside(other, lambda a, b: a.union(b)))

    def overlap(self, other: Sketch) -> Overlap:
        """How many items only this sketch has seen, only the other, and both."""
        return Overlap(*self._beside(other, lambda a, b: a.overlap(b)))

    def overlap_bounds(self, other: Sketch, confidence: float = 0.95) -> OverlapBounds:
        """Bounds for those parts. A small part of two large sets has wide ones."""
        parts = self._beside(other, lambda a, b: a.overlap_bounds(b, confidence))
        return OverlapBounds(*(Interval(*ends) for ends in parts))

    def jaccard(self, other: Sketch) -> float:
        """The intersection over the union, from 0 to 1."""
        return self._beside(other, lambda a, b: a.jaccard(b))

    def jaccard_bounds(self, other: Sketch, confidence: float = 0.95) -> Interval:
        """Bounds for `jaccard`."""
        return Interval(*self._beside(other, lambda a, b: a.jaccard_bounds(b, confidence)))

    def containment(self, other: Sketch) -> float:
        """The share of this set that lies in the other, from 0 to 1."""
        return self._beside(other, lambda a, b: a.containment(b))

    def containment_bounds(self, other: Sketch, confidence: float = 0.95) -> Interval:
        """Bounds for `containment`. They are wide where the other set is far larger."""
        return Interval(*self._beside(other, lambda a, b: a.containment_bounds(b, confidence)))

    def __repr__(self) -> str:
        return (
            f"<Sketch of about {self.count()} items: {self.algorithm}, precision {self.precision}>"
        )
