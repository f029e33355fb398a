import datetime
import re
import runpy
import types
from pathlib import Path

import cardinality_sketches as cs
import polars as pl
import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/tables.md"])
def test_the_code_of_a_page_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    exec("".join(blocks), {})


def test_the_example_agrees_with_exact_counts_and_draws_its_chart(tmp_path):
    example = types.SimpleNamespace(**runpy.run_path(ROOT / "examples/product_analytics.py"))
    events = example.made_up_events(300_000)
    table = example.cells_of(events)

    def users(first, days=7, **where):
        start = example.FIRST_DAY + datetime.timedelta(first)
        within = pl.col("day").is_between(start, start + datetime.timedelta(days - 1))
        return set(events.filter(within, **where)["user"])

    def holds(sketch, exact):
        lower, upper = sketch.bounds(1 - 1e-6)
        return lower <= len(exact) <= upper

    assert holds(example.retention(table)[2], users(0) & users(14))
    steps = [users(0, example.DAYS, step=step) for step in example.STEPS]
    assert holds(example.funnel(table)[-1], set.intersection(*steps))
    direct = cs.Sketch("kmv")
    direct.update(users(3))
    assert example.rolling_week(table)["count"][3] == direct.count()
    example.draw(table, tmp_path / "chart.png")
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
