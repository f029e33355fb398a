"""The aggregates in each place where DuckDB can run one.

Our sketches do not depend on the order of their items, so each must have exactly the bytes of the
sketch that Python makes of the same items.
"""

import re
from pathlib import Path

import cardinality_sketches as cs
import duckdb
import pytest
from test_items import bytes_of

ROOT = Path(__file__).parents[2]
DAYS = "CREATE TABLE days AS SELECT day, country, sketch_agg(user_id) AS s FROM events GROUP BY ALL"


def count_of(items):
    return cs.Sketch.from_bytes(bytes_of(items)).count()


@pytest.fixture
def check(rows):
    """Takes a query that has `{}` for the name of an aggregate, in its last column."""

    def check_query(query):
        lists = rows(query.format("list"))
        items = [(*keys, [x for x in each or [] if x is not None]) for *keys, each in lists]
        assert any(each for *_, each in items)
        sketches = [(*keys, bytes_of(each) if each else None) for *keys, each in items]
        assert rows(query.format("sketch_agg")) == sketches
        counts = [(*keys, count_of(each)) for *keys, each in items]
        assert rows(query.format("sketch_count_distinct")) == counts

    return check_query


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT {}(user_id) FROM events",
        "SELECT day, {}(user_id) FROM events GROUP BY day ORDER BY day",
        "SELECT page, {}(user_id) FROM events WHERE user_id >= 0 GROUP BY page ORDER BY page",
        "SELECT day, page, {}('u' || user_id) FROM events GROUP BY day, page ORDER BY 1, 2",
        "SELECT day, {}(user_id) FILTER (day(day) > 3 AND country = 'c1') FROM events"
        " GROUP BY day ORDER BY day",
        "SELECT day, country, {}(user_id) FROM events GROUP BY ROLLUP (day, country) ORDER BY 1, 2",
        "SELECT country, {}(DISTINCT user_id) FROM events GROUP BY country ORDER BY country",
        "SELECT country, {}(user_id ORDER BY page) FROM events GROUP BY country ORDER BY country",
    ],
)
def test_groups(db, events, check, query, threads):
    db.sql(f"SET threads = {threads}")
    check(query)


@pytest.mark.parametrize(
    "window",
    [
        "",
        "PARTITION BY i % 3",
        "ORDER BY i",
        "ORDER BY i ROWS 70 PRECEDING",
        "ORDER BY i ROWS BETWEEN 9 PRECEDING AND 5 PRECEDING",
        "ORDER BY i ROWS BETWEEN 40 PRECEDING AND 40 FOLLOWING EXCLUDE CURRENT ROW",
    ],
)
def test_windows_over_items(check, window):
    check(f"SELECT i, {{}}(nullif(i % 101, 7)) OVER ({window}) FROM range(400) r(i) ORDER BY i")


def test_a_rolling_week_of_daily_sketches(db, events, rows):
    db.sql(DAYS)
    weeks = rows("""
        SELECT DISTINCT day, sketch_union_agg(s) OVER (ORDER BY day RANGE 6 PRECEDING)
        FROM days ORDER BY day""")
    assert len(weeks) == 10
    for day, sketch in weeks:
        users = db.sql(f"SELECT user_id FROM events WHERE DATE '{day}' - day BETWEEN 0 AND 6")
        assert sketch == bytes_of(users.to_arrow_table()["user_id"])


def test_a_table_of_sketches_goes_through_parquet_to_python_and_back(db, events, rows, tmp_path):
    db.sql(DAYS)
    db.table("days").order("day, country").write_parquet(str(tmp_path / "days.parquet"))
    db.read_parquet(str(tmp_path / "days.parquet")).create_view("stored")
    theirs = cs.count_distinct(events, "user_id", ["day", "country"], sketches=True).to_arrow()
    assert rows("SELECT s FROM stored") == [(each,) for each in theirs["sketch"].to_pylist()]

    direct = rows("SELECT country, sketch_agg(user_id) FROM events GROUP BY ALL ORDER BY 1")
    assert rows("SELECT country, sketch_union_agg(s) FROM stored GROUP BY ALL ORDER BY 1") == direct
    rolled = cs.roll_up(db.table("stored"), "s", "country", sketches=True).to_polars()
    assert rolled.select("country", "sketch").rows() == direct


def test_states_survive_a_low_memory_limit(db, rows, tmp_path):
    query = """
        SELECT count(*), sum(users), sum(sketch_count(sketch)), bit_xor(hash(sketch)) FROM (
          SELECT sketch_count_distinct(i) AS users, sketch_agg(i) AS sketch
          FROM range(1200000) r(i) GROUP BY i % if(i % 2 = 0, 400000, 4000))"""
    db.sql("SET threads = 1")
    ((groups, users, counted, _),) = unlimited = rows(query)
    assert (groups, users) == (202_000, counted)
    assert users == pytest.approx(1_200_000, abs=10)  # Two of 300 tokens collide once in 4,500.

    db.sql("SET memory_limit = '40MB'")
    assert rows(query) == unlimited
    assert (tmp_path / "spilled").exists()


def test_no_state_outlives_its_query(db, events, rows, live_states):
    before = live_states()
    db.create_function("alive", lambda _: live_states(), ["BIGINT"], "BIGINT")
    query = """
        SELECT alive(sketch_count_distinct(day)), sketch_agg(day)
        FROM events GROUP BY user_id % 9000 ORDER BY 1 DESC LIMIT 1"""
    assert rows(query)[0][0] > before
    assert live_states() == before


