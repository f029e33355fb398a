import collections
import pickle

import cardinality_sketches as cs
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from test_sketch import GOLDEN, sketch_of

ROWS = 40_000


def map_of(keys, items, *arguments, **options):
    made = cs.SketchMap(*arguments, **options)
    made.update(keys, items)
    return made


def forms(values, cut):
    whole = pa.array(values)
    mask = [value is None for value in values]
    full = np.array([values[1] if value is None else value for value in values])
    series = pd.Series(whole, dtype=pd.ArrowDtype(whole.type))
    chunks = pa.chunked_array([whole[:cut], whole[cut:]])
    return [
        values,
        whole,
        chunks,
        whole.dictionary_encode(),
        pl.Series(values),
        series,
        np.ma.array(full, mask=mask),
    ]


@pytest.mark.parametrize("key_of", [lambda n: n * n % 500 - 9, lambda n: f"/pagé/{n * n % 500}"])
@pytest.mark.parametrize("algorithm", ["sparse_exaloglog", "hyperloglog_plus_plus"])
def test_each_key_has_the_sketch_of_its_items_however_they_are_held(key_of, algorithm):
    keys = [None if n % 11 == 0 else key_of(n) for n in range(ROWS)]
    items = [None if n % 13 == 0 else n // 3 for n in range(ROWS)]
    looped = cs.SketchMap(algorithm)
    groups = collections.defaultdict(list)
    for key, item in zip(keys, items, strict=True):
        looped.add(key, item)
        if key is not None and item is not None:
            groups[key].append(item)
    assert sorted(looped) == sorted(groups)
    assert all(looped.sketch(key) == sketch_of(own, algorithm) for key, own in groups.items())
    for key_column in forms(keys, 100):
        for item_column in forms(items, 35_000):
            assert map_of(key_column, item_column, algorithm).to_bytes() == looped.to_bytes()


def test_reading_and_erasing():
    visitors = map_of(["/b", "/a", "/c", "/c", b"\xff"], [1, 1, 1, 2, 3])
    assert [(key, round(count)) for key, count in visitors.top(3)] == [
        ("/c", 2),
        ("/a", 1),
        ("/b", 1),
    ]
    assert list(visitors.estimates()) == ["/c", "/a", "/b", b"\xff"]
    assert (visitors.count("/c"), visitors.count(b"/c"), visitors.count("/z")) == (2, 2, 0)
    assert visitors.bounds("/c", 0.5) == visitors.sketch("/c").bounds(0.5)
    assert visitors.total() == sketch_of([1, 2, 3])
    assert ("/a" in visitors, "/z" in visitors, len(visitors)) == (True, False, 4)
    assert (visitors.erase("/a"), visitors.erase("/a"), len(visitors)) == (True, False, 3)
    assert repr(visitors) == "<SketchMap of 3 keys: sparse_exaloglog, precision 11>"
    visitors.clear()
    assert visitors == cs.SketchMap()


@pytest.mark.parametrize("keys", [["a", "b", "a"], [-1, 2, -1], [2**63, 2, 2**63]])
def test_merging_and_pickling(keys):
    whole = map_of(keys, [1, 2, 3])
    first, second = map_of(keys[:1], [1]), map_of(keys[1:], [2, 3])
    nothing = pickle.loads(pickle.dumps(cs.SketchMap()))
    assert nothing | first | nothing | second == whole != first
    first.merge_sketch(keys[0], sketch_of([3]))
    first.update(pa.chunked_array([[2], [2]]) if keys[1] == 2 else iter(["b", "b"]), [2, 2])
    assert pickle.loads(pickle.dumps(first)) == whole


@pytest.mark.parametrize(
    "path",
    [each for each in sorted(GOLDEN.glob("*.v[34]")) if "window" not in each.name],
    ids=lambda each: each.name,
)
def test_bytes_are_those_of_cpp(path):
    _, algorithm, key_type, *compact = path.stem.split("-")
    names = {"bytes2": "2 bytes", "tuple": "(date, text, (uint64, duration[ms]))"}
    key_type = names.get(key_type, key_type)
    loaded = cs.SketchMap.from_bytes(path.read_bytes())
    assert (loaded.algorithm, loaded.key_type, len(loaded)) == (algorithm, key_type, 7)
    rebuilt = cs.SketchMap(algorithm, loaded.precision, loaded.seed, key_type=key_type)
    for key in loaded:
        rebuilt.merge_sketch(key, loaded.sketch(key))
    assert rebuilt.to_bytes(compact=bool(compact)) == path.read_bytes()


def test_bytes_are_those_of_the_tool(distinct):
    frame = pl.DataFrame({"page": [f"p{n * n % 70}" for n in range(9000)], "user": range(9000)})
    visitors = map_of(frame["page"], frame["user"])
    save = ["csv", "--column", "user", "--by", "page", "--integers", "--save", "-"]
    assert distinct(*save, stdin=frame.write_csv().encode()) == visitors.to_bytes()
    ((page, _),) = visitors.top(1)
    printed = distinct("merge", "--top", 1, "-", stdin=visitors.to_bytes(compact=True))
    assert printed.decode() == f"{page}\t{visitors.count(page)}\n"


def test_a_negative_key_never_stands_for_a_large_one():
    signed, unsigned = map_of([-1], [1]), map_of(np.array([2**64 - 1]), [1])
    assert (signed.key_type, unsigned.key_type) == ("int64", "uint64")
    assert (signed.count(2**64 - 1), unsigned.count(-1), unsigned.count(np.uint64(2**64 - 1))) == (
        0,
        0,
        1,
    )
    for call in (
        lambda: signed.update(np.array([2**64 - 1]), [2]),
        lambda: unsigned.update(np.array([-1], "int8"), [2]),
        lambda: signed.merge(unsigned),
        lambda: unsigned.merge(signed),
    ):
        with pytest.raises(OverflowError, match=r"negative keys|key_type, uint64"):
            call()
    assert (signed, unsigned) == (map_of([-1], [1]), map_of([2**64 - 1], [1]))


def test_the_key_type_does_not_depend_on_batches_or_order():
    keys = np.array([*range(ROWS), 2**63], "uint64")
    whole = map_of(keys, keys)
    small, large = map_of(keys[:-1], keys[:-1]), map_of(keys[-1:], keys[-1:])
    assert whole == map_of(keys, keys.tolist()) == small | large == large | small
    small.add(2**63, 2**63)
    assert small == whole


@pytest.mark.parametrize("items", [[None, 2], pa.array([None, 2])])
def test_the_key_of_a_skipped_row_does_not_matter(items):
    assert map_of([2**63, 1], items) == map_of([1], [2])
    assert map_of([1000, 1], items, key_type="int8").count(1) == 1


@pytest.mark.parametrize("filled", [False, True])
@pytest.mark.parametrize(
    ("call", "refusal", "words"),
    [
        (lambda m: m.update([1, 2], [1]), ValueError, "the items end after 1 rows"),
        (
            lambda m: m.update(np.arange(ROWS), range(ROWS + 1)),
            ValueError,
            "the keys end after 40000",
        ),
        (lambda m: m.update([], [1]), ValueError, "the keys end after 0"),
        (lambda m: m.update(*[iter([1, 2])] * 2), ValueError, "one stream"),
        (lambda m: m.update(*[pa.table({"x": [1]}).to_reader()] * 2), ValueError, "one stream"),
        (lambda m: m.update("ab", [1, 2]), TypeError, "bare str"),
        (lambda m: m.update([1, "a"], [1, 2]), TypeError, "mixed"),
        (lambda m: m.update([*range(32_768), "a"], range(32_769)), TypeError, "given a text"),
        (lambda m: m.update([-1, 2**63], [1, 2]), OverflowError, "negative keys"),
        (lambda m: m.update(np.array([0.5]), [1]), TypeError, "of float64"),
        (lambda m: m.update([1, 2], [1, object()]), TypeError, "type object"),
        (lambda m: m.add(0.5, 1), TypeError, "type float"),
        (lambda m: m.add(2**64, 1), OverflowError, "64 bits"),
        (lambda m: m.merge(cs.SketchMap(precision=12)), cs.Error, "precision"),
        (lambda m: m.merge(cs.SketchMap("exaloglog", 11)), cs.Error, "algorithm"),
        (lambda m: m.merge_sketch(1, cs.Sketch(seed=1)), cs.Error, "seed"),
        (lambda m: m.top(-1), ValueError, "-1 keys"),
    ],
)
def test_a_refusal_changes_nothing(filled, call, refusal, words):
    keyed = map_of([7], [7]) if filled else cs.SketchMap()
    before = keyed.to_bytes()
    with pytest.raises(refusal, match=words):
        call(keyed)
    assert keyed.to_bytes() == before


@pytest.mark.parametrize(
    ("call", "refusal", "words"),
    [
        (lambda: map_of([7], [7]).update(np.array([1], "M8[D]"), [1]), TypeError, "of date"),
        (lambda: map_of([7], [7]).count("7"), TypeError, "integers for keys"),
        (lambda: map_of(["7"], [7]).update([7], [7]), TypeError, "texts for keys"),
        (lambda: map_of(["7"], [7]).update(range(ROWS), range(ROWS)), TypeError, "texts for keys"),
        (lambda: map_of([256], [1], key_type="uint8"), OverflowError, "uint8"),
        (lambda: map_of([1], [1]) | map_of([1], [1], key_type="int8"), cs.Error, "key_type int64"),
        (lambda: cs.SketchMap(key_type="float"), ValueError, "keys of float"),
        (lambda: cs.SketchMap("martingale_exaloglog"), cs.Error, "martingale"),
        (lambda: cs.SketchMap.from_bytes(cs.Sketch().to_bytes()), cs.Error, "sparse_exaloglog"),
        (
            lambda: cs.SketchMap.from_bytes(
                map_of(range(999), range(999)).to_bytes(), max_memory=20_000
            ),
            cs.Error,
            "limit",
        ),
    ],
)
def test_other_refusals(call, refusal, words):
    with pytest.raises(refusal, match=words):
        call()
