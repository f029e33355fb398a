"""Finds the fastest way to read a column. It imports no other package."""

import sys
from collections.abc import Callable, Iterable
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

# Arrow's format for a unit of NumPy, and how many of Arrow's ticks one of NumPy's is.
_TIME_FORMATS = {"ns": ("tDn", 1), "us": ("tDu", 1), "ms": ("tDm", 1), "s": ("tDs", 1)}
_TIME_FORMATS |= {"m": ("tDs", 60), "h": ("tDs", 3600), "D": ("tDs", 86_400)}


def open_column(column: Any, read_objects: ReadObjects) -> _core.Column:
    """`read_objects` reads what is only an iterable."""
    if isinstance(column, str | bytes | bytearray):
        raise TypeError(
            f"update takes a column, and a bare {type(column).__name__} would count as its "
            "characters; use add for one item, or put it in a list"
        )
    if is_instance(column, "numpy", "ndarray"):
        return _open_numpy(column, read_objects)
    if is_instance(column, "pandas", "DataFrame"):
        column = column.reset_index(drop=True)  # Or Arrow would make a column of the index.
    elif is_instance(column, "pandas", "Series", "Index") or is_instance(
        column, "pandas.api.extensions", "ExtensionArray"
    ):
        return _open_pandas(column, read_objects)
    if hasattr(column, "__arrow_c_array__"):
        return _core.arrow_array_column(*column.__arrow_c_array__())
    if hasattr(column, "__arrow_c_stream__"):
        return _core.arrow_stream_column(column.__arrow_c_stream__())
    return read_objects(column)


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
        if time := _TIME_FORMATS.get(unit):
            return _core.numpy_column(array, mask, "m", swapped, time[0], time[1] * steps)
    if dtype.kind == "T" and hasattr(dtype, "na_object"):
        missing = (value is dtype.na_object or value != value for value in array)
        array = (None if gap else value for value, gap in zip(array, missing, strict=True))
    if mask is None:
        return read_objects(array)
    return read_objects(None if gap else value for value, gap in zip(array, mask, strict=True))


def _open_pandas(column: Any, read_objects: ReadObjects) -> _core.Column:
    """What pandas calls missing is NULL. That includes NaN."""
    if is_instance(column, "pandas", "MultiIndex"):
        return open_column(column.to_frame(), read_objects)
    series = sys.modules["pandas"].Series(column, dtype=column.dtype, copy=False)
    if is_instance(series.dtype, "numpy", "dtype"):
        mask = series.isna().to_numpy() if series.dtype.kind in "fO" else None
        return _open_numpy(series.to_numpy(), read_objects, mask)
    try:
        stream = series.__arrow_c_stream__()
    except (AttributeError, ImportError, TypeError, ValueError):
        # There is no pyarrow, or it has no type for these values.
        return _open_pandas(series.astype(object), read_objects)
    return _core.arrow_stream_column(stream)
