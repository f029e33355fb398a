"""The result of a count by groups."""

from __future__ import annotations

import datetime
import importlib
import importlib.util
import operator
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

from . import _core

_ROWS_SHOWN = 10
_WIDEST_VALUE = 32
_INTEGER_FORMATS = {"8": "c", "16": "s", "32": "i", "64": "l"}
_UNIT_LETTERS = {"ns": "n", "us": "u", "ms": "m", "s": "s", "min": "s", "h": "s", "d": "s"}


def thread_count(threads: int | None) -> int:
    """Checks `threads`. None means one thread for each core that the process may use."""
    if threads is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    if not 1 <= operator.index(threads) <= 1024:
        raise ValueError(f"threads is from 1 to 1024, and not {threads}")
    return operator.index(threads)


def check_names(keys: Sequence[str], bounds: bool, sketches: bool) -> None:
    """Refuses a result with two columns of one name."""
    names = [*keys, "count", *["lower", "upper"] * bool(bounds), *["sketch"] * bool(sketches)]
    for name in keys:
        if names.count(name) > 1:
            raise ValueError(f"the result would have two columns named {name!r}")


def field_for(key_type: str, columns: Sequence[tuple[str, str]]) -> _core.Field:
    """The Arrow type of a map's keys. `columns` has the name and format of each input column."""
    words = iter(re.findall(r"[()]|\w+\[.*?\]|\w[\w ]*", key_type))
    whole = _next_field(next(words), words, "key")
    fields = whole.children or [whole]
    if len(fields) == len(columns):
        fields = [
            _core.Field(name or own.name, _format_like(own.format, given), own.children)
            for own, (name, given) in zip(fields, columns, strict=True)
        ]
    return _core.Field("key", "+s", fields) if whole.format == "+s" else fields[0]


def _format_like(stored: str, given: str) -> str:
    """The `stored` format, with the time zone or binary type of `given`, which a map forgets."""
    if stored == "u" and re.fullmatch(r"v?z|Z|w:\d+", given):
        return "z"
    return given if given[:4] == stored else stored


def _next_field(word: str, words: Iterator[str], name: str) -> _core.Field:
    if word != "(":
        return _core.Field(name, _format_for(word), [])
    members = iter(words.__next__, ")")
    return _core.Field(
        name, "+s", [_next_field(each, words, f"{name}_{i}") for i, each in enumerate(members)]
    )


def _format_for(key_type: str) -> str:
    if length := re.fullmatch(r"(\d+) bytes", key_type):
        return f"w:{length[1]}"
    time = re.fullmatch(r"(timestamp|duration)\[(\w+)\]", key_type)
    if time is not None:
        letter = _UNIT_LETTERS[time[2]]
        return f"ts{letter}:" if time[1] == "timestamp" else f"tD{letter}"
    if integer := re.search(r"(u?)int(\d+)", key_type):
        if integer[2] == "128":
            return "_plu128" if integer[1] else "_pli128"
        letter = _INTEGER_FORMATS[integer[2]]
        return letter.upper() if integer[1] else letter
    # Any other time is its count of ticks.
    return {"text": "u", "date": "tdD", "null": "n"}.get(key_type, "l")


def _shown(value: object, format: str) -> str:
    if isinstance(value, datetime.datetime) and format[4:]:
        value = value.replace(tzinfo=datetime.timezone.utc)
    if isinstance(value, bytes):
        return f"<{len(value)} bytes>"
    text = "NULL" if value is None else f"{value:.0f}" if isinstance(value, float) else str(value)
    text = text if text.isprintable() else repr(text)
    return text if len(text) <= _WIDEST_VALUE else text[: _WIDEST_VALUE - 3] + "..."


class Table:
    """An immutable table with a row for each group, sorted by key.

    pyarrow, Polars and DuckDB read it directly, and so does `roll_up`.
    """

    __slots__ = ("_held",)

    def __init__(self, held: _core.Table) -> None:
        self._held = held

    @property
    def column_names(self) -> list[str]:
        """The key columns, then "count", and then "lower", "upper" and "sketch" if asked for."""
        return [each.name for each in self._held.fields]

    def to_arrow(self) -> Any:
        """Converts to a pyarrow Table, without copying."""
        return importlib.import_module("pyarrow").table(self)

    def to_polars(self) -> Any:
        """Converts to a Polars DataFrame."""
        return importlib.import_module("polars").DataFrame(self)

    def to_pandas(self) -> Any:
        """Converts to a pandas DataFrame. An integer column with NULLs gets a nullable dtype."""
        pandas = importlib.import_module("pandas")
        has_128_bits = any(each.format.startswith("_pl") for each in self._held.fields)
        if has_128_bits or importlib.util.find_spec("pyarrow") is None:
            rows = self._held.rows(len(self))
            columns = [
                _objects_as_series(pandas, each.format, [row[i] for row in rows])
                for i, each in enumerate(self._held.fields)
            ]
        else:
            columns = [_array_as_series(pandas, each) for each in self.to_arrow().columns]
        return pandas.DataFrame(dict(zip(self.column_names, columns, strict=True)))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Exports the rows by Arrow's PyCapsule interface. `requested_schema` is ignored."""
        return self._held.stream()

    def __len__(self) -> int:
        """The number of rows."""
        return self._held.size()

    def __repr__(self) -> str:
        rows = [self.column_names, *self._held.rows(_ROWS_SHOWN)]
        formats = [each.format for each in self._held.fields]
        texts = [list(map(_shown, row, formats)) for row in rows]
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in texts]
        if len(self) > _ROWS_SHOWN:
            lines.append(f"... {len(self)} rows in all")
        return "\n".join(lines)


def _array_as_series(pandas: Any, column: Any) -> Any:
    """pyarrow would turn integers with a NULL into floats, which round large ones."""
    name = str(column.type)
    if column.null_count == 0 or not re.fullmatch(r"u?int\d+", name):
        return column.to_pandas()
    nullable = pandas.api.types.pandas_dtype(name.replace("u", "U").replace("i", "I"))
    return column.to_pandas(types_mapper=lambda _: nullable)


def _objects_as_series(pandas: Any, format: str, values: list[object]) -> Any:
    if format in "cCsSiIlL":
        name = "UInt64" if format == "L" else "Int64"
        return pandas.Series(values, dtype=name if None in values else name.lower())
    if format.startswith("ts") and (zone := format[4:]):
        return pandas.Series(pandas.to_datetime(values, utc=True).tz_convert(zone))
    return pandas.Series(values)
