"""Tables in and tables out. Small groups are counted exactly, so DuckDB's SQL is the reference."""

import datetime
import gc
import uuid

import cardinality_sketches as cs
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest
from test_sketch import sketch_of

DAY = datetime.date(2026, 1, 1)


def events(rows, users=20):
    random = np.random.default_rng(1)

    def some(values):
        return pa.array([*values, None]).take(random.integers(0, len(values) + 1, rows))

    return pa.table(
        {
            "day": some([DAY + datetime.timedelta(n) for n in (-30_000, 0, 1)]),
            "page": some(["", "/", "/\0", "/\1a", "/a", "/é" * 40]),
            "shop": some([-300, -1, 0, 7, 2**40]),
            "user": some(range(users)),
            "unread": pa.nulls(rows, pa.list_(pa.int8())),
        }
    )


def rows_of(table):
    return [tuple(row.values()) for row in pa.table(table).to_pylist()]


def in_sql(table, by):
    groups = f"GROUP BY ALL ORDER BY {', '.join(f'{k} NULLS LAST' for k in by)}" if by else ""
    query = f"SELECT {''.join(f'{k}, ' for k in by)} count(DISTINCT user) FROM t {groups}"
    return duckdb.from_arrow(table).query("t", query).fetchall()


PRODUCERS = {
    "pyarrow": lambda table: table,
    "batch": lambda table: table.to_batches()[0],
    "stream": lambda table: table.to_reader(max_chunksize=77),
    "dataset": pyarrow.dataset.dataset,
    "polars": pl.DataFrame,
    "lazy": lambda table: pl.DataFrame(table).lazy(),
    "duckdb": duckdb.from_arrow,
    "pandas": lambda table: table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get),
    "objects": lambda table: pd.DataFrame(table.to_pydict(), dtype=object),
    "dict": lambda table: table.to_pydict(),
}


@pytest.mark.parametrize("producer", PRODUCERS)
@pytest.mark.parametrize("by", [[], ["day"], ["page", "shop"], ["shop", "day", "page"]], ids=str)
def test_counts_follow_sql(producer, by):
    table = events(600)
    result = cs.count_distinct(PRODUCERS[producer](table), "user", by)
    assert rows_of(result) == in_sql(table, by)
    assert (result.column_names, len(result)) == ([*by, "count"], len(rows_of(result)))


def test_a_group_of_nulls_counts_0_and_no_rows_make_no_group():
    table = pa.table({"page": ["a", "b", None], "user": [1, None, None]})
    cube = cs.count_distinct(table, "user", "page", sketches=True, bounds=True)
    empty = cs.Sketch().to_bytes(compact=True)
    assert rows_of(cube)[1:] == [("b", 0, 0, 0, empty), (None, 0, 0, 0, empty)]
    nulls = pa.table({"page": ["a"], "sketch": pa.array([None], pa.binary())})
    assert rows_of(cs.roll_up(nulls, by="page", sketches=True)) == [("a", 0, None)]
    for call, nothing in (cs.count_distinct, table[:0]), (cs.roll_up, nulls[:0]):
        column = nothing.column_names[1]
        assert rows_of(call(nothing, column)) == [(0,)]
        grouped = call(nothing, column, "page").to_arrow()
        assert (len(grouped), grouped.schema.types) == (0, [pa.string(), pa.int64()])


TIMES = [-(10**9), 0, 86_400_000]
KEYS = [
    pa.array([False, True]),
    *(pa.array([-128, 0, 127], each) for each in ("int8", "int16", "int32", "int64")),
    *(pa.array([0, 2**bits - 1], f"uint{bits}") for bits in (8, 16, 32, 64)),
    *(
        pa.array(["", "a", "a text that lies outside its view"], each)
        for each in ("string", "large_string", "string_view")
    ),
    *(
        pa.array([b"", b"\0", b"\xfe", b"\xff"], t)
        for t in ("binary", "large_binary", "binary_view")
    ),
    pa.array([b"\0\0", b"ab"], pa.binary(2)),
    pa.array([uuid.UUID(int=n).bytes for n in (0, 5)], pa.uuid()),
    pa.array([-1, 20_000], pa.date32()),
    pa.array([0, 86_400_000], pa.date64()),
    *(pa.array(TIMES, pa.timestamp(unit, "Asia/Tokyo")) for unit in ("s", "ms", "us", "ns")),
    pa.array(TIMES, pa.duration("ms")),
    pa.array([{"a": 1, "b": "x"}, {"a": 1, "b": None}, {"a": None, "b": None}]),
    pa.nulls(0),
]


