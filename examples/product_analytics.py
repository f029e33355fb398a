"""product_analytics.py CHART: answers the usual questions about users from a table of sketches.

It makes up eight weeks of events and reads them once. Then it draws daily and weekly users, a
rolling week, retention and a funnel in the file CHART. It needs NumPy, Polars and Matplotlib.
"""

import datetime
import sys

import cardinality_sketches as cs
import numpy as np
import polars as pl
from matplotlib.figure import Figure

FIRST_DAY = datetime.date(2026, 1, 5)  # A Monday.
DAYS = 56
STEPS = ["visit", "cart", "purchase"]


def made_up_events(rows: int = 2_000_000) -> pl.DataFrame:
    """Users arrive all the time, and come back ever more rarely. Only some ever go further."""
    random = np.random.default_rng(0)
    user = random.integers(0, 400_000, rows)
    day = user * (DAYS + 28) // 400_000 - 28 + random.exponential(12, rows).astype(int)
    step = np.minimum(random.integers(0, 3, rows), (user % 5 < 2).astype(int) + (user % 10 == 0))
    events = pl.DataFrame(
        {"day": np.datetime64(FIRST_DAY) + day, "step": np.array(STEPS)[step], "user": user}
    )
    return events.filter((day >= 0) & (day < DAYS))


def cells_of(events: pl.DataFrame) -> pl.DataFrame:
    """Builds the table of sketches, in the only pass over the events.

    It uses "kmv", since retention and funnels need `&`.
    """
    groups = cs.count_distinct(events, "user", by=["day", "step"], sketches=True, algorithm="kmv")
    table: pl.DataFrame = groups.to_polars()
    return table.with_columns(week=pl.col("day").dt.truncate("1w"))


def rolling_week(table: pl.DataFrame) -> pl.DataFrame:
    """The users of each 7-day range. A row counts for the ranges that end 0 to 6 days later."""
    shifted = pl.concat(
        table.with_columns(pl.col("day") + datetime.timedelta(later)) for later in range(7)
    )
    weeks: pl.DataFrame = cs.roll_up(shifted, by="day").to_polars()
    return weeks[6:DAYS]


def retention(table: pl.DataFrame) -> list[cs.Sketch]:
    """For each week, the users of the first week who were active in it."""
    stored = cs.roll_up(table, by="week", sketches=True).to_polars()["sketch"]
    weeks = [cs.Sketch.from_bytes(each) for each in stored]
    return [weeks[0] & week for week in weeks]


def funnel(table: pl.DataFrame) -> list[cs.Sketch]:
    """For each step, the users who took it and all the steps before it."""
    reached: list[cs.Sketch] = []
    for step in STEPS:
        users = cs.union(table.filter(step=step)["sketch"])
        reached.append(reached[-1] & users if reached else users)
    return reached


def draw(table: pl.DataFrame, path: str) -> None:
    """Draws the three charts from the table of sketches, and saves them in `path`."""
    figure = Figure(figsize=(11, 7), layout="constrained")
    charts = figure.subplot_mosaic([["users", "users"], ["retention", "funnel"]])

    daily, weekly = (cs.roll_up(table, by=each).to_polars() for each in ("day", "week"))
    rolling = rolling_week(table)
    users = charts["users"]
    users.plot(daily["day"], daily["count"], label="each day")
    users.plot(rolling["day"], rolling["count"], label="the last seven days")
    users.plot(weekly["week"] + datetime.timedelta(6), weekly["count"], "o", label="each week")
    users.set(title="Distinct users", ylim=0)
    users.legend(frameon=False, loc="center right")

    weeks = [str(number) for number in range(1, DAYS // 7 + 1)]
    for name, title, labels, sketches in [
        ("retention", "Users of week 1 who came in each week", weeks, retention(table)),
        ("funnel", "Users who reached each step", STEPS, funnel(table)),
    ]:
        counts = np.array([each.estimate() for each in sketches])
        bounds = np.array([each.bounds() for each in sketches]).T
        charts[name].bar(labels, counts, yerr=abs(bounds - counts), capsize=3)
        charts[name].set(title=f"{title}, with 95% bounds")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    draw(cells_of(made_up_events()), sys.argv[1])
