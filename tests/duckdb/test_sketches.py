"""Stored sketches as values: ours, and those of other systems."""

import base64
import os
from pathlib import Path

import cardinality_sketches as cs
import pytest
from test_items import bytes_of

SYSTEMS = cs.FORMATS[1:]
OF_TWO = ["union", "overlap", "jaccard", "intersection", "difference"]


def format_of(name):
    return name if name in SYSTEMS else "cardinality"


@pytest.mark.parametrize("name", cs.ALGORITHMS + SYSTEMS)
def test_functions_agree_with_python(rows, value, name):
    format = format_of(name)
    sizes = {"linear_counting": (99_999,) * 2, "redis": (14, 14), "kmv": (900, 500)}.get(name)
    sizes = sizes or (11, 11 if name in ("postgresql", "adaptive_counting") else 10)
    stored = [bytes_of(range(0, 6000), name, sizes[0]), bytes_of(range(4000, 9000), name, sizes[1])]
    a, b = (cs.Sketch.from_bytes(each, format=format) for each in stored)
    assert value("SELECT sketch_count(?, ?)", stored[0], format) == a.count()
    lower, upper = a.bounds(0.99)
    bounds = value("SELECT sketch_bounds(?, 0.99, ?)", stored[0], format)
    assert bounds == {"lower": lower, "upper": upper}

    either = cs.union(stored, format=format).to_bytes(compact=True)
    assert value("SELECT sketch_union(?, ?, ?)", *stored, format) == either
    united = "SELECT sketch_union_agg(s, $3) FROM (VALUES ($1), (NULL), ($2)) v(s)"
    assert value(united, *stored, format) == either

    if name.startswith("martingale"):
        a, b = a.mergeable(), b.mergeable()
    parts = value("SELECT sketch_overlap(?, ?, ?)", *stored, format)
    assert parts == dict(zip(["only_a", "only_b", "both"], a.overlap(b), strict=True))
    assert value("SELECT sketch_jaccard(?, ?, ?)", *stored, format) == a.jaccard(b)


def test_defaults_are_our_format_and_95_percent(value):
    stored = bytes_of(range(9000))
    sketch = cs.Sketch.from_bytes(stored)
    assert value("SELECT sketch_count(?)", sketch.to_bytes()) == sketch.count()
    assert tuple(value("SELECT sketch_bounds(?)", stored).values()) == sketch.bounds(0.95)
    assert value("SELECT sketch_union($1, $1)", stored) == stored
    assert value("SELECT sketch_jaccard($1, $1)", stored) == 1


@pytest.mark.parametrize("name", ["kmv", "theta"])
def test_set_operations_give_sketches_that_combine_further(value, name):
    sets = [bytes_of(range(first, first + 1000), name) for first in (0, 600, 900)]
    funnel = "sketch_difference(sketch_intersection($1, $2, $4), $3, $4)"
    assert value(f"SELECT sketch_count({funnel}, $4)", *sets, format_of(name)) == 300
    with_third = f"SELECT sketch_count(sketch_union({funnel}, $3, $4), $4)"
    assert value(with_third, *sets, format_of(name)) == 1300


@pytest.mark.parametrize("name", ["sparse_exaloglog", *SYSTEMS])
def test_the_text_of_a_sketch_is_read_too(rows, value, name):
    stored = bytes_of(range(50), name)
    count = cs.Sketch.from_bytes(stored, format=format_of(name)).count()
    texts = [stored.hex(), "\\x" + stored.hex(), base64.b64encode(stored).decode()]
    texts += [value("SELECT ?::BLOB::VARCHAR", stored), "", "\\N"]
    table = "FROM unnest($1) u(s)"
    counts = rows(f"SELECT sketch_count(s, $2) {table}", texts, format_of(name))
    assert counts == [(count,)] * 4 + [(None,)] * 2
    united = f"SELECT sketch_count(sketch_union_agg(s, $2), $2) {table}"
    assert value(united, texts, format_of(name)) == count


