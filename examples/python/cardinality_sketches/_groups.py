"""Counts by groups: of the items in a table, or of its stored sketches."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from . import _core
from ._columns import Column, open_column
from ._guarded import interruptibly
from ._sketch import FORMATS, USUAL_ALGORITHM, Sketch, empty_sketch, load_options, open_items
from ._table import Table, check_names, thread_count
from ._values import is_instance

Names = Hashable | Sequence[Hashable]


def count_distinct(
    table: Any,
    column: Hashable,
    by: Names = (),
    *,
    bounds: bool = False,
    sketches: bool = False,
    algorithm: str = USUAL_ALGORITHM,
    precision: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Table:
    """SELECT by, COUNT(DISTINCT column) FROM table GROUP BY by ORDER BY by.

    `table` is a pyarrow, pandas, Polars or DuckDB table, an Arrow stream, or a dict of columns.
    `by` is one column name or several. A NULL key is a group, and a NULL item is skipped.

    `bounds` adds the columns "lower" and "upper", a 95% confidence interval. `sketches` adds the
    column "sketch", for `roll_up`. `algorithm`, `precision` and `seed` are as for `Sketch`.
    `threads` is the number of threads, by default one for each core.
    """
    model = empty_sketch(algorithm, precision, seed)
    read_items = functools.partial(open_items, seed=model.seed, format=model.format)
    grouping = _core.Grouping(model)
    return _group(grouping, table, column, read_items, by, bounds, sketches, threads)


def roll_up(
    table: Any,
    column: Hashable = "sketch",
    by: Names = (),
    *,
    bounds: bool = False,
    sketches: bool = False,
    format: str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    max_memory: int | None = None,
) -> Table:
    """As `count_distinct`, but it merges the serialized sketches in `column` for each group.

    `column` holds the sketches as bytes or as text. Their precisions may differ. `format`, `seed`
    and `max_memory` are as for `Sketch.from_bytes`. A group that has only NULLs counts 0, and its
    sketch is NULL.
    """
    grouping = _core.Grouping(load_options(format, seed, max_memory))
    return _group(grouping, table, column, _open_stored, by, bounds, sketches, threads)


def union(
    column: Column,
    format: str | None = None,
    *,
    seed: int | None = None,
    max_memory: int | None = None,
) -> Sketch:
    """The union of a column of stored sketches, as `roll_up` reads it.

    It skips NULLs. If the column has no sketch, it returns an empty one.
    """
    grouping = _core.Grouping(load_options(format, seed, max_memory))
    grouping.read(_core.zipped_columns((_open_stored(column),)), thread_count(None))
    united = grouping.sketch()
    if united is None:
        return Sketch(USUAL_ALGORITHM if format in (None, FORMATS[0]) else str(format), seed=seed)
    return Sketch._around(united)


def _open_stored(column: Column) -> _core.Column:
    def read_objects(objects: Iterable[object]) -> _core.Column:
        stored = (each.to_bytes() if isinstance(each, Sketch) else each for each in objects)
        return _core.value_column(stored, False)

    return open_column(column, read_objects)


def _group(
    grouping: _core.Grouping,
    table: Any,
    column: Hashable,
    open_values: Callable[[Column], _core.Column],
    by: Names,
    bounds: bool,
    sketches: bool,
    threads: int | None,
) -> Table:
    keys = [by] if isinstance(by, str) or not isinstance(by, Iterable) else list(by)
    if isinstance(column, list):
        raise TypeError("column is the name of one column")
    check_names(list(map(str, keys)), bounds, sketches)
    source = _open_table(table, [column, *keys], open_values)
    _check_key_types(keys, source.types()[1:])
    grouping.read(source, thread_count(threads))
    fields = source.types()[1:]
    for field, name in zip(fields, keys, strict=True):
        field.name = str(name)
    size = grouping.size() * 2**10
    return Table(interruptibly(size, lambda: grouping.result(fields, bool(bounds), bool(sketches))))


def _check_key_types(names: Sequence[Hashable], fields: Sequence[_core.Field]) -> None:
    for name, field in zip(names, fields, strict=True):
        _check_key_types([name] * len(field.children), field.children)
        if field.format in ("e", "f", "g") or field.format.startswith("d:"):
            raise TypeError(
                f"the column {name!r} has {'decimals' if field.format[0] == 'd' else 'floats'}, "
                "which cannot be keys; cast it to integers or texts, or in pandas to Int64"
            )


def _positions(wanted: Sequence[Hashable], names: Iterable[Hashable]) -> list[int]:
    names = list(names)
    for name in wanted:
        if name not in names:
            raise MissingColumnError(
                f"there is no column {name!r}; there are {', '.join(map(repr, names))}"
            )
        if names.count(name) > 1:
            raise ValueError(f"the table has several columns named {name!r}")
    return [names.index(name) for name in wanted]


class MissingColumnError(KeyError, ValueError):
    """A KeyError whose message is printed without the quotes that KeyError would add."""

    __str__ = ValueError.__str__


def _open_table(
    table: Any, wanted: Sequence[Hashable], open_values: Callable[[Column], _core.Column]
) -> _core.Source:
    """Opens the `wanted` columns. The first holds the values, and the others the keys."""
    is_polars = type(table).__module__.partition(".")[0] == "polars"
    has_objects = is_instance(table, "polars", "DataFrame") and any(
        table.schema[name].is_object() for name in wanted if name in table.schema
    )
    if is_instance(table, "pandas", "DataFrame") or isinstance(table, Mapping) or has_objects:
        _positions(wanted, table.columns if has_objects else table)
        keys = [open_column(table[name], _group_keys) for name in wanted[1:]]
        return _core.zipped_columns((open_values(table[wanted[0]]), *keys))

    table = _narrowed(table, list(dict.fromkeys(wanted)))
    if not hasattr(table, "__arrow_c_stream__"):
        raise TypeError(
            "expected a table of pyarrow, pandas, Polars or DuckDB, or a stream of Arrow, and not "
            + type(table).__name__
        )
    choose = functools.partial(_positions, wanted)
    return _core.arrow_stream_table(table.__arrow_c_stream__(), choose, is_polars)


def _group_keys(objects: Iterable[object]) -> _core.Column:
    return _core.value_column(objects, True)


def _narrowed(table: Any, wanted: list[Any]) -> Any:
    """Selects only the `wanted` columns, so that a lazy table does not compute the others."""
    if is_instance(table, "polars", "DataFrame", "LazyFrame"):
        positions = _positions(wanted, table.collect_schema().names())
        narrow = table.select(sys.modules["polars"].nth(positions))
        return narrow.collect_batches() if hasattr(narrow, "collect_batches") else narrow
    if is_instance(table, "duckdb", "DuckDBPyRelation"):
        return table.project(", ".join(f"#{at + 1}" for at in _positions(wanted, table.columns)))
    if is_instance(table, "pyarrow.dataset", "Dataset"):
        _positions(wanted, table.schema.names)
        return table.scanner(columns=wanted).to_reader()
    return table
