"""Each operation as a ratio to its baseline, with and without flags."""

from pages import put_table, short
from programs import Case, taking_turns

GROUPS = ("insert", "merge", "estimate", "bytes", "compact", "textbook")
CASES = (
    "^((insert|merge|estimate|bytes|textbook):"
    "|compact: (exaloglog 11|ultraloglog 13|hyperloglog 14), 1048576 )"
)
PRESETS = {
    "Native": "bench",
    "Dispatch": "bench-dispatch",
    "GCC -O2": "bench-plain",
    "Clang -O2": "bench-clang",
}


def ratio(case: Case) -> str:
    text = f"{case.ratio:.2f}" if case.ratio < 10 else short(case.ratio)
    return "< 0.01" if text == "0.00" else text


def report() -> None:
    # A busy neighbour can outlast one case, but seldom meets it in every pass.
    builds = taking_turns(PRESETS.values(), CASES, passes=4)
    for group in GROUPS:
        rows = [
            [
                name.removeprefix(f"{group}: ").replace(" 1048576 items,", ""),
                short(case.ns),
                case.baseline.split()[0] if group == "textbook" else case.baseline,
                *(ratio(build[name]) for build in builds.values()),
            ]
            for name, case in builds["bench"].items()
            if name.startswith(group)
        ]
        put_table(group, ["Case", "ns", "Baseline", *PRESETS], rows)
