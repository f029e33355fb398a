"""One column gives the same bytes however it is held."""

import array
import datetime
import uuid
import warnings
from decimal import Decimal

import cardinality_sketches as cs
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

# More than one chunk of what is converted.
ROWS = 40_000


def stored(column):
    """The bytes of a martingale also depend on the order of the items."""
    sketch = cs.Sketch("martingale_exaloglog", 12)
    sketch.update(column)
    return sketch.to_bytes()


def one_by_one(values):
    sketch = cs.Sketch("martingale_exaloglog", 12)
    for value in values:
        sketch.add(value)
    return sketch.to_bytes()


def with_gaps(values):
    return [None if row % 7 == 3 else value for row, value in enumerate(values)]


def arrow_forms(whole):
    padded = pa.concat_arrays([whole[:3], whole])
    table = pa.table({"x": whole})
    yield whole
    yield padded[3:]
    yield pa.chunked_array([whole[:2], whole[:0], whole[2:]])
    yield table
    yield pa.record_batch({"x": padded}).slice(3)
    yield table.to_reader(max_chunksize=999)
    yield pd.Series(whole, dtype=pd.ArrowDtype(whole.type))


def numpy_forms(values, dtype):
    """Under the mask lies the first value, in the wrong place."""
    mask = np.array([value is None for value in values])
    full = np.array([values[0] if value is None else value for value in values], dtype=dtype)
    present = full[~mask]
    swapped = full.astype(full.dtype.newbyteorder())
    packed = np.zeros(len(present), dtype=[("shift", "u1"), ("x", full.dtype)])
    packed["x"] = present
    yield present
    yield np.repeat(present, 2)[::2]
    yield present[::-1].copy()[::-1]
    yield packed["x"]
    yield np.frombuffer(b"-" + present.tobytes(), dtype=full.dtype, offset=1)
    yield swapped[~mask]
    yield np.ma.array(present)
    yield np.ma.array(full, mask=mask)
    yield np.ma.array(np.repeat(swapped, 2), mask=np.repeat(mask, 2))[::2]
    yield list(np.ma.array(full, mask=mask)[:50]) + list(present[(~mask[:50]).sum() :])
    yield np.ma.array(full.astype(object), mask=mask) if full.dtype.kind != "M" else present


def check_all(values, *forms):
    expected = one_by_one(values)
    assert cs.Sketch.from_bytes(expected).count() > 0
    for number, form in enumerate([values, iter(values), *forms]):
        assert stored(form) == expected, f"form {number}, a {type(form)}"


@pytest.mark.parametrize("dtype", ["int8", "int16", "int32", "int64", "uint8", "uint32", "uint64"])
def test_integers(dtype):
    limits = np.iinfo(dtype)
    drawn = np.random.default_rng(1).integers(limits.min, limits.max, ROWS, dtype, endpoint=True)
    values = with_gaps([*drawn.tolist(), limits.min, limits.max])
    whole = pa.array(values, dtype)
    check_all(
        values,
        *arrow_forms(whole),
        *numpy_forms(values, dtype),
        whole.dictionary_encode(),
        pl.Series(whole),
        pl.DataFrame({"x": whole}),
        duckdb.from_arrow(pa.table({"x": whole})),
        pd.Series(values, dtype=dtype.title().replace("Ui", "UI")),
        pd.array(values, dtype=dtype.title().replace("Ui", "UI")),
        pd.Series(values, dtype=object),
        pd.Index(whole.drop_null().to_numpy()),
    )


def test_other_iterables_of_integers():
    check_all(list(range(500)), range(500), array.array("i", range(500)), dict.fromkeys(range(500)))


@pytest.mark.parametrize("dtype", ["float16", "float32", "float64"])
def test_floats(dtype):
    values = with_gaps([-0.0, float("inf"), 2**-24, *(row / 8 - 20 for row in range(1000))])
    whole = pa.array(values, pa.float64()).cast(dtype)
    check_all(values, *arrow_forms(whole), *numpy_forms(values, dtype), pd.Series(values))