@pytest.mark.parametrize("keys", KEYS, ids=lambda keys: str(keys.type))
def test_keys_keep_their_type_and_sort_with_null_last(keys):
    ordered = pa.concat_arrays([keys, pa.nulls(1, keys.type)])
    shuffled = pa.concat_arrays([ordered[1:], ordered])
    table = pa.table({"key": shuffled, "user": np.zeros(len(shuffled), int)})
    result = cs.count_distinct(table, "user", "key")
    result.to_arrow().validate(full=True)
    assert result.to_arrow()["key"].combine_chunks() == ordered
    assert len(repr(result).splitlines()) == len(ordered) + 1


def test_a_dictionary_gives_its_values_and_pandas_keeps_its_types():
    frame = pd.DataFrame(
        {
            "kind": pd.Categorical(["z", "a", None], ["z", "a"]),
            "at": pd.to_datetime(["2026-01-01 09:00"] * 3).tz_localize("Asia/Tokyo"),
            "id": pd.array([2**60 + 1, None, 3], "Int64"),
            "new": [True, False, True],
            7: [1, 2, 3],
        }
    )
    result = cs.count_distinct(frame, 7, ["kind", "at", "id", "new"]).to_pandas()
    assert result["kind"].tolist()[:2] == ["a", "z"]
    assert result["id"].tolist() == [pd.NA, 2**60 + 1, 3]
    assert (result["at"].dtype, result["new"].dtype) == (frame["at"].dtype, bool)
    wide = pl.DataFrame({"id": pl.Series([2**100, -5], dtype=pl.Int128), "user": [1, 2]})
    assert cs.count_distinct(wide, "user", "id").to_polars().rows() == [(-5, 1), (2**100, 1)]


def test_pandas_needs_no_pyarrow(run_alone):
    run_alone(
        """
import sys
sys.modules["pyarrow"] = None
import pandas as pd, cardinality_sketches as cs
at = pd.to_datetime(["2026-01-01"] * 3).tz_localize("UTC")
frame = pd.DataFrame({"at": at, "page": ["b", None, "b"], "user": ["x", "y", "z"]})
cube = cs.count_distinct(frame, "user", ["at", "page"], sketches=True).to_pandas()
assert cube["count"].tolist() == [2, 1]
assert cube["at"].tolist() == list(at[:2])
assert cs.roll_up(cube).to_pandas()["count"].tolist() == [3]
"""
    )


@pytest.mark.parametrize(
    "algorithm", ["sparse_exaloglog", "hyperloglog", "kmv", "bigquery", "trino", "redis"]
)
def test_a_roll_up_through_parquet_is_the_direct_count_on_any_threads(tmp_path, algorithm):
    table = events(300_000, users=50_000)
    options = {"bounds": True, "sketches": True}
    direct = cs.count_distinct(table, "user", "page", algorithm=algorithm, threads=1, **options)
    by = ["day", "shop", "page"]
    cube = cs.count_distinct(table, "user", by, algorithm=algorithm, threads=3, **options)
    pq.write_table(cube.to_arrow(), tmp_path / "cube.parquet")
    stored = pq.read_table(tmp_path / "cube.parquet")
    format = algorithm if algorithm in cs.FORMATS else None
    assert rows_of(cs.roll_up(cube, by="page", format=format, **options)) == rows_of(direct)
    if algorithm != "bigquery":  # Its bytes count the rows, with repeats.
        many = pa.concat_tables([stored] * 20)
        assert rows_of(cs.roll_up(many, by="page", format=format, threads=3, **options)) == rows_of(
            direct
        )
    everyone = cs.count_distinct(table, "user", algorithm=algorithm, threads=3, sketches=True)
    assert rows_of(everyone)[0][1] == cs.union(stored["sketch"], format).to_bytes(compact=True)


