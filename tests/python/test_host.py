"""Where the package meets the interpreter: threads at exit, imports, signals, pickle and typing."""

import copy
import datetime
import inspect
import os
import pickle
import signal
import sys
import threading
import types
import typing

import cardinality_sketches as cs
import numpy as np
import pyarrow as pa
import pytest

HOUR = datetime.timedelta(hours=1)
NOW = datetime.datetime(2026, 1, 1)


@pytest.mark.parametrize(
    "call",
    [
        "sketch.update(numpy.arange(2**16))",
        "sketch.update(n for n in range(99_999))",
        "sketch.add(uuid.UUID(int=1))",
        "sketch.update([now] * 9999)",
        "by_key.add(uuid.UUID(int=1), (now, 1))",
        "window.update([now] * 999, [now] * 999)",
        "time.sleep(0.05)",
    ],
)
def test_a_daemon_thread_may_be_in_a_call_when_python_ends(run_alone, call):
    run_alone(
        "import cardinality_sketches as cs, datetime, numpy, threading, time, uuid\n"
        "now, started = datetime.datetime.now(), threading.Event()\n"
        "def work(sketch, by_key, window):\n"
        f"    while True: {call}; started.set()\n"
        "for _ in range(8):\n"
        "    held = cs.Sketch(), cs.SketchMap(), cs.SlidingWindow(datetime.timedelta(1))\n"
        "    threading.Thread(target=work, args=held, daemon=True).start()\n"
        "started.wait()"
    )


def test_a_module_may_be_half_imported(monkeypatch):
    for name in "numpy", "numpy.ma", "pandas", "pandas.api.extensions", "polars":
        monkeypatch.setitem(sys.modules, name, types.ModuleType(name))
    by_key = cs.SketchMap()
    by_key.update([bytearray(b"k")] * 2, [1, NOW])
    assert by_key.count("k") == 2


class Alarm(Exception):
    pass


@pytest.fixture
def alarm():
    """Returns a call that makes a signal's handler raise `Alarm` soon."""

    def ring(*_):
        raise Alarm

    before = signal.signal(signal.SIGALRM, ring)
    yield lambda: signal.setitimer(signal.ITIMER_REAL, 0.2)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, before)


BATCH = pa.record_batch({"x": np.arange(10**6)})


# Each has so many rows that a call which cannot be stopped would run for many minutes.
@pytest.mark.parametrize(
    "make",
    [
        lambda: np.broadcast_to(np.int64(7), 2**50),
        lambda: pa.Array.from_buffers(pa.binary(0), 2**50, [None, pa.py_buffer(b"")]),
        lambda: pa.chunked_array([BATCH["x"]] * 200_000),
    ],
)
def test_a_signal_stops_an_update(alarm, make):
    first, second = make(), make()
    for update in (
        lambda: cs.Sketch().update(first),
        lambda: cs.Sketch("martingale_exaloglog").update(first),
        lambda: cs.SketchMap().update(first, second),
        lambda: cs.SlidingWindow(HOUR).update(first, NOW),
    ):
        with pytest.raises(Alarm):
            alarm()
            update()


def test_ctrl_c_stops_a_stream_and_stays_an_interrupt():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    sketch = cs.Sketch()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        sketch.update(
            pa.RecordBatchReader.from_batches(BATCH.schema, (BATCH for _ in range(2**60)))
        )
    signal.signal(signal.SIGINT, before)
    assert sketch.count() == 0


def test_a_signal_ends_the_wait_for_a_long_call_which_goes_on(alarm):
    large, target = cs.SketchMap(), cs.SketchMap()
    large.update(np.arange(50_000), np.arange(50_000))
    may_end = threading.Event()

    def slow_merge(ours, theirs):
        may_end.wait()
        ours.merge(theirs)

    with pytest.raises(Alarm):
        alarm()
        target._beside(large, slow_merge)
    may_end.set()
    assert target == large
    with pytest.raises(cs.Error, match="precision"):
        cs.SketchMap(precision=9).merge(large)


class Named:
    __slots__ = ()

    def named(self):
        self.name = ["ann"]
        return self


class NamedSketch(Named, cs.Sketch):
    def __init__(self, needed):
        super().__init__()


class NamedMap(Named, cs.SketchMap):
    __slots__ = ("name", "unset")


class NamedWindow(Named, cs.SlidingWindow):
    pass


@pytest.mark.parametrize("made", [NamedSketch(1), NamedMap(), NamedWindow(HOUR)], ids=repr)
def test_a_subclass_keeps_its_attributes(made):
    made.named()
    for twin in pickle.loads(pickle.dumps(made)), copy.deepcopy(made), copy.copy(made), made | made:
        assert type(twin) is type(made)
        assert twin == made
        assert twin.name == ["ann"]
    assert copy.deepcopy(made).name is not made.name


def test_every_type_hint_can_be_resolved():
    classes = [each for each in vars(cs).values() if inspect.isclass(each)]
    functions = [
        member.fget if isinstance(member, property) else member
        for each in classes
        for _, member in inspect.getmembers(each)
        if inspect.isfunction(member) or inspect.ismethod(member) or isinstance(member, property)
    ]
    assert cs.Sketch.merge in functions
    for each in classes + functions:
        typing.get_type_hints(each)
