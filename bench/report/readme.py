"""The README's comparison with peers, which repeats entries of docs/performance.md."""

from pages import get_table, put_table

OURS = "`sparse<exaloglog<>>{11}`"
GROUPS = ("1,000 groups", "1,000,000 groups")

# For each counter, how its rows begin in the tables "column" and "databases".
COUNTERS = {
    OURS: (OURS, OURS),
    "DuckDB, `approx_count_distinct`": ("DuckDB", "DuckDB, `approx"),
    "ClickHouse, `uniq`": ("ClickHouse", "ClickHouse, `uniq("),
    "Polars, `approx_n_unique`": ("Polars", "Polars"),
}


def row_of(table: str, start: str) -> dict[str, str]:
    (row,) = (row for label, row in get_table(table).items() if label.startswith(start))
    return row


def report() -> None:
    counting = [
        [
            label,
            f"{row_of('column', in_column)['ns each']} ns",
            *(row_of("databases", in_databases)[groups] for groups in GROUPS),
        ]
        for label, (in_column, in_databases) in COUNTERS.items()
    ]
    put_table("readme, counting", ["Counter", "One column", *GROUPS], counting)
