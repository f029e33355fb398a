"""Puts tables and charts into docs/."""

import re
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from programs import ROOT


def put_table(name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Replaces what stands between this table's two markers."""
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    markers = re.compile(rf"(<!-- table: {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    (page,) = (page for page in (ROOT / "docs").glob("*.md") if markers.search(page.read_text()))
    page.write_text(markers.sub(lambda found: found[1] + table + found[2], page.read_text()))


def short(number: float) -> str:
    """Three significant digits, or all of the whole part."""
    return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}"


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
