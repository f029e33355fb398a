"""These tests run the extension in a real DuckDB. EXTENSION is its path.

They compare it with the installed Python package, whose own tests compare that with C++.
"""

import ctypes
import os

import duckdb
import pytest

EVENTS = """
CREATE TABLE events AS
SELECT DATE '2026-01-01' + (hash(i, 1) % 10)::INT AS day, 'c' || hash(i, 2) % 3 AS country,
       '/p/' || pow(50, hash(i, 3) % 1000 / 1000)::INT AS page,
       CASE WHEN i % 50 > 0 THEN (hash(i, 4) % 100000)::BIGINT END AS user_id
FROM range(300000) r(i)"""


@pytest.fixture
def live_states():
    call = ctypes.CDLL(os.environ["EXTENSION"]).cardinality_live_states
    call.restype = ctypes.c_int64
    return call


@pytest.fixture
def db(live_states, tmp_path):
    """A database, in which a test must leave no state alive."""
    before = live_states()
    config = {
        "allow_unsigned_extensions": True,
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "temp_directory": str(tmp_path / "spilled"),
        "threads": 4,
    }
    with duckdb.connect(config=config) as database:
        database.load_extension(os.environ["EXTENSION"])
        yield database
    assert live_states() == before


@pytest.fixture
def events(db):
    """Adds a table of that name, which has more rows than one thread takes."""
    db.sql(EVENTS)
    return db.table("events").to_arrow_table()


@pytest.fixture
def rows(db):
    return lambda query, *parameters: db.execute(query, parameters).fetchall()


@pytest.fixture
def value(rows):
    def only_value(query, *parameters):
        ((found,),) = rows(query, *parameters)
        return found

    return only_value


@pytest.fixture
def refused(db, value):
    """Checks that a query fails with these words, and that the database still works."""

    def check(words, query, *parameters):
        with pytest.raises(duckdb.InvalidInputException, match=words):
            db.execute(query, parameters).fetchall()
        assert value("SELECT sketch_count_distinct(i % 3) FROM range(9) r(i)") == 3

    return check
