from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta, timezone

from . import _core
from ._columns import Column, open_column
from ._guarded import Guarded
from ._sketch import Interval, Sketch, check_numbers, open_items, rounded
from ._values import is_time, length_in_microseconds, time_in_microseconds
from ._warnings import warn


def _time_column(times: Iterable[object]) -> _core.Column:
    return _core.time_column(map(time_in_microseconds, times))


def _known_time(now: object) -> int:
    time = time_in_microseconds(now)
    if time is None:
        raise TypeError(f"now is a datetime, and not {now!r}")
    return time


class SlidingWindow(Guarded[_core.Window]):
    """Counts the distinct items of the recent past, for any length up to its span.

    Times are rounded down to `tick`: a second, a millisecond or a microsecond. They may come in any
    order, and a time without a zone is in UTC. The newest time is the window's clock, so one time
    far in the future empties the window. The default precision has a typical error of 1%. It is
    thread-safe.
    """

    __slots__ = ()
    _load = staticmethod(_core.load_window)

    def __init__(
        self,
        span: timedelta,
        precision: int = 12,
        seed: int = 0,
        *,
        tick: timedelta = timedelta(seconds=1),
    ) -> None:
        check_numbers(precision, seed)
        lengths = length_in_microseconds("span", span), length_in_microseconds("tick", tick)
        super().__init__(_core.make_window(precision, *lengths, seed))

    @property
    def span(self) -> timedelta:
        """The longest length that `last` takes."""
        return timedelta(microseconds=self._held.span)

    @property
    def tick(self) -> timedelta:
        """The unit of its times."""
        return timedelta(microseconds=self._held.tick)

    @property
    def precision(self) -> int:
        """The size parameter. Adding 2 halves the error, and takes up to four times the memory."""
        return self._held.precision

    @property
    def seed(self) -> int:
        """The seed of the hash function."""
        return self._held.seed

    @property
    def newest(self) -> datetime | None:
        """The latest time that it was given, in UTC."""
        with self._lock:
            ticks = self._held.newest_tick()
        epoch = datetime(1970, 1, 1, tzinfo=timezone.utc)
        return None if ticks is None else epoch + ticks * self.tick

    def add(self, item: object, time: date | None) -> None:
        """Counts `item` as seen at `time`, unless either is None."""
        if (known := time_in_microseconds(time)) is not None:
            with self._lock:
                self._held.add(item, known)

    def update(self, items: Column, times: Column | date) -> None:
        """Counts a column, as `Sketch.update` takes it, at one time or at a column of times.

        It skips a row whose item or time is NULL. If a value is rejected, the window is unchanged.
        After an interrupt or a `MemoryError`, some rows may have been counted.
        """
        if items is times and isinstance(items, Iterator):
            raise ValueError("one stream cannot be both columns, since it is read only once")
        item_column = open_items(items, self.seed)
        is_one_time = is_time(times) or isinstance(times, int | float | None)
        when = _known_time(times) if is_one_time else open_column(times, _time_column)
        if item_column.is_whole() and (isinstance(when, int) or when.is_short()):
            with self._lock:
                self._held.update(item_column, when)
        else:
            other = SlidingWindow(self.span, self.precision, self.seed, tick=self.tick)
            other._held.update(item_column, when)
            self.merge(other)

    def last(self, length: timedelta, now: date) -> Recent:
        """The items in the last `length` of time, up to the later of `now` and `newest`.

        A window cannot answer for the past, so it warns if `now` lies well before `newest`.
        """
        microseconds, end = length_in_microseconds("length", length), _known_time(now)
        recent = Recent(self, microseconds, end)
        with self._lock:
            newest = self._held.newest_tick()
        if newest is not None and 10 * (newest * self._held.tick - end) > microseconds:
            warn(
                "now lies before the newest time of this window, so the count is that of the "
                "length up to the newest time; to count past periods, keep a sketch for each day "
                "or hour in a SketchMap, and merge those"
            )
        return recent

    def advance(self, now: date) -> None:
        """Moves the clock to `now` if that is later, and forgets what has left the span."""
        with self._lock:
            self._held.advance(_known_time(now))

    def clear(self) -> None:
        """Forgets every item, and the clock."""
        with self._lock:
            self._held.clear()

    def shrink_to_fit(self) -> None:
        """Frees the memory that forgotten items still take."""
        with self._lock:
            self._held.shrink_to_fit()

    def relative_error(self) -> float:
        """The standard error at this precision, as a fraction of the count."""
        return self._held.relative_error()

    def __repr__(self) -> str:
        return f"<SlidingWindow of {self.span}: precision {self.precision}>"


class Recent:
    """A view of a window's items in one range of time. Each call reads its current contents."""

    __slots__ = ("_time_range", "_window")

    def __init__(self, window: SlidingWindow, length: int, now: int) -> None:
        with window._lock:
            window._held.check(length, now)
        self._window = window
        self._time_range = length, now

    def count(self) -> int:
        """The estimate, rounded."""
        return rounded(self.estimate())

    def estimate(self) -> float:
        """The estimated number of distinct items."""
        with self._window._lock:
            return self._window._held.estimate(*self._time_range)

    def bounds(self, confidence: float = 0.95) -> Interval:
        """An interval that holds the true count with probability `confidence`."""
        with self._window._lock:
            return Interval(*self._window._held.bounds(*self._time_range, confidence))

    def sketch(self) -> Sketch:
        """Exactly the "ultraloglog" that these items would have made."""
        with self._window._lock:
            return Sketch._around(self._window._held.sketch(*self._time_range))