def test_each_group_of_a_roll_up_has_its_own_size():
    blobs = [sketch_of([1], precision=p).to_bytes() for p in (14, 9, 12)]
    result = cs.roll_up({"k": [1, 2, 2], "sketch": blobs}, by="k", sketches=True)
    assert [cs.Sketch.from_bytes(row[2]).precision for row in rows_of(result)] == [14, 9]


def test_many_groups_come_in_order():
    keys = np.random.default_rng(1).permutation(200_000)
    result = cs.count_distinct({"k": keys, "user": keys}, "user", "k", threads=2).to_polars()
    assert result["k"].to_list() == list(range(200_000))
    assert result["count"].unique().to_list() == [1]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_thread_holds_one_batch_at_a_time(threads):
    rows, held = 70_000, []

    def batches():
        for _ in range(30):
            held.append(pa.total_allocated_bytes())
            yield pa.record_batch({"user": pa.repeat(7, rows)})

    gc.collect()
    stream = pa.RecordBatchReader.from_batches(pa.schema({"user": pa.int64()}), batches())
    assert rows_of(cs.count_distinct(stream, "user", threads=threads)) == [(1,)]
    assert max(held) - held[0] < threads * 8 * rows


@pytest.mark.parametrize("producer", PRODUCERS)
def test_a_missing_column_lists_the_names(producer):
    with pytest.raises(ValueError, match=r"no column 'usr'; there are 'day', .*'unread'$"):
        cs.count_distinct(PRODUCERS[producer](events(5)), "usr", "day")


def test_names_are_never_read_as_queries():
    table = pa.table({'a", 1 AS "b': [1, 1], "^.*$": [1, 2], "*": [3, 4]})
    for producer in pl.DataFrame, duckdb.from_arrow:
        assert rows_of(cs.count_distinct(producer(table), "^.*$", 'a", 1 AS "b')) == [(1, 2)]


@pytest.mark.parametrize(
    ("call", "refusal", "words"),
    [
        (lambda: cs.count_distinct({"k": [1]}, "k", ["k", "k"]), ValueError, "two columns named"),
        (lambda: cs.count_distinct({"count": [1]}, "count", "count"), ValueError, "two columns"),
        (lambda: cs.count_distinct({"k": np.ones(1)}, "k", "k"), TypeError, "'k' has floats"),
        (lambda: cs.count_distinct({"k": [1], "u": [1, 2]}, "u", "k"), ValueError, "lengths"),
        (lambda: cs.count_distinct({"k": [1, "a"]}, "k", "k"), cs.Error, "cannot be mixed"),
        (lambda: cs.count_distinct(events(1), "unread"), TypeError, "list"),
        (lambda: cs.count_distinct({"k": [(1, 2)]}, "k", "k"), TypeError, "column of its own"),
        (
            lambda: cs.count_distinct({"k": [DAY, DAY, np.datetime64(1, "h")]}, "k", "k"),
            OverflowError,
            "row 0 .* starts at row 2$",
        ),
        (lambda: cs.count_distinct([1], "k"), TypeError, "expected a table"),
        (lambda: cs.count_distinct(pa.chunked_array([[1]]), "k"), TypeError, "no table"),
        (lambda: cs.count_distinct(events(1), "user", threads=0), ValueError, "threads"),
    ],
)
def test_refusals(call, refusal, words):
    with pytest.raises(refusal, match=words):
        call()


@pytest.mark.parametrize("threads", [1, 3])
def test_the_first_damaged_sketch_names_its_row(threads):
    blobs = [sketch_of([1]).to_bytes()] * 20_000
    blobs[9000] = blobs[9300] = blobs[19_000] = b"\x89CS"
    with pytest.raises(cs.Error, match=r"^row 9000: "):
        cs.roll_up(pa.table({"sketch": blobs}).to_reader(max_chunksize=999), threads=threads)


def test_a_table_prints_its_first_rows_and_outlives_its_streams():
    result = cs.count_distinct(
        {"n": range(12), "day": [DAY] * 12}, "n", ["day", "n"], sketches=True
    )
    lines = repr(result).splitlines()
    assert lines[0].split() == ["day", "n", "count", "sketch"]
    assert lines[1].split()[:3] == ["2026-01-01", "0", "1"]
    assert lines[11:] == ["... 12 rows in all"]
    result.__arrow_c_stream__()
    assert duckdb.sql("SELECT sum(count) FROM result").fetchall() == [(12,)]
    column = result.to_arrow()["n"]
    del result
    assert column.to_pylist() == list(range(12))


