"""Builds with no -march, with and without dispatch, as ratios to a native build."""

from pages import put_table, short
from programs import taking_turns

CASES = (
    "insert: hyperloglog add",
    "insert: hyperloglog add_range",
    "insert: hyperloglog add_range, strings",
    "insert: ultraloglog add_range",
    "insert: exaloglog add_range",
    "merge: hyperloglog",
    "merge: ultraloglog",
    "merge: exaloglog 11",
    "estimate: hyperloglog",
    "estimate: loglog",
    "estimate: ultraloglog",
    "estimate: exaloglog 11",
    "estimate: linear_counting",
    "bytes: hyperloglog serialize",
    "bytes: hyperloglog deserialize",
    "compact: exaloglog 11, 1048576 items, write",
    "compact: exaloglog 11, 1048576 items, read",
)

# Each column's build, and the native build by the same compiler.
COLUMNS = {
    "GCC": ("bench-plain", "bench"),
    "GCC, dispatch": ("bench-dispatch", "bench"),
    "Clang": ("bench-clang", "bench-clang-native"),
    "Clang, dispatch": ("bench-clang-dispatch", "bench-clang-native"),
}


def report() -> None:
    builds = (build for pair in COLUMNS.values() for build in pair)
    best = taking_turns(builds, f"^({'|'.join(CASES)})/", passes=6)
    rows = [
        [
            name.replace(" 1048576 items,", ""),
            short(best["bench"][name].ns),
            *(
                f"{best[build][name].ns / best[native][name].ns:.2f}"
                for build, native in COLUMNS.values()
            ),
        ]
        for name in CASES
    ]
    put_table("portable", ["Case", "Native ns, GCC", *COLUMNS], rows)