def test_nan_is_an_item_but_pandas_calls_it_missing():
    values = [1.5, float("nan")]
    check_all(values, np.array(values), pa.array(values), pl.Series(values))
    check_all([1.5], pd.Series(values), pd.Series(values, dtype=object), pd.DataFrame(values))


def test_booleans():
    values = [False, False, False, None, False, True]
    whole = pa.array(values)
    sloppy = np.array([0, 7], dtype="u1").view(bool)
    check_all(values, *arrow_forms(whole), *numpy_forms(values, bool), sloppy, pl.Series(values))


def test_texts():
    words = ["", "ann", "a\0b", "é", "€uro", "🙂", "a text of over twelve bytes "]
    values = with_gaps(words + [words[row % 6] + str(row // 2) for row in range(ROWS)])
    encoded = [None if value is None else value.encode() for value in values]
    layouts = [
        pa.large_string(),
        pa.string_view(),
        pa.binary(),
        pa.large_binary(),
        pa.binary_view(),
    ]
    check_all(
        values,
        encoded,
        *arrow_forms(pa.array(values)),
        *(pa.array(values, layout) for layout in layouts),
        *numpy_forms(values, str),
        *numpy_forms(encoded, bytes),
        np.array(values, dtype=np.dtypes.StringDType(na_object=None)),
        np.array(
            [np.nan if v is None else v for v in values], np.dtypes.StringDType(na_object=np.nan)
        ),
        pa.array(values).dictionary_encode(null_encoding="encode"),
        pl.Series(values),
        pl.Series(values, dtype=pl.Categorical),
        pl.concat([pl.Series(values[:9]), pl.Series(values[9:])], rechunk=False),
        duckdb.from_arrow(pa.table({"x": values})),
        *(pd.Series(values, dtype=kind) for kind in ["str", "string[python]", "category", object]),
    )


def test_a_dictionary_counts_only_what_its_rows_use():
    check_all(
        ["b"],
        pd.Series(pd.Categorical(["b"], ["a", "b"])),
        pl.Series(["b"], dtype=pl.Enum(["a", "b"])),
    )


def test_days_and_instants_whatever_their_unit():
    days = with_gaps([datetime.date(1960, 1, 1) + datetime.timedelta(9 * n) for n in range(900)])
    instants = [day and datetime.datetime(day.year, day.month, day.day) for day in days]
    zone = datetime.timezone(datetime.timedelta(hours=-5))
    zoned = [each and each.replace(tzinfo=datetime.UTC).astimezone(zone) for each in instants]
    check_all(
        days,
        instants,
        zoned,
        pa.array(zoned),
        *arrow_forms(pa.array(days)),
        pa.array(days, pa.date64()),
        *(pa.array(instants, pa.timestamp(unit)) for unit in ["s", "ms", "us", "ns"]),
        *(
            np.array(instants, f"M8[{unit}]")
            for unit in ["D", "h", "6h", "m", "s", "ms", "us", "ns"]
        ),
        *numpy_forms(days, "M8[D]"),
        pl.Series(days),
        pd.Series(instants),
        pd.Series(zoned),
        list(pd.Series(zoned)),
    )


def test_times_beyond_64_bits_of_nanoseconds_and_below_microseconds():
    far = [datetime.date(1, 1, 1), datetime.date(2400, 1, 1), datetime.date(9999, 1, 1)]
    check_all(far, pa.array(far), np.array(far, "M8[Y]"), np.array(far, "M8[s]"))
    fine = pd.Series(np.array([1, 2, -3], "M8[ns]"))
    check_all([1, 2, -3], fine, list(fine), list(fine - pd.Timestamp(0)))


def test_time_spans():
    spans = with_gaps([datetime.timedelta(weeks=n - 50) for n in range(100)])
    check_all(spans, pa.array(spans), pl.Series(spans), pd.Series(spans), np.array(spans, "m8[W]"))


def test_decimals_whatever_their_scale():
    values = with_gaps([Decimal(n - 500) / 4 for n in range(1000)])
    types = [pa.decimal32(9, 2), pa.decimal64(18, 5), pa.decimal128(38, 2), pa.decimal128(38, 30)]
    check_all(values, *(pa.array(values, each) for each in types), pl.Series(values))

    whole = [7, -(10**30), 10**37]
    hugeint = duckdb.sql("SELECT unnest(?::HUGEINT[])", params=[whole])
    check_all(whole, [Decimal(each) for each in whole], hugeint)
    check_all([Decimal("1e40")], pa.array([100], pa.decimal128(5)).view(pa.decimal128(5, -38)))
    assert stored([Decimal("1.5")]) != stored([Decimal(15)])


def test_uuids_are_their_bytes():
    values = [uuid.UUID(int=n << 64) for n in range(100)]
    raw = [each.bytes for each in values]
    check_all(values, raw, pa.array(raw, pa.uuid()), np.frombuffer(b"".join(raw), "V16"))


@pytest.mark.parametrize(
    "values",
    [
        [uuid.UUID(int=1), None, uuid.UUID(int=1)],
        [datetime.date(2020, 1, 1), datetime.datetime(2020, 1, 1, 5)],
        [pd.Timestamp(1), pd.Timestamp(2)],
        [1, 2.5, None],
        [2**70, "a"],
    ],
)
def test_columns_of_objects_keep_each_value_as_it_is(values):
    series, objects = pd.Series(values, dtype=object), pl.Series("x", values, dtype=pl.Object)
    coded = pd.Categorical(series, pd.Index(series.dropna().unique(), dtype=object))
    check_all(values, series, series.to_frame(), coded, objects, objects.to_frame())
    check_all(
        [(value, 7) for value in values],
        series.to_frame().assign(y=7),
        objects.to_frame().with_columns(y=7),
    )


def test_frames_that_pyarrow_would_refuse():
    rows = [(1, 3), (2, 4)]
    swapped = pd.DataFrame({"a": np.array([1, 2], ">i8"), "b": [3, 4]})
    sparse = pd.DataFrame(rows).astype(pd.SparseDtype(int, 1))
    check_all(rows, swapped, sparse, pd.DataFrame(rows, columns=["a", "a"]))


def test_the_rows_of_a_table_are_tuples():
    rows = [(n % 9 or None, f"t{n // 2}") for n in range(500)]
    table = pa.table({"a": [a for a, _ in rows], "b": [b for _, b in rows]})
    # A filter leaves an index, which pandas would hand over as a third column.
    frame = table.to_pandas(types_mapper=pd.ArrowDtype).set_axis(np.arange(500) ** 2)
    check_all(
        rows, table, table.to_struct_array(), pl.DataFrame(table), duckdb.from_arrow(table), frame
    )

    pairs = [(1, 0.5), (2, 0.5)]
    check_all(pairs, np.array(pairs, "i4,f8"), pd.MultiIndex.from_tuples(pairs))
    gappy = [(1, 1), (2, None)]
    masked = np.ma.array([(1, 1), (2, 0)], mask=[(0, 0), (0, 1)], dtype="i4,i4")
    check_all(gappy, masked, pd.MultiIndex.from_tuples(gappy))
    single = [{"a": 1}, None, {"a": None}]
    check_all([(1,), ((),)], pa.array(single), pl.Series(single))


@pytest.mark.parametrize(
    "column",
    [[], [None], pa.nulls(3), pl.Series([None]), np.array([], "U1"), pa.chunked_array([], "int8")],
)
def test_columns_without_a_value(column):
    assert stored(column) == one_by_one([])


@pytest.mark.parametrize(
    ("column", "refusal", "words"),
    [
        ("ann", TypeError, "bare str"),
        (b"ann", TypeError, "bare bytes"),
        (None, TypeError, "not iterable"),
        ([1, object()], TypeError, "type object"),
        ([1, [2]], TypeError, "type list"),
        ([*range(ROWS), 1j], TypeError, "type complex"),
        ([1, 2**128], OverflowError, "128 bits"),
        (["a", "\ud800"], UnicodeEncodeError, "surrogate"),
        ([Decimal("NaN")], ValueError, "not finite"),
        (np.array(["a"] * ROWS + ["\ud800"]), ValueError, "surrogate"),
        (np.zeros((2, 2)), ValueError, "one dimension"),
        (np.zeros(2, complex), TypeError, "complex128"),
        (np.array([1], "m8[M]"), TypeError, "no whole nanoseconds"),
        (np.array([1, 2**62], "M8[D]"), OverflowError, "row 1"),
        (pa.array([[1]]), TypeError, "type list"),
        (pa.table({"a": [1], "b": [datetime.time()]}), TypeError, "time of day"),
        (pa.chunked_array([], pa.decimal256(50, 0)), TypeError, "decimal256"),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else type(each).__name__,
)
@pytest.mark.parametrize("algorithm", ["sparse_exaloglog", "martingale_hyperloglog"])
def test_a_refused_column_changes_nothing(algorithm, column, refusal, words):
    sketch = cs.Sketch(algorithm)
    sketch.add("before")
    before = sketch.to_bytes()
    with pytest.raises(refusal, match=words):
        sketch.update(column)
    assert sketch.to_bytes() == before


def test_a_stream_that_fails_changes_nothing():
    def batches():
        for first in range(3):
            yield pa.record_batch({"x": [first]})
        raise OSError("the disk is gone")

    sketch = cs.Sketch()
    with pytest.raises(RuntimeError, match="the disk is gone"):
        sketch.update(pa.RecordBatchReader.from_batches(pa.schema({"x": pa.int64()}), batches()))
    assert sketch.count() == 0


def test_arrow_memory_is_released():
    before = pa.total_allocated_bytes()
    stored(pa.array(range(ROWS)))
    stored(pa.chunked_array([pa.array(range(ROWS)) for _ in range(3)]))
    with pytest.raises(TypeError):
        stored(pa.array([[1]] * ROWS))
    assert pa.total_allocated_bytes() == before


def test_it_needs_no_other_package(run_alone):
    run_alone(
        "import sys; sys.modules.update(numpy=None, pandas=None, pyarrow=None)\n"
        "import cardinality_sketches as cs, datetime\n"
        "sketch = cs.Sketch(); sketch.update([1, None, datetime.date.today()])\n"
        "assert sketch.count() == 2"
    )


def test_pandas_needs_no_pyarrow(run_alone):
    run_alone(
        "import sys; sys.modules['pyarrow'] = None\n"
        "import cardinality_sketches as cs, pandas\n"
        "sketch = cs.Sketch(); sketch.update([1, 'a'])\n"
        "sketch.update(pandas.Series([1, None], dtype='Int64'))\n"
        "sketch.update(pandas.DataFrame(['a', None]))\n"
        "assert sketch.count() == 2"
    )


def test_periods_are_refused_and_not_taken_for_their_numbers():
    months = pd.Series(pd.period_range("2020-01", periods=2, freq="M"))
    for column in (months, months.astype("category"), pd.DataFrame({"a": months, "b": [1, 2]})):
        with pytest.raises(TypeError, match="Period"):
            cs.Sketch().update(column)
    with pytest.raises(TypeError, match="Period"):
        cs.SketchMap().update(months, [1, 2])


class Stream:
    """What a database driver hands over: a stream, and nothing else."""

    def __init__(self, source):
        self.source = source

    def __arrow_c_stream__(self, requested_schema=None):
        return self.source.__arrow_c_stream__()


def test_a_table_of_one_column_is_that_column_whatever_its_flags():
    rows = pa.array([{"a": "x"}, {"a": "y"}, None, {"a": None}, {"a": "z"}])
    hidden = pa.StructArray.from_arrays(
        [["x", "y", "w", "z"]], "a", mask=pa.array([False, False, True, False])
    )
    for array_ in rows, hidden, rows.drop_null():
        check_all(["y", "z"], Stream(pa.chunked_array([array_[1:]])))


def test_a_stream_serves_where_the_array_form_fails():
    class Chunks(Stream):
        def __arrow_c_array__(self, requested_schema=None):
            raise ValueError("there are two chunks")

    check_all([1, 2, 3], Chunks(pa.chunked_array([[1, 2], [3]])))


@pytest.mark.parametrize(
    ("dtype", "values"),
    [
        (pl.Int128, [7, -7, None, 2**63, 2**64, -(2**63) - 1, -(2**127)]),
        (pl.UInt128, [7, None, 2**63, 2**64, 2**128 - 1]),
    ],
)
def test_integers_of_128_bits(dtype, values):
    table = pl.DataFrame({"id": pl.Series(values, dtype=dtype)})
    check_all(values, table, table["id"], table.lazy().collect_batches())
    check_all([(value, 1) for value in values], table.with_columns(other=1))
    by_id = cs.SketchMap()
    by_id.update(pl.Series([7, None, 2**63], dtype=dtype), [1, 2, 3])
    assert set(by_id) == {7, 2**63}


def test_a_stream_of_polars_objects_is_refused():
    objects = pl.DataFrame({"x": pl.Series([uuid.UUID(int=1)], dtype=pl.Object)})
    for table in objects, objects.with_columns(y=1):
        with pytest.raises(TypeError, match="addresses"):
            stored(table.lazy().collect_batches())


def test_a_table_that_gives_its_names_is_refused():
    class Table:
        columns = ("user", "page")

        def __init__(self, values):
            self.values = values

        def __iter__(self):
            return iter(self.values)

    with pytest.raises(TypeError, match="names of its columns"):
        stored(Table(Table.columns))
    rows = [(1, "/a"), (2, "/b"), (3, "/a"), (4, "/a")]
    check_all(rows, Table(rows))


def test_an_offset_that_overshoots_before_a_null_is_refused():
    offsets = np.array([0, 1, 3], "i4")
    buffers = [pa.py_buffer(b"\x01"), pa.py_buffer(offsets), pa.py_buffer(b"abc")]
    texts = pa.Array.from_buffers(pa.string(), 2, buffers)
    record = pa.StructArray.from_arrays([texts], "x")
    offsets[1] = 2_000_000_000
    for column in texts, Stream(pa.chunked_array([record[:1]])):
        with pytest.raises(cs.Error, match="offsets"):
            stored(column)
    with pytest.raises(cs.Error, match="offsets"):
        cs.SketchMap().update(texts, pa.chunked_array([[1], [2]]))


def test_a_long_column_is_counted_whole():
    values = np.arange(300_000)
    check_all(values.tolist(), values, pa.array(values))
    whole, by_rows = cs.SketchMap(), cs.SketchMap()
    whole.update(values % 7, values)
    by_rows.update((values % 7).tolist(), values.tolist())
    assert whole == by_rows


@pytest.mark.parametrize(
    "make",
    [
        pd.Series,
        pd.Index,
        pd.DataFrame,
        pd.Categorical,
        lambda values: pd.Series(values, dtype="Float64"),
        lambda values: pd.Series(values, dtype="double[pyarrow]"),
        lambda values: pd.DataFrame({"page": "/", "user": values}),
    ],
)
def test_ids_that_pandas_has_made_floats_get_a_warning(make):
    ids = [float(each) for each in range(70_000)]
    with pytest.warns(UserWarning, match="Int64") as said:
        stored(make([*ids, None]))
    assert [each.filename for each in said] == [__file__]
    with pytest.warns(UserWarning, match="Int64"):
        cs.SketchMap().update([1, 1], make([7.0, None]))
    with warnings.catch_warnings(action="error"):
        for values in ids, [*ids, None, 0.5], [np.nan], [1.0, np.inf, None]:
            stored(make(values))
