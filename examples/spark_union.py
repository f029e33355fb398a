"""spark_union.py DISTINCT FILE: unites sketches that the distinct tool made with Spark's own.

It prints Spark's count of the union, and stores the union in FILE.
"""

import os
import shlex
import sys
from pathlib import Path

from pyspark.sql import DataFrame, SparkSession, functions


def items(spark: SparkSession, first: int, last: int) -> DataFrame:
    """The texts "item-N", for N from `first` up to but not including `last`."""
    return spark.range(first, last, numPartitions=4).selectExpr("concat('item-', id) AS item")


def sketches_by_distinct(spark: SparkSession, rows: DataFrame, distinct: str) -> DataFrame:
    """One sketch for each partition. A pipe carries lines, so the bytes come back as Base64."""
    count = f"{shlex.quote(distinct)} count --format datasketches --save - | base64 -w0"
    command = shlex.join(["bash", "-o", "pipefail", "-c", count])
    lines = rows.rdd.map(lambda row: row.item).pipe(command, checkCode=True)
    return spark.createDataFrame(lines, "string").selectExpr("unbase64(value) AS sketch")


def main(distinct: str, path: str) -> None:
    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    with (
        SparkSession.builder.master("local[2]")
        .config("spark.ui.enabled", "false")
        .getOrCreate() as spark
    ):
        ours = sketches_by_distinct(spark, items(spark, 0, 200_000), distinct)
        theirs = items(spark, 150_000, 300_000).agg(
            functions.hll_sketch_agg("item").alias("sketch")
        )
        union = ours.union(theirs).agg(functions.hll_union_agg("sketch").alias("sketch"))
        sketch, count = union.select("sketch", functions.hll_sketch_estimate("sketch")).collect()[0]
    Path(path).write_bytes(sketch)
    print(count)


if __name__ == "__main__":
    main(*sys.argv[1:])
