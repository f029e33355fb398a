"""spark_roll_up.py EVENTS SKETCHES: builds a table of sketches with Spark, and rolls it up.

EVENTS is Parquet with the columns day, page and user. The folder SKETCHES gets a sketch for each
day and page. The users of the ten largest pages are then counted from those alone, and printed.
"""

import os
import sys
from collections.abc import Iterable, Iterator

import cardinality_sketches as cs
import pyarrow
from pyspark.sql import DataFrame, SparkSession

Batches = Iterable[pyarrow.RecordBatch]
GROUP = ["day", "page"]
TABLE_SCHEMA = "day date, page string, count long, sketch binary"


def stream_of(batches: Batches) -> Iterator[pyarrow.RecordBatchReader]:
    """The batches of a partition as one stream, unless there are none."""
    rest = iter(batches)
    for first in rest:
        chained = (batch for some in ([first], rest) for batch in some)
        yield pyarrow.RecordBatchReader.from_batches(first.schema, chained)


def count_partition(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
    """Makes a sketch for each group in one partition of the events."""
    # Spark already runs a task on each core.
    for events in stream_of(batches):
        table = cs.count_distinct(events, "user", by=GROUP, sketches=True, threads=1)
        yield from table.to_arrow().to_batches()


def roll_up(table: DataFrame, by: list[str]) -> DataFrame:
    """Brings the sketches of each group to one partition, and unites them there."""

    def unite_partition(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
        for some in stream_of(batches):
            yield from cs.roll_up(some, by=by, sketches=True, threads=1).to_arrow().to_batches()

    wanted = table.select(*by, "count", "sketch")
    return wanted.repartition(*by).mapInArrow(unite_partition, wanted.schema)


def main(events: str, folder: str) -> None:
    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    with (
        SparkSession.builder.master("local[2]")
        .config("spark.ui.enabled", "false")
        .getOrCreate() as spark
    ):
        rows = spark.read.parquet(events).select(*GROUP, "user")
        roll_up(rows.mapInArrow(count_partition, TABLE_SCHEMA), GROUP).write.parquet(folder)

        pages = roll_up(spark.read.parquet(folder), ["page"])
        for row in pages.orderBy("count", ascending=False).take(10):
            print(row["page"], row["count"], sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])
