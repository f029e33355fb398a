from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from . import _core
from ._columns import Column, open_column
from ._guarded import LONG_BYTES, Guarded, Self
from ._sketch import USUAL_ALGORITHM, Interval, Sketch, empty_sketch, open_items, rounded
from ._table import Table, check_names, field_for, thread_count
from ._values import is_instance

Key = int | str | bytes | date | timedelta | tuple[Any, ...]


def _names_of(keys: Any) -> list[str]:
    """The column names of a table, or the name of a column. Empty if any is unnamed."""
    if is_instance(keys, "pandas", "MultiIndex"):
        names = keys.names
    elif is_instance(keys, "pandas", "Series", "Index") or is_instance(keys, "polars", "Series"):
        names = [keys.name]
    else:
        names = keys.columns if is_instance(keys, "pandas", "DataFrame") else []
    return [] if any(name in (None, "") for name in names) else list(map(str, names))


def _open_keys(keys: Any) -> _core.Column:
    if is_instance(keys, "polars", "DataFrame") and keys.width == 1:
        keys = keys.to_series()
    if is_instance(keys, "polars", "Series") and str(keys.dtype) in ("Int128", "UInt128"):
        return _core.key_column(keys)
    return open_column(keys, _core.key_column)


class SketchMap(Guarded[_core.Map]):
    """A sketch for each key: COUNT(DISTINCT item) GROUP BY key. It is thread-safe.

    `algorithm`, `precision` and `seed` are as for `Sketch`. Keys are texts, integers, dates, times
    or tuples of those, and the first keys added decide the type. Integers are stored as "int64", or
    as "uint64" once a key needs that. To match a C++ map, pass its key type as `key_type`, such as
    "uint32".
    """

    __slots__ = ("_key_columns",)
    _load = staticmethod(_core.load_map)

    def __init__(
        self,
        algorithm: str = USUAL_ALGORITHM,
        precision: int | None = None,
        seed: int | None = None,
        *,
        key_type: str = "text",
    ) -> None:
        model = empty_sketch(algorithm, precision, seed)
        if algorithm.startswith("martingale"):
            raise _core.Error(f"a map's sketches must merge, and a {algorithm} does not")
        super().__init__(_core.Map(model, key_type))

    @property
    def algorithm(self) -> str:
        """The algorithm of each key's sketch."""
        return self.sketch(None).algorithm

    @property
    def precision(self) -> int:
        """The precision of each key's sketch."""
        return self.sketch(None).precision

    @property
    def seed(self) -> int:
        """The seed of each key's sketch."""
        return self.sketch(None).seed

    @property
    def key_type(self) -> str:
        """The type that the keys are stored as. By default it is "text" until a key is added."""
        with self._lock:
            return self._held.key_type

    def add(self, key: Key | None, item: object) -> None:
        """Counts an item for a key, unless either is None."""
        with self._lock:
            self._held.add(key, item)

    def update(self, keys: Column, items: Column) -> None:
        """Counts each item under its key. Both are columns of equal length, as for `Sketch.update`.

        The rows of a table of several columns are tuples, whose members may be NULL. It skips a row
        whose key or item is NULL. If a value is rejected, the map is unchanged. After an interrupt
        or a `MemoryError`, some rows may have been counted.
        """
        if keys is items and isinstance(keys, Iterator):
            raise ValueError("one stream cannot be both columns, since it is read only once")
        with self._lock:
            model = self._held.model()
        key_column = _open_keys(keys)
        members = [each.name for each in key_column.type().children]
        names = _names_of(keys)
        if len(names) < len(members):
            names = members
        self._check_order(names)
        item_column = open_items(items, model.seed, model.format)
        if not (key_column.is_whole() and item_column.is_whole()):
            with self._lock:
                other = self._held.emptied()
            other.update(key_column, item_column, True)
            self._beside(self._around(other), lambda ours, theirs: ours.absorb(theirs))
        else:
            with self._lock:
                may_slice = key_column.is_short() or self._held.takes_all_or_none(key_column)
            size = 0 if may_slice else LONG_BYTES
            self._alone(lambda held: held.update(key_column, item_column, may_slice), size)
        given = key_column.type()
        formats = [each.format for each in given.children or [given]]
        names = names or [given.name]
        self._note_columns(list(itertools.zip_longest(names, formats, fillvalue="")))

    def merge(self, other: Self) -> None:
        """Adds all that `other` has seen. It raises `Error` if their settings are incompatible."""
        columns = getattr(other, "_key_columns", [])
        self._check_order([name for name, _ in columns])
        super().merge(other)
        self._note_columns(columns)

    def _check_order(self, names: list[str]) -> None:
        """Rejects the known key columns in another order, since tuple keys match by position."""
        known = [name for name, _ in getattr(self, "_key_columns", [])]
        if names != known and sorted(names) == sorted(known):
            raise ValueError(f"the keys of this map are {known}, and these are {names}")

    def _note_columns(self, columns: list[tuple[str, str]]) -> None:
        """Remembers the name and Arrow format of each key column, unless names are known."""
        if columns and not any(name for name, _ in getattr(self, "_key_columns", [])):
            self._key_columns = columns

    def merge_sketch(self, key: Key | None, sketch: Sketch) -> None:
        """Merges `sketch` into the sketch of `key`."""
        if not isinstance(sketch, Sketch):
            raise TypeError(f"expected a Sketch, and not {type(sketch).__name__}")
        steady = sketch.copy()
        with self._lock:
            self._held.merge_sketch(key, steady._held)

    def erase(self, key: Key) -> bool:
        """Forgets a key and its items, and returns whether it was there."""
        with self._lock:
            position = self._held.find(key)
            if position is not None:
                self._held.erase(position)
            return position is not None

    def clear(self) -> None:
        """Forgets every key."""
        with self._lock:
            self._held = self._held.emptied()
            self._key_columns = []

    def count(self, key: Key) -> int:
        """The estimate of a key, rounded."""
        return rounded(self.estimate(key))

    def estimate(self, key: Key) -> float:
        """The estimated distinct count of `key`. An unknown key has 0, and is not added."""
        with self._lock:
            return self._held.estimate(key)

    def bounds(self, key: Key, confidence: float = 0.95) -> Interval:
        """An interval that holds the true count of `key` with probability `confidence`."""
        return self.sketch(key).bounds(confidence)

    def sketch(self, key: Key | None) -> Sketch:
        """A copy of the sketch of `key`, or an empty sketch if the key is unknown."""
        with self._lock:
            held, position = self._held, self._held.find(key)
            return Sketch._around(held.model() if position is None else held.sketch_at(position))

    def total(self) -> Sketch:
        """The sketch of the items of all keys."""
        return Sketch._around(self._alone(lambda held: held.total()))

    def top(self, most: int) -> list[tuple[Key, float]]:
        """Up to `most` keys with their estimates: the largest first, and ties in key order.

        A text that is not valid UTF-8 comes back as bytes.
        """
        if most < 0:
            raise ValueError(f"top cannot give {most} keys")
        return self._alone(lambda held: held.top(min(most, held.size()), True))

    def estimates(self) -> dict[Key, float]:
        """Every key with its estimate, in the order of `top`."""
        # Unlike `dict`, a comprehension can be interrupted by Ctrl-C.
        return {key: estimate for key, estimate in self.top(sys.maxsize)}

    def table(self, *, bounds: bool = False, sketches: bool = False) -> Table:
        """A row for each key, sorted by key, with the columns that `count_distinct` gives.

        The keys have the names of the first columns that `update` was given. Otherwise they are
        called "key", or "key_0", "key_1" and so on.
        """

        def make(held: _core.Map) -> _core.Table:
            key = field_for(held.key_type, getattr(self, "_key_columns", []))
            check_names([each.name for each in key.children or [key]], bounds, sketches)
            return held.table(key, bool(bounds), bool(sketches), thread_count(None))

        return Table(self._alone(make))

    def __iter__(self) -> Iterator[Key]:
        """The keys in the order of `top`."""
        return iter(self._alone(lambda held: held.top(held.size(), False)))

    def __len__(self) -> int:
        """The number of keys."""
        with self._lock:
            return self._held.size()

    def __contains__(self, key: Key) -> bool:
        """Whether any item has been counted for `key`."""
        return self.estimate(key) > 0

    def __repr__(self) -> str:
        return f"<SketchMap of {len(self)} keys: {self.algorithm}, precision {self.precision}>"

    def _size(self) -> int:
        # `memory_usage` visits every key, so a large map is taken to cost 1 KiB for each key.
        keys = len(self)
        return keys * 2**10 if keys > 2**14 else self.memory_usage()

    def _size_beside(self, other: SketchMap) -> int:
        return other._size()  # Only the keys of the other are visited.
