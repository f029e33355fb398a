"""An item of SQL is the item that it is in Python, and so in C++."""

import datetime
import math
import uuid
from decimal import Decimal

import cardinality_sketches as cs
import pyarrow as pa
import pytest

DAYS = [datetime.date(2026, 1, 2), datetime.date(1969, 12, 31)]
TIMES = [datetime.datetime(2026, 1, 2, 3, 4, 5), datetime.datetime(1969, 12, 31, 23, 59, 59)]
TEXTS = ["", "a", "a\0b", "twelve bytes", "thirteen byte", "é" * 200]
IDS = [uuid.UUID("01234567-89ab-cdef-0123-456789abcdef"), uuid.UUID(int=2**128 - 2)]
SIGNED = {"TINYINT": 8, "SMALLINT": 16, "INTEGER": 32, "BIGINT": 64, "HUGEINT": 128}
CASES = [
    *((name, [-(2 ** (bits - 1)), -1, 0, 2 ** (bits - 1) - 1]) for name, bits in SIGNED.items()),
    *((f"U{name}", [0, 2 ** (bits - 1), 2**bits - 1]) for name, bits in SIGNED.items()),
    *((name, [2**63, 2**64 - 1, 2**64]) for name in ("HUGEINT", "UHUGEINT")),
    *((name, [0.0, -0.0, 1.5, math.inf, math.nan]) for name in ("FLOAT", "DOUBLE")),
    ("BOOLEAN", [True]),
    ("BOOLEAN", [False]),
    ("VARCHAR", TEXTS),
    ("BLOB", [text.encode() + b"\xff" for text in TEXTS]),
    ("ENUM ('unused', '', 'a', 'more than twelve bytes')", ["", "a", "more than twelve bytes"]),
    ("DATE", DAYS),
    *((f"TIMESTAMP{unit}", TIMES) for unit in ("", "_S", "_MS", "_NS")),
    ("TIMESTAMPTZ", [each.replace(tzinfo=datetime.timezone.utc) for each in TIMES]),
    ("UUID", IDS),
]


def bytes_of(items, *arguments):
    sketch = cs.Sketch(*arguments)
    sketch.update(items)
    return sketch.to_bytes(compact=True)


@pytest.fixture
def check_items(rows, value):
    """Checks a column x of the table t, alone and with the same rows in two groups."""

    def check(items, expression="x"):
        expected = bytes_of(items)
        count = cs.Sketch.from_bytes(expected).count()
        both = f"sketch_agg({expression}), sketch_count_distinct({expression})"
        assert rows(f"SELECT {both} FROM t") == [(expected, count)]
        assert rows(f"SELECT {both} FROM t, range(2) r(g) GROUP BY g") == [(expected, count)] * 2
        mixed = "(FROM t, range(2) r(g), range(700) s(i) ORDER BY hash(x, g, i))"
        assert rows(f"SELECT {both} FROM {mixed} GROUP BY g") == [(expected, count)] * 2

    return check


def fill(db, type, items):
    db.sql(f"CREATE TABLE t (x {type})")
    texts = [str(each) if isinstance(each, int | float | Decimal) else each for each in items]
    db.executemany("INSERT INTO t VALUES (?)", [[each] for each in texts])


@pytest.mark.parametrize("nulls", [[], [None]], ids=["full", "nulls"])
@pytest.mark.parametrize(("type", "items"), CASES, ids=[type for type, _ in CASES])
def test_plain_types(db, check_items, type, items, nulls):
    fill(db, type, nulls + items)
    check_items(items)
    check_items([(each, 7) for each in items], "CASE WHEN x IS NOT NULL THEN (x, 7) END")


@pytest.mark.parametrize("width", [4, 9, 18, 38])
def test_decimals_of_every_width(db, check_items, width):
    items = [Decimal("1.5"), Decimal("-99.99"), Decimal(7), None]
    fill(db, f"DECIMAL({width}, 2)", items)
    check_items(pa.array(items, pa.decimal128(20, 5)))
    check_items([7], "CASE WHEN x = 7 THEN x END")


@pytest.mark.parametrize("size", [300, 70_000])
def test_wide_enums(db, check_items, size):
    db.sql(f"CREATE TYPE names AS ENUM (SELECT 'n' || i FROM range({size}) r(i))")
    items = ["n0", "n256", f"n{size - 1}"]
    fill(db, "names", [*items, None])
    check_items(items)


def test_an_enum_whose_values_differ_after_a_nul_is_refused(db, refused):
    db.sql("CREATE TYPE names AS ENUM (SELECT 'a' || chr(0) || i FROM range(2) r(i))")
    query = "SELECT sketch_agg(x::names) FROM unnest(enum_range(NULL::names)) u(x)"
    refused("must be cast to VARCHAR", query)


def test_nested_structs_with_null_fields(db, check_items):
    items = [{"a": 1, "b": {"c": "x"}}, {"a": None, "b": {"c": None}}, {"a": 1, "b": None}, None]
    fill(db, "STRUCT(a INT, b STRUCT(c VARCHAR))", items)
    check_items(pa.array(items))


def test_a_constant_is_an_item(value):
    for constant, item in ("'text'", "text"), ("7", 7), ("(1, 'a')", (1, "a")):
        assert value(f"SELECT sketch_agg({constant}) FROM range(5000)") == bytes_of([item])


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        ("[1]", "LIST"),
        ("[1]::INT[1]", "ARRAY"),
        ("MAP {1: 2}", "MAP"),
        ("union_value(a := 1)", "UNION"),
        ("TIME '10:00:00'", "TIME"),
        ("TIMETZ '10:00:00+01'", "TIMETZ"),
        ("INTERVAL 1 DAY", "INTERVAL"),
        ("'101'::BIT", "BIT"),
        ("1::BIGNUM", "BIGNUM"),
        ("1::VARIANT", "VARIANT"),
        ("(1, [2])", "LIST"),
    ],
)
@pytest.mark.parametrize("function", ["sketch_agg", "sketch_count_distinct"])
def test_other_types_are_refused_by_name(refused, function, expression, name):
    refused(f"{function}: {name} cannot be counted", f"SELECT {function}({expression})")


@pytest.mark.parametrize("name", cs.ALGORITHMS + cs.FORMATS[1:])
@pytest.mark.parametrize("item", ["i", "i::INT", "'user ' || i"])
def test_every_algorithm_gives_the_bytes_of_python(db, rows, name, item):
    db.sql("SET threads = 1")  # Some depend on the order of the items.
    db.sql(f"CREATE TABLE t AS SELECT i % 3 AS g, {item} AS x FROM range(30000) r(i)")
    column = db.table("t").to_arrow_table()["x"].combine_chunks()
    size = {"linear_counting": 99_999, "kmv": 99, "redis": 14}.get(name, 10)
    expected = [(bytes_of(column[group::3], name, size),) for group in range(3)]
    assert rows("SELECT sketch_agg(x, ?, ?) FROM t GROUP BY g ORDER BY g", name, size) == expected
    assert rows("SELECT sketch_agg(x, ?) FROM t", name) == [(bytes_of(column, name),)]


def test_another_system_refuses_what_it_cannot_hash(refused):
    refused("bigquery cannot count a column of float", "SELECT sketch_agg(1e0, 'bigquery')")
    grouped = "SELECT sketch_agg(current_date, 'redis') FROM range(9) r(i) GROUP BY i % 2"
    refused("redis cannot count a column of date", grouped)
