import json
import pickle
import threading
import warnings
from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import cardinality_sketches as cs
import numpy
import pandas
import polars
import pyarrow
import pytest

GOLDEN = Path(__file__).parents[1] / "io" / "golden"
NOON = datetime(2026, 3, 1, 12, tzinfo=timezone.utc)
SECOND, HOUR = timedelta(seconds=1), timedelta(hours=1)
ROWS = 70_000  # More than one batch.
ITEMS = [None if row % 11 == 0 else row % 50_000 for row in range(ROWS)]
TIMES = [
    None if row % 13 == 0 else NOON + timedelta(milliseconds=row * 7919 % 5_000_000)
    for row in range(ROWS)
]
NAIVE = [time and time.replace(tzinfo=None) for time in TIMES]


@pytest.fixture(scope="module")
def by_rows():
    window = cs.SlidingWindow(HOUR, precision=8)
    for item, time in zip(ITEMS, TIMES, strict=True):
        window.add(item, time)
    return window


def test_a_length_covers_its_ticks():
    window = cs.SlidingWindow(HOUR)
    assert window.newest is None
    window.add("ann", NOON + timedelta(milliseconds=999))
    window.update(["bo", None, "cy"], NOON + 60 * SECOND)
    assert window.newest == NOON + 60 * SECOND
    assert [window.last(n * SECOND, NOON).count() for n in (0, 1, 60, 61)] == [0, 2, 2, 3]
    assert window.last(HOUR, NOON + HOUR).bounds().lower == pytest.approx(2, abs=0.01)
    window.advance(NOON + HOUR)
    assert window.last(HOUR, NOON).count() == 2
    window.clear()
    assert window == cs.SlidingWindow(HOUR)


def test_the_sketch_is_that_of_the_items(by_rows):
    end = by_rows.newest
    expected = cs.Sketch("ultraloglog", 8)
    rows = zip(ITEMS, TIMES, strict=True)
    expected.update(item for item, time in rows if time and time >= end - 599 * SECOND)
    assert by_rows.last(600 * SECOND, NOON).sketch() == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda: TIMES,
        lambda: iter(NAIVE),
        lambda: [time and time.astimezone(timezone(5 * HOUR)) for time in TIMES],
        lambda: numpy.array(NAIVE, dtype="datetime64[ns]"),
        lambda: numpy.array(NAIVE, dtype="datetime64[s]"),
        lambda: pyarrow.array(TIMES, pyarrow.timestamp("ms", "Europe/Oslo")),
        lambda: pyarrow.array(TIMES).dictionary_encode(),
        lambda: pyarrow.chunked_array([TIMES[:100], TIMES[100:]]),
        lambda: pandas.Series(NAIVE),
        lambda: pandas.Series(TIMES).dt.tz_convert("Asia/Tokyo"),
        lambda: polars.Series(TIMES),
    ],
)
def test_times_give_the_same_bytes_however_they_are_held(by_rows, make):
    for items in (ITEMS, pyarrow.array(ITEMS)):
        window = cs.SlidingWindow(HOUR, precision=8)
        window.update(items, make())
        assert window.to_bytes() == by_rows.to_bytes()


def test_dates_and_times_before_1970():
    a, b = (cs.SlidingWindow(timedelta(days=2)) for _ in range(2))
    a.update([1, 2], pyarrow.array([date(1969, 12, 30), date(1969, 12, 31)]))
    b.add(1, date(1969, 12, 30))
    b.add(2, numpy.datetime64("1969-12-31T00:00:00.999999999"))
    assert a == b
    assert a.newest == datetime(1969, 12, 31, tzinfo=timezone.utc)


def test_it_is_stored_and_merged(by_rows, distinct):
    assert pickle.loads(pickle.dumps(by_rows)) == by_rows
    assert cs.SlidingWindow(HOUR, 8) | by_rows == by_rows
    found = json.loads(distinct("inspect", "--json", "-", stdin=by_rows.to_bytes(compact=True)))
    assert found["count"] == by_rows.last(HOUR, NOON).count()
    assert found["newest_tick"] == by_rows.newest.timestamp()


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("sliding_window*")), ids=lambda each: each.name)
def test_bytes_are_those_of_cpp(path):
    window = cs.SlidingWindow.from_bytes(path.read_bytes())
    assert window.tick == (SECOND / 1000 if "milli" in path.name else SECOND)
    assert window.to_bytes(compact="compact" in path.name) == path.read_bytes()


def test_refusals_name_their_cause_and_change_nothing(by_rows):
    window = by_rows.copy()
    later = NOON + 9 * HOUR
    keyed = (GOLDEN / "sketch_map-sliding_window-text.v3").read_bytes()
    for error, words, call in [
        (cs.Error, "3601 ticks", lambda: window.last(HOUR + SECOND, NOON)),
        (cs.Error, "negative", lambda: window.last(-SECOND / 1000, NOON)),
        (TypeError, "timedelta", lambda: window.last(60, NOON)),
        (TypeError, "fromtimestamp", lambda: window.add(1, 1.7e9)),
        (TypeError, "fromtimestamp", lambda: window.update([1], 1_700_000_000)),
        (TypeError, "fromtimestamp", lambda: window.update(ITEMS, [later] * (ROWS - 1) + [7])),
        (cs.Error, "int64 cannot be the times", lambda: window.update([1], numpy.array([7]))),
        (cs.Error, "duration cannot", lambda: window.update([1], pyarrow.array([HOUR]))),
        (ValueError, "times end after", lambda: window.update(ITEMS, [later] * (ROWS - 1))),
        (cs.Error, "span", lambda: window.merge(cs.SlidingWindow(2 * HOUR, 8))),
        (cs.Error, "tick", lambda: window.merge(cs.SlidingWindow(HOUR, 8, tick=SECOND / 1000))),
        (cs.Error, "span has", lambda: cs.SlidingWindow(timedelta.max)),
        (cs.Error, "a tick is", lambda: cs.SlidingWindow(HOUR, tick=2 * SECOND)),
        (cs.Error, "checksum", lambda: cs.SlidingWindow.from_bytes(keyed[:-1] + b"?")),
        (cs.Error, "sketch_map", lambda: cs.SlidingWindow.from_bytes(keyed)),
        (cs.Error, "map of windows", lambda: cs.SketchMap.from_bytes(keyed)),
        (cs.Error, "limit", lambda: cs.SlidingWindow.from_bytes(window.to_bytes(), max_memory=99)),
    ]:
        with pytest.raises(error, match=words):
            call()
    assert window == by_rows


def test_threads_may_share_it(by_rows):
    window = cs.SlidingWindow(HOUR, 8)
    items, times = pyarrow.array(ITEMS), pyarrow.array(TIMES)

    def feed(start):
        for first in range(start, ROWS, 4000):
            window.update(items[first : first + 1000], times[first : first + 1000])
            window.last(HOUR, NOON).count()

    threads = [threading.Thread(target=feed, args=(start,)) for start in range(0, 4000, 1000)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert window == by_rows


def test_a_question_about_the_past_gets_a_warning():
    newest, week = datetime(2026, 3, 20), timedelta(days=7)
    window = cs.SlidingWindow(4 * week)
    with warnings.catch_warnings(action="error"):
        window.last(week, newest - 99 * week)
        window.add("ann", newest)
        window.last(week, newest + week)
        window.last(week, newest - week / 10)
    with pytest.warns(UserWarning, match="before the newest time"):
        assert window.last(week, newest - week / 9).count() == 1
