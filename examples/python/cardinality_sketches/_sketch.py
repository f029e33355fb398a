from __future__ import annotations

import base64
import operator
from collections.abc import Callable
from typing import NamedTuple

from . import _core
from ._columns import Column, open_column
from ._guarded import Guarded, Self, check_max_memory, interruptibly
from ._warnings import warn_of_float_ids

ALGORITHMS = tuple(_core.algorithms())
"""The names of this library's sketches."""

FORMATS = tuple(_core.formats())
"""The values of `format=`: ours first, then other systems', which are also `Sketch` algorithms."""

USUAL_ALGORITHM = "sparse_exaloglog"


class Interval(NamedTuple):
    """A range, both ends included."""

    lower: float
    upper: float


class Overlap(NamedTuple):
    """The sizes of the three disjoint parts of two sets."""

    only_a: float
    only_b: float
    both: float


class OverlapBounds(NamedTuple):
    """An interval for each part of two sets, and for their union."""

    only_a: Interval
    only_b: Interval
    both: Interval
    either: Interval


class UnsuitedError(_core.Error, TypeError):
    """An `Error` that is also a TypeError, such as for an operator that a sketch lacks."""


def check_numbers(precision: int | None, seed: int | None) -> None:
    """Raises `Error` if `precision` or `seed` does not fit its C++ integer type."""
    if precision is not None and not 0 <= operator.index(precision) < 2**63:
        raise _core.Error(f"the precision {precision} is out of range")
    if seed is not None and not 0 <= operator.index(seed) < 2**64:
        raise _core.Error(f"the seed {seed} is not from 0 to 2**64 - 1")


def rounded(estimate: float) -> int:
    """`estimate` rounded to the nearest integer, and at most 2**64 - 1."""
    return min(int(estimate + 0.5), 2**64 - 1)


def empty_sketch(algorithm: str, precision: int | None, seed: int | None) -> _core.Sketch:
    """Checks the arguments of `Sketch`, and makes the compiled sketch."""
    if not isinstance(algorithm, str):
        raise TypeError(
            f"the algorithm is a name, and not {algorithm!r}; use precision= for a size"
        )
    if precision is None and algorithm == USUAL_ALGORITHM:
        precision = 11
    check_numbers(precision, seed)
    return _core.make_sketch(algorithm, precision, seed)


def load_options(format: str | None, seed: int | None, max_memory: int | None) -> _core.LoadOptions:
    """Checks the options of `Sketch.from_bytes`, and converts them for the compiled part."""
    check_numbers(None, seed)
    check_max_memory(max_memory)
    return _core.LoadOptions(FORMATS[0] if format is None else format, seed, max_memory)


def open_items(items: Column, seed: int, format: str = FORMATS[0]) -> _core.Column:
    """Opens a column of items for a sketch with this `seed` and `format`."""
    warn_of_float_ids(items)
    if format != FORMATS[0]:
        return open_column(items, lambda objects: _core.value_column(objects, False))
    return open_column(items, lambda objects: _core.item_column(objects, seed))