def test_a_map_takes_dates_and_tables_and_gives_a_table():
    table = events(600).filter(pa.compute.field("user").is_valid())
    expected = cs.count_distinct(table, "user", ["day", "page"], sketches=True)
    keys = table.select(["day", "page"])
    for columns in keys, pl.DataFrame(keys), keys.to_pandas(), rows_of(keys):
        visitors = cs.SketchMap()
        visitors.update(columns, table["user"])
        assert visitors.key_type == "(date, text)"
        assert rows_of(visitors.table(sketches=True)) == rows_of(expected)
        names = ["key_0", "key_1"] if isinstance(columns, list) else ["day", "page"]
        assert visitors.copy().table().column_names == [*names, "count"]
    assert {key: visitors.count(key) for key in visitors} == {
        r[:2]: r[2] for r in rows_of(expected)
    }
    assert cs.SketchMap.from_bytes(visitors.to_bytes()) == visitors


@pytest.mark.parametrize(
    ("key", "same", "key_type"),
    [
        (DAY, np.datetime64("2026-01-01"), "date"),
        (datetime.datetime(2026, 1, 1, 9), pd.Timestamp("2026-01-01 10:00+01:00"), "timestamp[us]"),
        (datetime.timedelta(seconds=-2), np.timedelta64(-2, "s"), "duration[us]"),
        ((None, (1, b"\xff")), (pd.NA, (True, bytearray(b"\xff"))), "(null, (int64, text))"),
    ],
)
def test_a_key_comes_back_and_is_found_in_any_form(key, same, key_type):
    keyed = cs.SketchMap()
    keyed.add(key, 1)
    keyed.update([same], [2])
    assert (keyed.key_type, list(keyed), keyed.count(same)) == (key_type, [key], 2)
    assert cs.SketchMap.from_bytes(keyed.to_bytes()) == keyed
    assert cs.SketchMap(key_type=key_type) | keyed == keyed
    keyed.table().to_arrow().validate(full=True)


def test_a_time_is_never_rounded_to_the_unit_of_a_map():
    daily = cs.SketchMap()
    daily.update(np.array([DAY], "M8[D]"), [1])
    before = daily.copy()
    hours = np.full(200_000, np.datetime64("2026-01-02T00", "h"))
    hours[-1] += 1
    with pytest.raises(OverflowError, match="key_type, date, cannot hold"):
        daily.update(hours, np.arange(len(hours)))
    assert daily == before
    assert daily.count(datetime.datetime(2026, 1, 1, 9)) == 0


@pytest.mark.parametrize("table", [pa.table, pl.DataFrame, pd.DataFrame])
def test_a_map_refuses_its_columns_in_another_order(table):
    ours, theirs = cs.SketchMap(), cs.SketchMap()
    ours.update(table({"a": [1], "b": [2]}), [0])
    theirs.update(table({"b": [2], "a": [1]}), [5])
    with pytest.raises(ValueError, match=r"\['a', 'b'\], and these are \['b', 'a'\]"):
        ours.update(table({"b": [2], "a": [1]}), [5])
    with pytest.raises(ValueError, match="these are"):
        cs.SketchMap() | ours | theirs
    assert rows_of(ours.table()) == [(1, 2, 1)]


@pytest.mark.parametrize("keys", [pa.array([b"a"]), pa.array([b"a"], pa.binary(1))])
def test_binary_keys_of_a_map_stay_binary(keys):
    keyed = cs.SketchMap()
    keyed.update(keys, [1])
    assert keyed.table().to_arrow().to_pydict() == {"key": [b"a"], "count": [1]}


def test_a_zoned_time_prints_its_offset_and_128_bits_reach_pandas():
    tokyo = pd.to_datetime(["2020-01-01"]).tz_localize("Asia/Tokyo")
    assert "2019-12-31 15:00:00+00:00" in repr(cs.count_distinct({"t": tokyo}, "t", "t"))
    wide = pl.DataFrame({"k": pl.Series([2**100], dtype=pl.Int128)})
    assert list(cs.count_distinct(wide, "k", "k").to_pandas()["k"]) == [2**100]
