"""How time and memory grow with the stream and with the number of sketches."""

from pages import new_chart, put_chart, put_table, short, size_text
from programs import PORTABLE, benchmark, taking_turns

COUNTS = (2, 10, 100, 1000, 10_000, 100_000, 8_000_000)
OURS = "life: sparse_exaloglog: {} integers"
SET = "life: std::unordered_set: {} integers"
CURVES = {
    "sparse<exaloglog<>>, add": f"{OURS}: add",
    "sparse<exaloglog<>>, add_range": f"{OURS}: add_range",
    "hyperloglog, add_range": "life: hyperloglog: {} integers: add_range",
    "std::unordered_set": SET,
}


def report_lives() -> None:
    pattern = "^life: (sparse_exaloglog|hyperloglog|std::unordered_set): [0-9]+ integers"
    cases = taking_turns([PORTABLE], pattern, passes=2)[PORTABLE]
    rows = []
    for count in COUNTS:
        add, add_range = (cases[f"{OURS.format(count)}: {each}"] for each in ("add", "add_range"))
        times = [short(add_range.baseline_ns), short(add_range.ns), f"{add_range.ratio:.2f}"]
        rows.append([f"{count:,}", size_text(add.memory), *times])
    put_table("lives", ["Items", "Memory", "`add`, ns", "`add_range`, ns", "Ratio"], rows)

    axes = new_chart(
        "The cost of a count, from construction to estimate", "distinct items", "ns for each item"
    )
    for label, name in CURVES.items():
        points = {n: case.ns for n in COUNTS if (case := cases.get(name.format(n)))}
        axes.plot(list(points), list(points.values()), marker="o", label=label)
    put_chart("time_by_count", axes)


def report_rollups() -> None:
    rows = []
    for name, case in benchmark(PORTABLE, "rollup", passes=2).items():
        billion = [size_text(case.memory / 10_000 * 1e9), short(case.ns / 3600)]
        rows.append([name.removeprefix("rollup: "), short(case.ns), short(case.ratio), *billion])
    put_table("rollup", ["Encoding", "ns", "Ratio to a copy", "A billion", "Core-hours"], rows)


def report() -> None:
    report_lives()
    report_rollups()
