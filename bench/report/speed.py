"""Each operation as a ratio to its baseline, with and without flags."""

from pages import put_table, short
from programs import Case, benchmark

GROUPS = ("insert", "merge", "estimate", "bytes", "textbook")


def ratio(case: Case) -> str:
    """In bold if it misses its target."""
    text = f"{case.ratio:.2f}" if case.ratio < 100 else short(case.ratio)
    return f"**{text}**" if 0 < case.target < round(case.ratio, 2) else text


def report() -> None:
    native, plain, clang = (
        benchmark(preset, *GROUPS) for preset in ("bench", "bench-plain", "bench-clang")
    )
    for group in GROUPS:
        rows = [
            [
                name.removeprefix(f"{group}: "),
                short(case.ns),
                case.baseline.split()[0] if group == "textbook" else case.baseline,
                f"{case.target:g}" if case.target else "",
                *(ratio(build[name]) for build in (native, plain, clang)),
            ]
            for name, case in native.items()
            if name.startswith(group)
        ]
        put_table(
            group, ["Case", "ns", "Baseline", "Target", "Native", "GCC -O2", "Clang -O2"], rows
        )
