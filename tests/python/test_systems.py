"""Other systems' sketches, unions of columns, and set operations."""

import base64
import pickle

import cardinality_sketches as cs
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from test_sketch import sketch_of

SYSTEMS = cs.FORMATS[1:]


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("count", [0, 3, 20_000])
def test_bytes_and_texts_are_those_of_the_tool(distinct, system, count):
    texts = [f"item-{n}" for n in range(count)]
    save = ["count", "--format", system, "--threads", 1, "--save", "-"]
    stored = distinct(*save, stdin="\n".join(texts).encode())
    sketch = cs.Sketch.from_bytes(stored, format=system)
    assert (sketch.algorithm, sketch.format) == (system, system)
    for column in texts, pa.array(texts, pa.string()), np.array(texts, str), [*texts, None]:
        assert sketch_of(column, system).to_bytes() == stored
    numbers = distinct(*save, "--integers", stdin="\n".join(map(str, range(count))).encode())
    looped = cs.Sketch(system)
    for number in range(count):
        looped.add(number)
    assert looped.to_bytes() == sketch_of(np.arange(count), system).to_bytes() == numbers

    for text in sketch.to_text(), stored.hex(), base64.b64encode(stored).decode():
        assert cs.Sketch.from_bytes(text, format=system) == sketch
    assert sketch.to_text().startswith("\\x") == (system == "postgresql")


@pytest.mark.parametrize("system", cs.FORMATS)
@pytest.mark.parametrize("count", [3, 20_000])
def test_bytes_of_another_format_name_it(system, count):
    stored = sketch_of(range(count), *[system] * (system in SYSTEMS)).to_bytes()
    for other in set(cs.FORMATS) - {system}:
        with pytest.raises(cs.Error, match=f"format='{system}' would read"):
            cs.Sketch.from_bytes(stored, format=other)
        with pytest.raises(cs.Error, match=f"row 1: .*format='{system}' would read"):
            cs.union([None, stored], format=other)


@pytest.mark.parametrize(
    "arguments", [("theta", 14, 7), ("theta", 5), ("postgresql", 9, 7), *zip(SYSTEMS)]
)
def test_pickle_keeps_the_size_and_the_seed(arguments):
    sketch = sketch_of(range(500), *arguments)
    loaded = pickle.loads(pickle.dumps(sketch))
    for each in sketch, loaded:
        each.update(range(400, 30_000))
    assert (loaded.precision, loaded.seed) == (sketch.precision, sketch.seed)
    assert loaded.to_bytes() == sketch.to_bytes()


def test_postgresql_goes_by_the_width_of_a_column():
    bigint = sketch_of([1, 2], "postgresql")
    assert bigint == sketch_of(np.array([1, 2], "int64"), "postgresql")
    assert bigint != sketch_of(np.array([1, 2], "int32"), "postgresql")
    assert sketch_of([True], "postgresql") == sketch_of(pa.array([True]), "postgresql")


@pytest.mark.parametrize(
    ("call", "refusal", "words"),
    [
        (lambda s: s.update([2, "a"]), cs.Error, "cannot take"),
        (lambda s: s.update(np.array([0.5])), cs.Error, "bigquery cannot count a column of float"),
        (lambda s: s.update([2, pd.Timestamp(0)]), TypeError, "not a Timestamp"),
        (lambda s: s.add((1, 2)), TypeError, "not a tuple"),
        (lambda s: s.merge(sketch_of(["a"], "bigquery")), cs.Error, "cannot take"),
        (lambda s: s.merge(cs.Sketch("trino")), cs.Error, "expected bigquery but found trino"),
        (lambda s: s & s, cs.Error, "overlap.*kmv"),
        (lambda _: cs.Sketch() - cs.Sketch("kmv"), TypeError, "sparse_exaloglog.*overlap.*kmv"),
        (lambda _: cs.Sketch("redis", 12), cs.Error, "always has precision 14"),
        (lambda _: cs.Sketch("trino", seed=1), cs.Error, "always has the seed 0"),
        (lambda _: cs.Sketch.from_bytes(b"x", format="spark"), cs.Error, "there are cardinality"),
        (lambda _: cs.SketchMap("trino").to_bytes(), cs.Error, "the sketch of each key"),
        (lambda _: cs.union([1]), cs.Error, "cannot be stored sketches"),
    ],
)
def test_refusals(call, refusal, words):
    sketch = sketch_of([1], "bigquery")
    with pytest.raises(refusal, match=words):
        call(sketch)
    assert sketch == sketch_of([1], "bigquery")