class Sketch(Guarded[_core.Sketch]):
    """Counts the distinct items of one set. It is thread-safe.

    The default has a typical error of 0.8%, in 64 bytes to 7 kB. Other algorithms have the default
    precision of the C++ library. For "kmv", `precision` is its k, and for "linear_counting" its
    number of bits. Sketches merge only if they have the same `seed`, which for ours is 0 by
    default.

    If `algorithm` names another system, such as "bigquery", the sketch uses that system's hash
    function and serialization format.
    """

    __slots__ = ()

    def __init__(
        self,
        algorithm: str = USUAL_ALGORITHM,
        precision: int | None = None,
        seed: int | None = None,
    ) -> None:
        super().__init__(empty_sketch(algorithm, precision, seed))

    @staticmethod
    def _load(data: bytes, max_memory: int | None) -> _core.Sketch:
        return _core.load_sketch(data, load_options(None, None, max_memory))

    @classmethod
    def from_bytes(
        cls,
        data: bytes | bytearray | memoryview | str,
        *,
        max_memory: int | None = None,
        format: str | None = None,
        seed: int | None = None,
    ) -> Self:
        """Deserializes a sketch of ours, or of the system that `format` names.

        A `str` is hexadecimal or base64, as a database's client prints it. The formats "postgresql"
        and "theta" do not store their seed, so pass `seed` if it is not that system's default.

        It raises `Error` if `data` is damaged, or needs more than `max_memory` bytes of memory.
        """
        options = load_options(format, seed, max_memory)
        if isinstance(data, str):
            try:
                return cls._around(_core.load_sketch(_core.from_cell(data), options))
            except _core.Error as refusal:
                raise UnsuitedError(f"this str is not the text of a sketch: {refusal}") from None
        stored = data if isinstance(data, bytes) else bytes(memoryview(data))
        return cls._around(interruptibly(len(stored), lambda: _core.load_sketch(stored, options)))

    def to_text(self, compact: bool = False) -> str:
        """Its bytes in base64, or for "postgresql" as the text that the server casts to `hll`."""
        stored = self.to_bytes(compact)
        if self.format == "postgresql":
            return "\\x" + stored.hex()
        return base64.b64encode(stored).decode()

    @property
    def algorithm(self) -> str:
        """One of `ALGORITHMS`, another system's name, or "kmv_sample" after `&` or `-`."""
        with self._lock:
            return self._held.algorithm

    @property
    def format(self) -> str:
        """Its serialization format, which is one of `FORMATS`."""
        with self._lock:
            return self._held.format

    @property
    def precision(self) -> int:
        """The size parameter: log2 of the number of registers, or k, or the number of bits.

        Where it is a logarithm, adding 2 halves the error and takes four times the memory.
        """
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

        If a value is rejected, the sketch is unchanged. After an interrupt or a `MemoryError`, some
        rows may have been counted, and repeating the call gives the full result.
        """
        with self._lock:
            seed, format = self._held.seed, self._held.format
            can_merge = not self._held.depends_on_order and self._held.algorithm != "kmv_sample"
        column = open_items(items, seed, format)
        if column.is_whole():
            with self._lock:
                self._held.update(column)
        elif can_merge and format == FORMATS[0]:
            # A stream may be slow, and other threads need not wait for it.
            with self._lock:
                other = self._held.emptied()
            other.update(column)
            self.merge(self._around(other))
        else:
            with self._lock:
                filled = self._held.copy()
                filled.update(column)
                self._held = filled

    def clear(self) -> None:
        """Forgets every item."""
        with self._lock:
            self._held = self._held.emptied()

    def count(self) -> int:
        """The estimate, rounded."""
        with self._lock:
            return self._held.count()

    def estimate(self) -> float:
        """The estimated number of distinct items."""
        with self._lock:
            return self._held.estimate()

    def bounds(self, confidence: float = 0.95) -> Interval:
        """An interval that holds the true count with probability `confidence`."""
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
        """A copy that can be merged. For a martingale, that is its underlying sketch."""
        with self._lock:
            return Sketch._around(self._held.mergeable())

    def union(self, other: Sketch) -> Sketch:
        """As `|`, but the precisions may differ. The result's follows the rule of its format."""
        return Sketch._around(self._beside(other, lambda a, b: a.union(b)))

    def overlap(self, other: Sketch) -> Overlap:
        """How many items only this sketch has seen, only the other, and both."""
        return Overlap(*self._beside(other, lambda a, b: a.overlap(b)))

    def overlap_bounds(self, other: Sketch, confidence: float = 0.95) -> OverlapBounds:
        """Confidence intervals for `overlap`. They are wide for a small part of two large sets."""
        parts = self._beside(other, lambda a, b: a.overlap_bounds(b, confidence))
        return OverlapBounds(*(Interval(*ends) for ends in parts))

    def jaccard(self, other: Sketch) -> float:
        """The Jaccard index: the size of the intersection over that of the union, from 0 to 1."""
        return self._beside(other, lambda a, b: a.jaccard(b))

    def jaccard_bounds(self, other: Sketch, confidence: float = 0.95) -> Interval:
        """A confidence interval for `jaccard`."""
        return Interval(*self._beside(other, lambda a, b: a.jaccard_bounds(b, confidence)))

    def containment(self, other: Sketch) -> float:
        """The fraction of this set that is also in `other`, from 0 to 1."""
        return self._beside(other, lambda a, b: a.containment(b))

    def containment_bounds(self, other: Sketch, confidence: float = 0.95) -> Interval:
        """A confidence interval for `containment`. It is wide if `other` is far larger."""
        return Interval(*self._beside(other, lambda a, b: a.containment_bounds(b, confidence)))

    def __and__(self, other: Sketch) -> Sketch:
        """The intersection, as a sketch that can be stored and combined. For "kmv" and "theta"."""
        return self._part(other, lambda a, b: a.intersection(b))

    def __sub__(self, other: Sketch) -> Sketch:
        """The items that `other` lacks, as a sketch. For "kmv" and "theta"."""
        return self._part(other, lambda a, b: a.difference(b))

    def _part(
        self, other: Sketch, call: Callable[[_core.Sketch, _core.Sketch], _core.Sketch]
    ) -> Sketch:
        if not isinstance(other, Sketch):
            return NotImplemented
        for algorithm in {self.algorithm, other.algorithm} - {"kmv", "kmv_sample", "theta"}:
            raise UnsuitedError(
                f"{algorithm} has no & or -; its overlap() counts the parts of two sets, and "
                'sketches of "kmv" or "theta" give them as sketches'
            )
        return Sketch._around(self._beside(other, call))

    def __reduce__(self) -> tuple[object, tuple[object, ...], object]:
        if self.format == FORMATS[0]:
            return super().__reduce__()
        stored = self.to_bytes(), self.format, self.seed, self.precision
        return type(self)._of_system, stored, self.__getstate__()

    @classmethod
    def _of_system(cls, data: bytes, format: str, seed: int, precision: int) -> Self:
        loaded = cls.from_bytes(data, format=format, seed=seed)
        if loaded.precision == precision:
            return loaded
        sized = empty_sketch(format, precision, seed)  # The bytes of Theta do not give its size.
        sized.merge(loaded._held)
        return cls._around(sized)

    def __repr__(self) -> str:
        return (
            f"<Sketch of about {self.count()} items: {self.algorithm}, precision {self.precision}>"
        )
