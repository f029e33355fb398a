"""Error against count, against bytes, and of overlaps, from simulations."""

import csv
from collections import defaultdict
from statistics import fmean

from apache import FAMILIES
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter
from pages import new_chart, put_chart, put_table
from programs import built, output_of

Row = dict[str, str]
PERCENT = FuncFormatter(lambda value, _: f"{100 * value:g}%")


def simulate(table: str) -> list[Row]:
    return list(csv.DictReader(output_of(built("bench", "bench/accuracy"), table).splitlines()))


def by_estimator(rows: list[Row]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["estimator"]].append(row)
    return groups


def column(rows: list[Row], name: str) -> list[float]:
    return [float(row[name]) for row in rows]


def report_counts() -> None:
    axes = new_chart("Error against count, in about 1 KiB", "distinct items", "standard error")
    axes.set(yscale="linear", ylim=(-0.002, 0.1))
    axes.yaxis.set_major_formatter(PERCENT)
    summary = []
    for name, rows in by_estimator(simulate("counts")).items():
        axes.plot(column(rows, "count"), column(rows, "error"), label=name)
        usable = [row for row in rows if name != "linear_counting" or float(row["count"]) < 40_000]
        worst_bias = max(column(usable, "bias"), key=abs)
        summary.append(
            [
                f"`{name}`",
                f"{max(column(usable, 'error')):.2%}",
                f"{worst_bias:+.2%}",
                f"{min(column(usable, 'coverage')):.1%}",
            ]
        )
    put_chart("error_by_count", axes)
    put_table("counts", ["Estimator", "Highest error", "Largest bias", "Lowest coverage"], summary)


def plot_apache(axes: Axes, name: str) -> None:
    """Fewer runs than ours, since each item is a call from Python."""
    family, count, runs = FAMILIES[name], 200_000, 300
    sizes, errors = [], []
    for lg_k in (6, 8, 10, 12):
        sketches = [family.holding(lg_k, range(i * count, (i + 1) * count)) for i in range(runs)]
        sizes.append(fmean(len(family.write(sketch)) for sketch in sketches))
        errors.append(fmean((each.get_estimate() / count - 1) ** 2 for each in sketches) ** 0.5)
    axes.plot(sizes, errors, marker="x", linestyle="--", label=f"DataSketches {name}")


def report_sizes() -> None:
    axes = new_chart(
        "Error against stored bytes, at 200,000 items",
        "bytes, in the compact encoding",
        "standard error",
    )
    axes.set_yticks([0.005, 0.01, 0.02, 0.05, 0.1])
    axes.yaxis.set_major_formatter(PERCENT)
    summary = []
    for name, rows in by_estimator(simulate("sizes")).items():
        axes.plot(column(rows, "compact_bytes"), column(rows, "error"), marker="o", label=name)
        row = rows[-2] if "exaloglog" in name else rows[-1]
        error, promised = float(row["error"]), float(row["promised_error"])
        sizes = [float(row["plain_bytes"]), float(row["compact_bytes"])]
        summary.append(
            [
                f"`{name}`",
                row["size"],
                f"{promised:.2%}",
                f"{error:.2%}",
                *(f"{size:,.0f}" for size in sizes),
                *(f"{8 * size * promised**2:.2f}" for size in sizes),
            ]
        )
    plot_apache(axes, "CPC")
    plot_apache(axes, "HLL_4")
    put_chart("error_by_bytes", axes)
    header = [
        "Estimator",
        "Size",
        "Error in theory",
        "Measured",
        "Plain bytes",
        "Compact bytes",
        "Product, plain",
        "Product, compact",
    ]
    put_table("sizes", header, summary)


def report() -> None:
    report_counts()
    report_sizes()
    rows = [list(row.values()) for row in simulate("overlap")]
    methods = ["Inclusion-exclusion", "`hyperloglog`", "`sparse<exaloglog<>>`", "`kmv`"]
    put_table(
        "overlap",
        ["Only in A", "Only in B", "In both", *methods],
        [
            [*(f"{int(n):,}" for n in row[:3]), *(f"{float(e):.1%}" for e in row[3:])]
            for row in rows
        ],
    )
