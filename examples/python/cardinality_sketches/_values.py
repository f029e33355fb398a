"""Converts other Python values to None, int, float, str, bytes or tuples, for hashing.

The compiled part handles those types itself, and calls this module for all others. Stored sketches
depend on these rules, so they never change.
"""

import dataclasses
import datetime
import decimal
import sys
import uuid
from typing import Any

_EPOCH = datetime.datetime(1970, 1, 1)
_WORD = 2**64
_NANOSECONDS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9, "m": 60 * 10**9}
_NANOSECONDS |= {"h": 3600 * 10**9, "D": 86_400 * 10**9, "W": 604_800 * 10**9}


def is_instance(value: object, module: str, *names: str) -> bool:
    """Whether `value` is an instance of one of the types `names` in `module`, never importing it.

    If the module is not imported, no value can have its types. If another thread is still importing
    it, some of `names` may be missing.
    """
    found = sys.modules.get(module)
    return found is not None and isinstance(
        value, tuple(getattr(found, name, ()) for name in names)
    )


def plain(value: Any) -> object:
    """Converts an item to a type that the compiled part hashes, or raises TypeError."""
    if _is_null(value):
        return None
    if isinstance(value, int):
        return _wide(value)
    if isinstance(value, decimal.Decimal):
        return _decimal(value)
    if is_time(value) or _is_length(value):
        return _wide(_nanoseconds(value))
    if isinstance(value, uuid.UUID):
        return value.bytes
    if isinstance(value, bytearray | memoryview):
        return bytes(value)
    is_record = is_instance(value, "numpy", "void") or is_instance(value, "numpy.ma", "mvoid")
    if is_record and value.dtype.names is not None:
        return tuple(value)
    if is_instance(value, "numpy", "integer", "bool_", "float16", "float32", "void"):
        return value.item()
    raise TypeError(
        f"a value of type {type(value).__name__} cannot be counted; an item is a number, a text, "
        "bytes, a date, a time span, a UUID or a tuple of items"
    )


def plain_value(value: Any) -> object:
    """Converts to a number, a text, bytes or None, for uses in which the value's type matters."""
    if _is_null(value):
        return None
    if isinstance(value, int):
        return value
    is_number = is_instance(value, "numpy", "integer", "bool_", "float16", "float32")
    if (is_number and not _is_length(value)) or isinstance(value, bytearray | memoryview):
        return plain(value)
    raise TypeError(f"expected a number, a text or bytes, and not a {type(value).__name__}")


@dataclasses.dataclass(frozen=True)
class Ticks:
    """A time key as C++ stores it. Users get one back only if no Python type can hold the time.

    `sort` is 1 for a duration, 2 for the system clock and 3 for another clock. A tick is `numerator
    / denominator` seconds.
    """

    sort: int
    count: int
    numerator: int
    denominator: int


def plain_key(value: Any) -> object:
    """Converts a key to None, an int, bytes or `Ticks`, or raises TypeError."""
    if _is_null(value):
        return None
    if is_time(value) or _is_length(value):
        return _ticks(value)
    if isinstance(value, int | Ticks):
        return value
    if is_instance(value, "numpy", "integer", "bool_") or isinstance(
        value, bytearray | memoryview | uuid.UUID
    ):
        return plain(value)
    raise TypeError(
        "a key is an integer, a text, a time or a tuple of those, and this is of type "
        + type(value).__name__
    )


def plain_group_key(value: Any) -> object:
    """As `plain_key`, for a `by` column: a time becomes the pair of its Arrow format and ticks."""
    if isinstance(value, tuple):
        raise TypeError("a key here cannot be a tuple; give each member a column of its own")
    key = plain_key(value)
    if not isinstance(key, Ticks):
        return key
    if key.numerator > 1:
        if not -(2**31) <= key.count < 2**31:
            raise OverflowError(f"the date {value} is over 2**31 days from 1970")
        return "tdD", key.count
    unit = {1: "s", 10**3: "m", 10**6: "u", 10**9: "n"}[key.denominator]
    zone = "" if getattr(value, "tzinfo", None) is None else "UTC"
    return f"tD{unit}" if key.sort == 1 else f"ts{unit}:{zone}", key.count


def _ticks(value: Any) -> Ticks:
    """Converts to ticks of the value's own unit: days for a date, microseconds for a datetime."""
    if is_instance(value, "pandas", "Timestamp", "Timedelta"):
        value = value.to_numpy()
    if is_instance(value, "numpy", "datetime64", "timedelta64"):
        unit = sys.modules["numpy"].datetime_data(value.dtype)[0]
        is_date = is_time(value) and unit in "DWMY"
        per_second = {"ms": 10**3, "us": 10**6, "ns": 10**9}.get(unit, 1)
    else:
        is_date = is_time(value) and not isinstance(value, datetime.datetime)
        per_second = 10**6
    seconds, per_second = (86_400, 1) if is_date else (1, per_second)
    count = _nanoseconds(value) * per_second // (seconds * 10**9)
    if not -(2**63) <= count < 2**63:
        raise OverflowError(f"the time {value} has over 2**63 ticks")
    return Ticks(2 if is_time(value) else 1, count, seconds, per_second)


