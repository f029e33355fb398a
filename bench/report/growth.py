"""How time and memory grow with the stream, the precision and the number of sketches."""

from pages import new_chart, put_chart, put_table, short, size_text
from programs import Case, benchmark

COUNTERS = ("hyperloglog", "hyperloglog_plus_plus", "std::unordered_set")


def report_items(cases: dict[str, Case]) -> None:
    counts = [10**power for power in range(10)]
    lives = {(name, n): cases.get(f"items: {name} {n}") for name in COUNTERS for n in counts}
    rows = []
    for n in counts:
        found = [lives[name, n] for name in COUNTERS]
        rows.append(
            [f"{n:,}", *(f"{short(c.ns)} ns, {size_text(c.memory)}" if c else "" for c in found)]
        )
    put_table("items", ["Items", *(f"`{name}`" for name in COUNTERS)], rows)

    axes = new_chart(
        "The cost of a count, from construction to estimate", "distinct items", "ns for each item"
    )
    for name in COUNTERS:
        points = {n: case.ns for n in counts if (case := lives[name, n])}
        axes.plot(list(points), list(points.values()), marker="o", label=name)
    put_chart("time_by_count", axes)


def report() -> None:
    cases = benchmark("bench", "items", "precision", "hard", "many")

    def group(name: str) -> dict[str, Case]:
        return {
            key.removeprefix(f"{name}: "): case
            for key, case in cases.items()
            if key.startswith(name)
        }

    report_items(cases)
    by_precision = group("precision")
    put_table(
        "precision",
        ["Precision", *by_precision],
        [["Ratio to the loop", *(f"{case.ratio:.2f}" for case in by_precision.values())]],
    )
    put_table(
        "hard",
        ["Input", "ns", "Ratio to the loop"],
        [[name, short(c.ns), short(c.ratio)] for name, c in group("hard").items()],
    )
    put_table(
        "many",
        ["Case", "ns", "Baseline", "Ratio", "Bytes in all"],
        [
            [name, short(c.ns), c.baseline, short(c.ratio), size_text(c.memory)]
            for name, c in group("many").items()
        ],
    )

    rows = []
    for encoding in ("plain", "compact"):
        case = cases[f"many: rollup of 10,000, {encoding}"]
        total = case.memory / 10_000 * 1e9
        rows.append([encoding, size_text(total), short(case.ns / 3600), short(total / 1e9 / 3600)])
    put_table(
        "billion", ["Encoding", "Stored", "Core-hours to merge", "Hours to read at 1 GB/s"], rows
    )
