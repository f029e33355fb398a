"""Each operation as a ratio to its baseline, with and without flags."""

from pages import put_table, short
from programs import Case, benchmark

GROUPS = ("insert", "merge", "estimate", "bytes", "textbook")
PRESETS = {
    "Native": "bench",
    "AVX2": "bench-avx2",
    "GCC -O2": "bench-plain",
    "Clang -O2": "bench-clang",
}


def ratio(case: Case) -> str:
    """In bold if it misses its target."""
    text = f"{case.ratio:.2f}" if case.ratio < 10 else short(case.ratio)
    text = "< 0.01" if text == "0.00" else text
    return f"**{text}**" if 0 < case.target < round(case.ratio, 2) else text


def targets(*cases: Case) -> str:
    """Those of each build, or just one if they agree."""
    texts = dict.fromkeys(f"{case.target:g}" if case.target else "none" for case in cases)
    return " / ".join(texts) if any(case.target for case in cases) else ""


def report() -> None:
    # A busy neighbour can outlast one case, but seldom meets it in every pass.
    builds = {title: benchmark(preset, *GROUPS, passes=4) for title, preset in PRESETS.items()}
    for group in GROUPS:
        rows = [
            [
                name.removeprefix(f"{group}: "),
                short(case.ns),
                case.baseline.split()[0] if group == "textbook" else case.baseline,
                targets(case, builds["AVX2"][name]),
                *(ratio(build[name]) for build in builds.values()),
            ]
            for name, case in builds["Native"].items()
            if name.startswith(group)
        ]
        put_table(group, ["Case", "ns", "Baseline", "Target", *builds], rows)
