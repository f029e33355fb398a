"""Puts tables and charts into the README and docs/."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from programs import ROOT


def find_table(name: str) -> tuple[Path, str, str, str]:
    """The one page that has this table, and its text before, between and after the two markers."""
    markers = re.compile(rf"(.*<!-- table: {name} -->\n)(.*?)(<!-- end -->.*)", re.DOTALL)
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    ((page, found),) = (
        (each, found) for each in pages if (found := markers.match(each.read_text()))
    )
    return page, found[1], found[2], found[3]


def put_table(name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    page, before, _, after = find_table(name)
    page.write_text(before + "".join(f"| {' | '.join(line)} |\n" for line in lines) + after)


def get_table(name: str) -> dict[str, dict[str, str]]:
    """The entries of a table, by the first entry of their row and then by their column."""
    header, _, *rows = (line[2:-2].split(" | ") for line in find_table(name)[2].splitlines())
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def short(number: float) -> str:
    """Three significant digits, or all of the whole part."""
    return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}"


def sketch_label(name: str, size: int) -> str:
    """The code that constructs the estimator of this `name()`."""
    plain = name.removeprefix("sparse_")
    kind = name if plain == name else f"sparse<{plain}<>>"
    return f"`{kind}{{{size}}}`"


def size_text(size: float) -> str:
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def new_chart(title: str, x_label: str, y_label: str) -> Axes:
    axes = Figure(figsize=(8, 4.4), layout="constrained").subplots()
    axes.set(title=title, xlabel=x_label, ylabel=y_label, xscale="log", yscale="log")
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def put_chart(name: str, axes: Axes) -> None:
    assert isinstance(axes.figure, Figure)
    axes.figure.legend(loc="outside right center", frameon=False, fontsize="small")
    folder = ROOT / "docs" / "images"
    folder.mkdir(exist_ok=True)
    axes.figure.savefig(folder / f"{name}.png", dpi=100)
