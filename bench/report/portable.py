"""Builds with no -march, with and without dispatch, as ratios to a native build."""

from pages import put_table, short
from programs import matching_cases

CASES = (
    "insert: hyperloglog add",
    "insert: hyperloglog add_range",
    "insert: hyperloglog add_range, strings",
    "insert: ultraloglog add_range",
    "insert: exaloglog add_range",
    "merge: hyperloglog",
    "merge: ultraloglog",
    "estimate: hyperloglog",
    "estimate: loglog",
    "estimate: ultraloglog",
    "estimate: linear_counting",
    "bytes: hyperloglog serialize",
    "bytes: hyperloglog deserialize",
)

# Each column's build, and the native build by the same compiler.
COLUMNS = {
    "GCC": ("bench-plain", "bench"),
    "GCC, dispatch": ("bench-dispatch", "bench"),
    "Clang": ("bench-clang", "bench-clang-native"),
    "Clang, dispatch": ("bench-clang-dispatch", "bench-clang-native"),
}


def report() -> None:
    # The builds take turns, so that a busy neighbour does not fall on one of them alone.
    best: dict[str, dict[str, float]] = {build: {} for pair in COLUMNS.values() for build in pair}
    for _ in range(6):
        for build, times in best.items():
            for name, case in matching_cases(build, f"^({'|'.join(CASES)})/").items():
                times[name] = min(case.ns, times.get(name, case.ns))
    rows = [
        [
            name,
            short(best["bench"][name]),
            *(
                f"{best[build][name] / best[native][name]:.2f}"
                for build, native in COLUMNS.values()
            ),
        ]
        for name in CASES
    ]
    put_table("portable", ["Case", "Native ns, GCC", *COLUMNS], rows)