def test_nulls(rows, value):
    every = "sketch_count_distinct(x), sketch_agg(x), sketch_agg(x, 'theta'), sketch_union_agg(x)"
    for table in (
        "SELECT NULL AS x",
        "SELECT NULL::BLOB AS x FROM range(5000)",
        "SELECT ''::BLOB AS x FROM range(0)",
        "SELECT ''::BLOB AS x FROM range(9) r(i) WHERE i * i = 2",
    ):
        assert rows(f"SELECT {every} FROM ({table})") == [(0, None, None, None)]
    correlated = "(SELECT sketch_count_distinct(j) FROM range(3) s(j) WHERE j < i)"
    assert rows(f"SELECT {correlated} FROM range(3) r(i) ORDER BY i") == [(0,), (1,), (2,)]
    assert value("SELECT list_aggregate([1, NULL, 2, 1], 'sketch_count_distinct')") == 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("sketch_count_distinct(i, 10 + ({change})::INT)", "from 1[01] to 1[01]"),
        ("sketch_agg(i, 'kmv', 10 + ({change})::INT)", "from 'kmv', 1[01] to 'kmv', 1[01]"),
        ("sketch_agg(i, if({change}, 'sparse_exaloglog', 'exaloglog'))", "from '.*exaloglog' to"),
        ("sketch_union_agg(if({change}, $1, $2), if({change}, 'redis', 'theta'))", "from '.*' to"),
    ],
)
@pytest.mark.parametrize("change", ["i = 1", "i >= 2048", "i >= 122880"])
@pytest.mark.parametrize("groups", ["", "GROUP BY i % 2"])
def test_an_argument_must_not_change_within_a_group(db, refused, call, words, change, groups):
    db.sql("CREATE TABLE t AS FROM range(130000) r(i) ")
    sketches = [bytes_of([1], name) for name in ("redis", "theta") if "$1" in call]
    query = f"SELECT {call.format(change=change)} FROM t WHERE i % 1024 < 9 {groups}"
    refused(f"an argument changes between the rows of a group, {words}", query, *sketches)


def test_groups_may_have_different_arguments(rows):
    query = """
        SELECT sketch_agg(i, name, size), sketch_count_distinct(i, size)
        FROM range(3000) r(i), (VALUES ('sparse_ultraloglog', 6), ('kmv', 9)) v(name, size)
        GROUP BY size ORDER BY size"""
    items = range(3000)
    assert rows(query) == [
        (bytes_of(items, name, size), cs.Sketch.from_bytes(counted).count())
        for name, size in (("sparse_ultraloglog", 6), ("kmv", 9))
        for counted in [bytes_of(items, "sparse_exaloglog", size)]
    ]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("sketch_count_distinct(1, 3)", "precision 3"),
        ("sketch_count_distinct(1, 4294967307)", "precision 4294967307"),
        ("sketch_count_distinct(1, NULL)", "argument 2 is NULL"),
        ("sketch_agg(1, NULL)", "argument 2 is NULL"),
        ("sketch_agg(1, 'kmv', -1)", "k -1"),
        ("sketch_agg(1, 'hll')", 'no estimator is named "hll"; there are .*bigquery'),
        ("sketch_agg(1, 'cardinality')", 'no estimator is named "cardinality"'),
        ("sketch_agg(1, 'linear_counting', 1000000000)", "the limit is 67108864"),
        ("sketch_union_agg(''::BLOB, 'kmv')", 'no format is named "kmv"; there are .*trino'),
        ("sketch_union_agg(1)", "a sketch is a BLOB or its text, and not INTEGER"),
    ],
)
def test_bad_arguments(refused, call, words):
    refused(words, f"SELECT {call}")


@pytest.mark.parametrize("name", cs.ALGORITHMS + cs.FORMATS[1:])
def test_every_algorithm_combines_its_states(db, value, name):
    """DuckDB combines the states of a window's parts, as it does those of threads."""
    size = {"linear_counting": 99_999, "redis": 14}.get(name, 9)
    query = """
        SELECT sketch_agg(i, ?, ?) OVER (ORDER BY i ROWS 999 PRECEDING)
        FROM range(1100) r(i) ORDER BY i DESC LIMIT 1"""
    format = name if name in cs.FORMATS else "cardinality"
    found = cs.Sketch.from_bytes(value(query, name, size), format=format)
    if name == "datasketches":  # Its bytes depend on the order.
        lower, upper = found.bounds(1 - 1e-6)
        assert lower <= 1000 <= upper
    else:
        expected = bytes_of(range(100, 1100), name.removeprefix("martingale_"), size)
        assert found == cs.Sketch.from_bytes(expected, format=format)


@pytest.mark.parametrize("page", ["README.md", "docs/duckdb.md"])
def test_the_queries_of_a_page_run(db, events, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "events").mkdir()
    db.sql("COPY events TO 'events/1.parquet'")
    db.sql("COPY (FROM events LIMIT 1000) TO 'events/1.json.gz'")
    db.sql("""
        COPY (SELECT day, country, to_base64(sketch_agg(user_id, 'bigquery')) AS users
              FROM events GROUP BY ALL) TO 'export.csv'""")
    db.sql("DROP TABLE events")
    queries = "".join(re.findall(r"```sql\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    answered = 0
    for statement in db.extract_statements(queries):
        if statement.type != duckdb.StatementType.LOAD:
            found = db.execute(statement).fetchall()
            assert found
            assert all(each is not None for row in found for each in row)
            answered += 1
    assert answered >= 2
