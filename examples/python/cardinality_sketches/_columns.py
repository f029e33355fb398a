"""Finds the fastest way to read a column. It imports no other package."""

import itertools
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, Protocol

from . import _core
from ._values import is_instance


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


Column = ArrowArray | ArrowStream | Iterable[object]
ReadObjects = Callable[[Iterable[object]], _core.Column]

_NUMBER_FORMATS = {"b1": "C", "i1": "c", "i2": "s", "i4": "i", "i8": "l", "u1": "C", "u2": "S"}
_NUMBER_FORMATS |= {"u4": "I", "u8": "L", "f2": "e", "f4": "f", "f8": "g"}

# Arrow's letter for a unit of NumPy, and how many of Arrow's ticks one of NumPy's is.
_TIME_UNITS = {"ns": ("n", 1), "us": ("u", 1), "ms": ("m", 1), "s": ("s", 1), "m": ("s", 60)}
_TIME_UNITS |= {"h": ("s", 3600), "D": ("s", 86_400)}


def open_column(column: Any, read_objects: ReadObjects) -> _core.Column:
    """Opens `column` for the compiled part. `read_objects` is the fallback for plain iterables."""
    if isinstance(column, str | bytes | bytearray):
        raise TypeError(
            f"update takes a column, and a bare {type(column).__name__} would count as its "
            "characters; use add for one item, or put it in a list"
        )
    if is_instance(column, "numpy", "ndarray"):
        return _open_numpy(column, read_objects)
    if is_instance(column, "pandas", "DataFrame", "MultiIndex"):
        return _open_pandas_table(column, read_objects)
    if is_instance(column, "pandas", "Series", "Index") or is_instance(
        column, "pandas.api.extensions", "ExtensionArray"
    ):
        return _open_pandas(column, read_objects)

    # Polars exports a column of Python objects as their addresses.
    if is_instance(column, "polars", "Series") and column.dtype.is_object():
        return read_objects(column)
    if is_instance(column, "polars", "DataFrame") and any(t.is_object() for t in column.dtypes):
        return read_objects(column.to_series() if column.width == 1 else column.iter_rows())
    return _open_arrow(column) or read_objects(_values_of(column))


def _open_arrow(column: Any) -> _core.Column | None:
    # A table and a column of structs look alike in Arrow, but only a column has a type.
    is_column = hasattr(type(column), "type") or hasattr(type(column), "dtype")
    is_polars = type(column).__module__.partition(".")[0] == "polars"
    has_stream = hasattr(column, "__arrow_c_stream__")
    if hasattr(column, "__arrow_c_array__"):
        try:
            schema, array = column.__arrow_c_array__()
        except Exception:
            if not has_stream:  # A column of several chunks can be exported only as a stream.
                raise
        else:
            return _core.arrow_array_column(schema, array, is_column, is_polars)
    if has_stream:
        return _core.arrow_stream_column(column.__arrow_c_stream__(), is_column, is_polars)
    return None


def _values_of(column: Any) -> Iterator[object]:
    """Iterates over `column`. Raises TypeError if that yields a table's column names."""
    values: Iterator[object] = iter(column)
    names = getattr(column, "columns", None)
    if not isinstance(names, Collection) or len(names) == 0:
        return values
    first = list(itertools.islice(values, len(names) + 1))
    if list(map(repr, first)) == list(map(repr, names)):
        raise TypeError(
            f"this {type(column).__name__} gives the names of its columns, and not its rows; give "
            "it as a table of pandas or Arrow, as Dask's compute() does, or a part at a time"
        )
    return itertools.chain(first, values)


def _without_gaps(values: Iterable[object], gaps: Iterable[object]) -> Iterable[object]:
    return (None if gap else value for value, gap in zip(values, gaps, strict=True))


def _open_numpy(array: Any, read_objects: ReadObjects, mask: Any = None) -> _core.Column:
    if array.ndim != 1:
        raise ValueError(f"a column has one dimension, and this array has {array.ndim}")
    dtype = array.dtype
    if is_instance(array, "numpy.ma", "MaskedArray") and dtype.names is None:
        array, mask = array.data, array.mask if array.mask.ndim == 1 else None
    swapped = not dtype.isnative
    if number := _NUMBER_FORMATS.get(f"{dtype.kind}{dtype.itemsize}"):
        return _core.numpy_column(array, mask, dtype.kind, swapped, number)
    if dtype.kind in "SU":
        return _core.numpy_column(array, mask, dtype.kind, swapped)
    if dtype.kind in "mM":
        unit, steps = sys.modules["numpy"].datetime_data(dtype)
        if dtype.kind == "M" and unit == "D" and steps == 1 and (days := _open_days(array, mask)):
            return days
        if unit in _TIME_UNITS:
            letter, ticks = _TIME_UNITS[unit]
            time = f"ts{letter}:" if dtype.kind == "M" else f"tD{letter}"
            return _core.numpy_column(array, mask, "m", swapped, time, ticks * steps)
    if dtype.kind == "T" and hasattr(dtype, "na_object"):
        array = _without_gaps(array, (each is dtype.na_object or each != each for each in array))
    return read_objects(array if mask is None else _without_gaps(array, mask))


def _open_days(array: Any, mask: Any) -> _core.Column | None:
    """Reads NumPy days as Arrow's date32, or returns None if one does not fit."""
    gaps = sys.modules["numpy"].isnat(array)
    days = array.astype("int32")
    if not (gaps | (days == array.astype("int64"))).all():
        return None
    return _core.numpy_column(days, gaps if mask is None else gaps | mask, "i", False, "tdD")


def _open_pandas(column: Any, read_objects: ReadObjects) -> _core.Column:
    """Opens a pandas column. Whatever `isna` reports is NULL, including NaN."""
    series = sys.modules["pandas"].Series(column, dtype=column.dtype, copy=False)
    if is_instance(series.dtype, "numpy", "dtype"):
        mask = series.isna().to_numpy() if series.dtype.kind in "fO" else None
        return _open_numpy(series.to_numpy(), read_objects, mask)
    return _through_pyarrow(series, [series]) or read_objects(_pandas_objects(series))


def _open_pandas_table(table: Any, read_objects: ReadObjects) -> _core.Column:
    pandas = sys.modules["pandas"]
    if isinstance(table, pandas.MultiIndex):
        levels = map(pandas.Categorical.from_codes, table.codes, table.levels)
        table = pandas.DataFrame(dict(enumerate(levels)))
    # Without the index and the names, which pyarrow would add or refuse.
    frame = table.reset_index(drop=True).set_axis(list(map(str, range(table.shape[1]))), axis=1)
    series = [frame[name] for name in frame]
    if len(series) == 1:
        return _open_pandas(series[0], read_objects)
    rows = zip(*map(_pandas_objects, series), strict=True)
    return _through_pyarrow(frame, series) or read_objects(rows)


def _through_pyarrow(table: Any, columns: list[Any]) -> _core.Column | None:
    """Reads pandas data through pyarrow. Returns None if that is missing or would alter values."""
    for column in columns:
        values = getattr(column.dtype, "categories", column)
        if is_instance(values.dtype, "pandas", "PeriodDtype", "IntervalDtype"):
            return None  # It would give their bare numbers.
        if values.dtype == object and (values is column or values.inferred_type != "string"):
            return None
    try:
        stream = table.__arrow_c_stream__()
    except (AttributeError, ImportError, NotImplementedError, TypeError, ValueError):
        return None
    return _core.arrow_stream_column(stream, len(columns) == 1, False)


def _pandas_objects(series: Any) -> Iterable[object]:
    return _without_gaps(series.array, series.isna())
