import copy
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata, resources
from pathlib import Path

import cardinality_sketches as cs
import numpy as np
import pyarrow as pa
import pytest

GOLDEN = Path(__file__).parents[1] / "io" / "golden"


def sketch_of(items, *arguments, **options):
    sketch = cs.Sketch(*arguments, **options)
    sketch.update(items)
    return sketch


def golden_items(count):
    """Those of tests/io/golden.hpp."""
    return [(-i, f"é-{i}", i / 4, ("pair", i))[i % 4] for i in range(count)]


@pytest.mark.parametrize(
    "path",
    [each for each in sorted(GOLDEN.glob("*.v[12]")) if "sample" not in each.name],
    ids=lambda each: each.name,
)
def test_bytes_are_those_of_cpp(path):
    algorithm, count, *compact = path.stem.split("-")
    loaded = cs.Sketch.from_bytes(path.read_bytes())
    made = sketch_of(golden_items(int(count)), algorithm, loaded.precision, seed=2026)
    assert made == loaded
    if not (compact and path.suffix == ".v1"):  # That encoding is read, and no longer written.
        assert made.to_bytes(compact=bool(compact)) == path.read_bytes()


def test_bytes_are_those_of_the_tool(distinct):
    table = "id\n" + "".join(f"{n}\n" for n in range(5000))
    save = ["csv", "--column", "id", "--save", "-"]
    assert distinct(*save, stdin=table.encode()) == sketch_of(map(str, range(5000))).to_bytes()
    numbers = sketch_of(np.arange(5000))
    assert distinct(*save, "--integers", stdin=table.encode()) == numbers.to_bytes()
    assert int(distinct("merge", "-", stdin=numbers.to_bytes(compact=True))) == numbers.count()


@pytest.mark.parametrize("algorithm", cs.ALGORITHMS)
def test_every_algorithm_counts_copies_and_pickles(algorithm):
    sketch = sketch_of(pa.chunked_array([range(30_000), range(20_000, 50_000)]), algorithm, seed=5)
    assert sketch == sketch_of(np.arange(50_000), algorithm, seed=5)
    assert abs(sketch.estimate() / 50_000 - 1) < 4 * sketch.relative_error()
    assert sketch.bounds(0.5).lower < sketch.count() < sketch.bounds(0.5).upper
    assert (sketch.algorithm, sketch.seed) == (algorithm, 5)
    for twin in pickle.loads(pickle.dumps(sketch)), copy.copy(sketch), copy.deepcopy(sketch):
        assert twin == sketch
        twin.clear()
        assert twin != sketch
        assert twin.count() == 0


def test_the_default_is_the_readmes_sketch():
    sketch = cs.Sketch()
    assert (sketch.algorithm, sketch.precision, sketch.seed) == ("sparse_exaloglog", 11, 0)
    assert sketch.memory_usage() < 200
    assert repr(sketch) == "<Sketch of about 0 items: sparse_exaloglog, precision 11>"


def test_merging():
    a, b = sketch_of(range(6000)), sketch_of(range(4000, 9000))
    both = sketch_of(range(9000))
    assert a | b == both != a
    same = a
    a |= b
    a |= a
    assert same == both
    assert b.union(sketch_of(range(4000), precision=9)) == both.reduced(9)
    assert sketch_of([1], "martingale_exaloglog").mergeable() == sketch_of([1], "exaloglog")


@pytest.mark.parametrize("algorithm", ["sparse_exaloglog", "kmv"])
def test_overlaps(algorithm):
    a, b = sketch_of(range(6000), algorithm), sketch_of(range(4000, 9000), algorithm)
    bounds = a.overlap_bounds(b, 0.9999)
    for (lower, upper), truth in zip(bounds, (4000, 3000, 2000, 9000), strict=True):
        assert lower <= truth <= upper < 1.5 * truth
    assert all(
        ends.lower <= part <= ends.upper
        for part, ends in zip(a.overlap(b), bounds[:3], strict=True)
    )
    lower, upper = a.jaccard_bounds(b, 0.9999)
    assert lower <= min(a.jaccard(b), 2 / 9) <= max(a.jaccard(b), 2 / 9) <= upper < 0.3
    for first, second, truth in ((a, b, 1 / 3), (b, a, 2 / 5)):
        lower, upper = first.containment_bounds(second, 0.9999)
        shares = (first.containment(second), truth)
        assert truth / 1.5 < lower <= min(shares) <= max(shares) <= upper < 1.5 * truth