def time_of(fields: tuple[int, int, int, int]) -> object:
    """The inverse of `_ticks`. A datetime has no zone, and is in UTC."""
    sort, count, numerator, denominator = fields
    microseconds, rest = divmod(count * numerator * 10**6, denominator)
    if sort == 3 or rest:
        return Ticks(*fields)
    try:
        length = datetime.timedelta(microseconds=microseconds)
        if sort == 1:
            return length
        return (_EPOCH + length).date() if numerator % 86_400 == 0 else _EPOCH + length
    except OverflowError:
        return Ticks(*fields)


def halves_of(number: int) -> tuple[int, int, bool]:
    """Splits a 128-bit integer into its high and low 64 bits, and whether it is negative."""
    if not -(2**127) <= number < 2**128:
        raise OverflowError("an integer key must fit 64 bits, or 128 in a map of such")
    return number // _WORD % _WORD, number % _WORD, number < 0


def integer_of(halves: tuple[int, int, bool]) -> int:
    """The inverse of `halves_of`."""
    high, low, is_signed = halves
    return (high - _WORD if is_signed and high >> 63 else high) * _WORD + low


def is_time(value: object) -> bool:
    """Whether `value` is a date, a datetime or a NumPy datetime64."""
    return isinstance(value, datetime.date) or is_instance(value, "numpy", "datetime64")


def _is_length(value: object) -> bool:
    return isinstance(value, datetime.timedelta) or is_instance(value, "numpy", "timedelta64")


def time_in_microseconds(value: Any) -> int | None:
    """The microseconds since 1970, rounded down, or None for a NULL."""
    if _is_null(value):
        return None
    if not is_time(value):
        raise TypeError(
            f"a time is a datetime, and this is of type {type(value).__name__}; for seconds since "
            "1970 use datetime.fromtimestamp(seconds, timezone.utc)"
        )
    count = _nanoseconds(value) // 1000
    if not -(2**63) <= count < 2**63:
        raise OverflowError(f"the time {value} is over 2**63 microseconds from 1970")
    return count


def length_in_microseconds(name: str, value: Any) -> int:
    """The microseconds in a timedelta, rounded away from 0 and clamped to 64 bits."""
    if not _is_length(value) or _is_null(value):
        raise TypeError(f"the {name} is a timedelta, and not {value!r}")
    nanoseconds = _nanoseconds(value)
    count = min((abs(nanoseconds) + 999) // 1000, 2**63 - 1)
    return -count if nanoseconds < 0 else count


def _is_null(value: Any) -> bool:
    if is_instance(value, "numpy", "datetime64", "timedelta64"):
        return bool(value != value)
    marks = (("pandas", "NA"), ("pandas", "NaT"), ("numpy.ma", "masked"))
    return value is None or any(
        value is getattr(sys.modules.get(module), name, None) for module, name in marks
    )


def _wide(number: int) -> int | tuple[int, int]:
    """`number` itself if it fits int64, or else its low and high halves, as C++ hashes it."""
    if -(2**63) <= number < 2**63:
        return number
    if not -(2**127) <= number < 2**128:
        raise OverflowError("an integer must fit 128 bits to be counted")
    return number % _WORD, number // _WORD % _WORD


def _decimal(value: decimal.Decimal) -> object:
    """Converts to the item of an equal Arrow decimal. Trailing zeros make no difference."""
    negative, digits, exponent = value.as_tuple()
    if isinstance(exponent, str):
        raise ValueError(f"the decimal {value} is not finite, and cannot be counted")
    text = "".join(map(str, digits)).rstrip("0")
    if not text:
        return 0
    number = -int(text) if negative else int(text)
    exponent += len(digits) - len(text)
    if 0 <= exponent < 39 and -(2**127) <= number * 10**exponent < 2**127:
        return _wide(number * 10**exponent)
    return _wide(number), exponent


def _nanoseconds(value: datetime.date | datetime.timedelta) -> int:
    """The nanoseconds of a length, or since 1970. A time without a zone is UTC, as in Arrow."""
    if is_instance(value, "numpy", "datetime64", "timedelta64"):
        return _numpy_nanoseconds(value)
    if is_instance(value, "pandas", "Timestamp", "Timedelta"):
        return _numpy_nanoseconds(value.to_numpy())  # type: ignore[union-attr]
    if isinstance(value, datetime.datetime):
        value = value.replace(tzinfo=None) - _EPOCH - (value.utcoffset() or datetime.timedelta())
    elif isinstance(value, datetime.date):
        value = value - _EPOCH.date()
    return value // datetime.timedelta(microseconds=1) * 1000


def _numpy_nanoseconds(value: Any) -> int:
    unit, steps = sys.modules["numpy"].datetime_data(value.dtype)
    if unit in ("Y", "M") and value.dtype.kind == "M":
        return _numpy_nanoseconds(value.astype("datetime64[D]"))
    if unit not in _NANOSECONDS:
        raise TypeError(f"a {value.dtype} cannot be counted, since it has no whole nanoseconds")
    return int(value.astype("int64")) * int(steps) * _NANOSECONDS[unit]