def test_a_map_of_another_system_counts_one_type_of_item():
    keyed = cs.SketchMap("bigquery")
    keyed.update(["a", "b", "a"], [1, 2, 3])
    with pytest.raises(cs.Error, match="cannot take"):
        keyed.update(["c", "a"], ["x", "y"])
    assert list(keyed) == ["a", "b"]
    assert keyed.sketch("a") == sketch_of([1, 3], "bigquery")


def test_the_union_of_a_column():
    parts = [sketch_of(range(n, n + n % 50)) for n in range(5000)]
    blobs = [None if n % 7 == 0 else part.to_bytes(n % 2) for n, part in enumerate(parts)]
    expected = cs.Sketch()
    for blob, part in zip(blobs, parts, strict=True):
        expected |= part if blob else cs.Sketch()
    texts = [blob and blob.hex() for blob in blobs]
    chunked = pa.chunked_array([blobs[:9], blobs[9:]])
    for column in blobs, chunked, pl.Series(blobs), pd.Series(blobs), texts, pl.Series(texts):
        assert cs.union(column) == expected
    assert cs.union(parts[1:3]) == parts[1] | parts[2]
    assert cs.union([]) == cs.union([None]) == cs.Sketch()
    assert cs.union([], "trino") == cs.Sketch("trino")

    blobs[4321] = blobs[4321][:-1]
    blobs[4999] = b""
    with pytest.raises(cs.Error, match=r"^row 4321: .*cut short"):
        cs.union(blobs)


@pytest.mark.parametrize("system", ["datasketches", "theta", "bigquery", "trino"])
def test_a_union_of_sizes_is_that_of_the_tool(distinct, system):
    sizes = [(10, 40), (13, 9000), (11, 0), (12, 700)]
    blobs = [sketch_of(range(p, p + n), system, p).to_bytes() for p, n in sizes]
    lines = "\n".join(blob.hex() for blob in blobs).encode()
    stored = distinct("merge", "--format", system, "--save", "-", "-", stdin=lines)
    assert cs.union(blobs, system).to_bytes() == stored
    assert cs.union(blobs[::-1], system).precision == cs.union(blobs, system).precision


@pytest.mark.parametrize("algorithm", ["kmv", "theta"])
def test_a_funnel_has_bounds_and_combines_further(algorithm):
    saw, clicked, bought = (
        sketch_of(np.arange(*ends), algorithm)
        for ends in [(0, 100_000), (60_000, 130_000), (90_000, 95_000)]
    )
    funnel = (saw & clicked) - bought
    lower, upper = funnel.bounds(1 - 1e-6)
    assert lower <= 35_000 <= upper < 2 * lower
    stored = cs.Sketch.from_bytes(funnel.to_bytes(), format=funnel.format)
    assert stored == funnel == pickle.loads(pickle.dumps(funnel))
    assert (stored & bought).count() == 0
    assert cs.union([bought, stored], funnel.format) == stored.union(bought)
    assert (bought | stored).bounds(1 - 1e-6).lower <= 40_000
    assert funnel.containment(saw) == 1


def test_a_sample_takes_no_items():
    sample = sketch_of([1, 2], "kmv") & sketch_of([2], "kmv")
    assert (sample.algorithm, sample.count()) == ("kmv_sample", 1)
    with pytest.raises(cs.Error, match="takes no more items"):
        sample.update(iter([3]))