@pytest.mark.parametrize(
    ("call", "refusal", "words"),
    [
        (lambda: cs.Sketch("best"), cs.Error, 'no estimator is named "best"'),
        (lambda: cs.Sketch(11), TypeError, "use precision="),
        (lambda: cs.Sketch(precision=99), cs.Error, "99"),
        (lambda: cs.Sketch(precision=1.5), TypeError, "float"),
        (lambda: cs.Sketch(seed=-1), cs.Error, "seed -1"),
        (lambda: cs.Sketch().bounds(2), cs.Error, "confidence"),
        (lambda: cs.Sketch() | cs.Sketch(precision=12), cs.Error, "precision"),
        (lambda: cs.Sketch() | cs.Sketch(seed=1), cs.Error, "seed"),
        (lambda: cs.Sketch() | cs.Sketch("kmv"), cs.Error, "kmv"),
        (lambda: cs.Sketch() | cs.SketchMap(), TypeError, "not SketchMap"),
        (lambda: cs.Sketch.from_bytes("text"), TypeError, "str"),
        (lambda: cs.Sketch.from_bytes(cs.SketchMap().to_bytes()), cs.Error, "sketch_map"),
        (
            lambda: cs.Sketch.from_bytes(
                cs.Sketch("exaloglog", 20).to_bytes(True), max_memory=9999
            ),
            cs.Error,
            "limit",
        ),
    ],
)
def test_refusals_name_their_cause(call, refusal, words):
    with pytest.raises(refusal, match=words):
        call()


def test_damaged_bytes_are_refused():
    keyed = cs.SketchMap()
    keyed.add("key", 1)
    for sound in sketch_of(range(20)), keyed:
        data = sound.to_bytes()
        assert type(sound).from_bytes(bytearray(data)) == sound
        flipped = [data[:i] + bytes([data[i] ^ 4]) + data[i + 1 :] for i in range(len(data))]
        for damaged in [data + b"\0", *flipped, *(data[:i] for i in range(len(data)))]:
            with pytest.raises(cs.Error):
                type(sound).from_bytes(damaged)


@pytest.fixture
def eager_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


@pytest.mark.usefixtures("eager_switches")
def test_threads_may_share_a_sketch_and_a_map():
    # A large kmv keeps every item and keeps growing, so any lost or torn write would show.
    sketches = [cs.Sketch("kmv", 2**20) for _ in range(2)]
    keyed = cs.SketchMap()

    def work(part):
        items = np.arange(part * 5000, part * 5000 + 5000)
        ours, theirs = sketches[part % 2], sketches[1 - part % 2]
        ours.update(items[1:] if part % 3 else pa.chunked_array([items[1:9], items[9:]]))
        ours.add(items[0])
        ours |= theirs
        keyed.update(items % 1000, items if part % 3 else pa.chunked_array([items[:9], items[9:]]))
        assert cs.SketchMap.from_bytes(keyed.to_bytes()).count(7) >= 1

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(40)))
    everything = np.arange(200_000)
    assert sketches[0] | sketches[1] == sketch_of(everything, "kmv", 2**20)
    expected = cs.SketchMap()
    expected.update(everything % 1000, everything)
    assert keyed == expected


@pytest.mark.parametrize("step", [1, 2])
def test_update_lets_other_threads_run(step):
    # With so long an interval, the other thread runs only if `update` gives up the GIL.
    column = np.arange(2**22)[::step]
    sketch = cs.Sketch()
    waiting, ran = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: waiting.wait() and ran.set())
    before = sys.getswitchinterval()
    other.start()
    sys.setswitchinterval(1000)
    try:
        waiting.set()
        assert any(sketch.update(column) or ran.is_set() for _ in range(1000))
    finally:
        sys.setswitchinterval(before)
        other.join()


def test_a_generator_may_use_the_sketch_that_it_feeds():
    sketch = cs.Sketch("kmv", 2**17)
    sketch.update(sketch.add(-n) or n for n in range(1, 50_001))
    assert sketch.count() == 100_000


def test_the_package_is_typed_and_versioned():
    files = resources.files(cs)
    assert (files / "py.typed").is_file()
    assert (files / "_core.pyi").is_file()
    assert "BSD 2-Clause" in (files / "licences" / "xxHash.txt").read_text()
    assert (files / "licences" / "nanobind.txt").is_file()
    assert cs.__version__ == metadata.version("cardinality-sketches")
    assert metadata.requires("cardinality-sketches") is None