@pytest.mark.parametrize("system", ["bigquery", "postgresql", "redis", "trino", "datasketches"])
def test_files_that_other_systems_wrote(value, refused, system):
    if not (folder := os.environ.get("CARDINALITY_VECTORS_DIR")):
        pytest.skip("no CARDINALITY_VECTORS_DIR")
    files = sorted((Path(folder) / system).glob("**/*.bin"))
    assert len(files) > 5
    for path in files:
        format = "theta" if "theta" in str(path.relative_to(folder)) else system
        query = "SELECT sketch_count(content, ?) FROM read_blob(?)"
        try:
            expected = cs.Sketch.from_bytes(path.read_bytes(), format=format).count()
        except cs.Error:
            refused("the sketch has seed hash", query, format, str(path))
        else:
            assert value(query, format, str(path)) == min(expected, 2**63 - 1), path.name


def test_a_null_argument_gives_null(db, rows, value):
    db.execute("CREATE TABLE t AS FROM (VALUES ($1), (NULL)) v(s)", [bytes_of([1], "kmv")])
    for name in OF_TWO:
        query = f"SELECT sketch_{name}(a.s, b.s) IS NULL FROM t a, t b ORDER BY a.s, b.s"
        assert rows(query) == [(False,), (True,), (True,), (True,)]
        assert value(f"SELECT sketch_{name}(NULL, NULL)") is None
    assert rows("SELECT sketch_count(s), sketch_bounds(s).lower FROM t") == [(1, 1), (None, None)]
    assert rows("SELECT sketch_bounds(s, if(s IS NULL, 0.9, NULL)) FROM t") == [(None,)] * 2
    assert rows("SELECT sketch_count(s, if(s IS NULL, 'redis', NULL)) FROM t") == [(None,)] * 2


@pytest.fixture
def refused_everywhere(refused):
    def check(words, first, second, format="cardinality"):
        for name in OF_TWO[:3]:
            query = f"SELECT sketch_{name}(?, ?, ?)"
            refused(f"sketch_{name}: .*{words}", query, first, second, format)
        for groups in "", "GROUP BY i":
            table = "(VALUES ($1), ($2)) v(s), range(9) r(i)"
            query = f"SELECT sketch_union_agg(s, $3) FROM {table} {groups}"
            refused(f"sketch_union_agg: .*{words}", query, first, second, format)

    return check


@pytest.mark.parametrize("name", ["sparse_exaloglog", *SYSTEMS])
def test_damaged_bytes(refused, refused_everywhere, name):
    stored = bytes_of(range(50), name)
    for damaged in stored[:-1], stored[:2], b"":
        with pytest.raises(cs.Error) as refusal:
            cs.Sketch.from_bytes(damaged, format=format_of(name))
        words = "".join(c if c.isalnum() else "." for c in str(refusal.value))
        refused(words, "SELECT sketch_count(?, ?)", damaged, format_of(name))
        refused_everywhere(words, stored, damaged, format_of(name))


def test_mismatches(refused, refused_everywhere):
    ours = bytes_of([1])
    refused_everywhere("expected .* but found", ours, bytes_of([1], "hyperloglog"))
    refused_everywhere("seed", ours, bytes_of([1], "sparse_exaloglog", 11, 5))
    refused_everywhere("the format 'trino' would read it", ours, bytes_of([1], "trino"))
    refused_everywhere("'cardinality' would read it", bytes_of([1], "redis"), ours, "redis")
    refused("sparse_exaloglog has no intersection", "SELECT sketch_intersection($1, $1)", ours)
    refused("confidence", "SELECT sketch_bounds(?, 95)", ours)
    refused("sketch_map", "SELECT sketch_count(?)", cs.SketchMap().to_bytes())


def test_a_few_bytes_cannot_ask_for_much_memory(refused_everywhere, value):
    huge = bytes_of([1], "linear_counting", 2**30)
    assert len(huge) < 100
    refused_everywhere("the limit is 67108864", huge, huge)
    assert value("SELECT sketch_count(sketch_agg(1, 'exaloglog', 24))") == 1
