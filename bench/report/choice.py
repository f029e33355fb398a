"""The estimators that users choose between, at like error."""

from pages import put_table, short, size_text, sketch_label
from programs import PORTABLE, benchmark

SIZES = {
    "sparse_exaloglog": 11,
    "exaloglog": 11,
    "sparse_ultraloglog": 13,
    "ultraloglog": 13,
    "hyperloglog_plus_plus": 14,
    "hyperloglog": 14,
    "kmv": 16384,
}
HEADER = ["Sketch", "Error", "Memory, 10 items", "Memory, full", "Stored, full"]
HEADER += ["`add`, ns", "`add_range`, ns", "Merge, µs", "Estimate, µs"]


def report() -> None:
    cases = benchmark(PORTABLE, "choice", passes=4)
    rows = []
    for name, size in SIZES.items():
        add, add_range, merge, estimate = (
            cases[f"choice: {name}: {each}"] for each in ("add", "add_range", "merge", "estimate")
        )
        sizes = (size_text(case.memory) for case in (add, add_range, merge))
        times = map(short, (add.ns, add_range.ns, merge.ns / 1000, estimate.ns / 1000))
        rows.append([sketch_label(name, size), f"{merge.error:.2%}", *sizes, *times])
    put_table("choice", HEADER, rows)
