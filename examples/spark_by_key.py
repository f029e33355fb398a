"""spark_by_key.py PARQUET KEY ITEM FILE: counts the distinct items for each key, with Spark.

Each partition fills a map, and the workers merge those. FILE gets the bytes of the result, which
are those that one process would have made. It prints the ten largest counts.
"""

import operator
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow
from cardinality_sketches import SketchMap
from pyspark.sql import DataFrame, SparkSession


def map_of_partition(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
    counts = SketchMap()
    for batch in batches:
        counts.update(batch.column(0), batch.column(1))
    yield pyarrow.record_batch({"map": [counts.to_bytes(compact=True)]})


def count_by_key(rows: DataFrame, key: str, item: str) -> SketchMap:
    stored = rows.select(key, item).mapInArrow(map_of_partition, "map binary")
    maps = stored.rdd.map(lambda row: SketchMap.from_bytes(row.map))
    counts: SketchMap = maps.treeAggregate(SketchMap(), operator.ior, operator.ior)
    return counts


def main(parquet: str, key: str, item: str, path: str) -> None:
    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    with (
        SparkSession.builder.master("local[2]")
        .config("spark.ui.enabled", "false")
        .getOrCreate() as spark
    ):
        counts = count_by_key(spark.read.parquet(parquet), key, item)
    Path(path).write_bytes(counts.to_bytes())
    for name, _ in counts.top(10):
        print(name, counts.count(name), sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])
