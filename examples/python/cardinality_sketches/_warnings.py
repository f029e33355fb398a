"""Misuse warnings, for calls that succeed but nearly always miscount."""

import inspect
import sys
import warnings
from typing import Any

from ._values import is_instance

_ROWS_AT_ONCE = 2**16


def warn(message: str) -> None:
    """Issues a warning that points at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def warn_of_float_ids(items: Any) -> None:
    """Warns if pandas seems to have turned integers with NULLs into floats: 7.0 and 7 differ."""
    if is_instance(items, "pandas", "MultiIndex"):
        items = items.to_frame(index=False, allow_duplicates=True)
    if is_instance(items, "pandas", "DataFrame"):
        columns = [column for _, column in items.items()]
    elif is_instance(items, "pandas", "Series", "Index") or is_instance(
        items, "pandas.api.extensions", "ExtensionArray"
    ):
        columns = [items]
    else:
        return
    for column in filter(_has_gaps_and_whole_floats, columns):
        name = getattr(column, "name", None)
        warn(
            f"the column {'' if name is None else f'{name!r} '}has floats that are all whole, and "
            "gaps, as pandas leaves integers that have a gap; 7.0 is another item than 7, so such "
            'ids may count twice; read the column with dtype="Int64", or use astype("Int64")'
        )


def _has_gaps_and_whole_floats(column: Any) -> bool:
    if getattr(column.dtype, "categories", column).dtype.kind != "f":
        return False
    numpy = sys.modules["numpy"]
    series = sys.modules["pandas"].Series(column, copy=False)
    has_gaps = has_values = False
    # Most columns of floats show a fraction in their first rows.
    for first in range(0, len(series), _ROWS_AT_ONCE):
        values = series.iloc[first : first + _ROWS_AT_ONCE].to_numpy(float, na_value=numpy.nan)
        gaps = numpy.isnan(values)
        if not (gaps | (numpy.floor(values) == values)).all() or numpy.isinf(values).any():
            return False
        has_gaps, has_values = has_gaps or gaps.any(), has_values or not gaps.all()
    return has_gaps and has_values
