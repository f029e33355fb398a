"""The operations of each estimator, and those of the recommended one in other builds."""

from pages import put_table, short, size_text
from programs import PORTABLE, Case, benchmark, taking_turns

OPERATIONS = ("add", "add_range", "merge", "estimate")
OURS = "sparse<exaloglog<>>{11}"
STORED = "compact: sparse_exaloglog 11, 1048576 items"

# The label of each row, and the name of its case.
IN_EACH_BUILD = {f"`{each}`": f"operation: {OURS}: {each}" for each in OPERATIONS} | {
    "`add_range`, texts": "insert: sparse_exaloglog, strings",
    "write, compact": f"{STORED}, write",
    "read, compact": f"{STORED}, read",
}
BUILDS = {
    "`-O2`": "bench-plain",
    "`-O3 -march=native`": "bench",
    "Clang, dispatch": "bench-clang-dispatch",
}


def time_and_ratio(case: Case | None) -> str:
    if case is None:
        return ""
    return f"{short(case.ns)} ({case.ratio:.2f})" if case.ratio >= 0.005 else short(case.ns)


def report_operations() -> None:
    # A busy neighbour can outlast one case, but seldom meets it in every pass.
    cases = benchmark(PORTABLE, "operation", passes=3)
    rows = []
    for label in dict.fromkeys(name.split(": ")[1] for name in cases):
        found = [cases.get(f"operation: {label}: {each}") for each in OPERATIONS]
        full = cases[f"operation: {label}: add_range"]
        sketch, comma, storage = label.partition(",")
        figures = [f"{full.error:.2%}", size_text(full.memory), *map(time_and_ratio, found)]
        rows.append([f"`{sketch}`{comma}{storage}", *figures])
    header = ["Sketch", "Error", "Memory", *(f"`{each}`" for each in OPERATIONS)]
    put_table("operations", header, rows)


def report_builds() -> None:
    names = "|".join(IN_EACH_BUILD.values()).replace("{", "[{]").replace("}", "[}]")
    best = taking_turns([PORTABLE, *BUILDS.values()], f"^({names})/", passes=3)
    rows = (
        [
            label,
            *(f"{best[each][name].ns / best[PORTABLE][name].ns:.2f}" for each in BUILDS.values()),
        ]
        for label, name in IN_EACH_BUILD.items()
    )
    put_table("builds", ["Operation", *BUILDS], rows)


def report_sweep() -> None:
    cases = benchmark(PORTABLE, "sweep")
    # A copy can be slow because of where its buffers happen to lie, so a suspect runs again alone.
    for name in [name for name, case in cases.items() if case.ratio > 1]:
        cases |= taking_turns([PORTABLE], f"^{name}/", passes=3)[PORTABLE]
    rows = []
    for operation in ("estimate", "merge", "plain", "compact"):
        found = {name: case for name, case in cases.items() if f": {operation}:" in name}
        worst = max(found, key=lambda name: found[name].ratio)
        _, sketch, _, power = worst.split(": ")
        loss = max(0, *(case.ns - case.baseline_ns for case in found.values()))
        rows.append([operation, f"{found[worst].ratio:.2f}", f"`{sketch}`, 2^{power}", short(loss)])
    put_table("sweep", ["Operation", "Highest ratio", "At", "Largest loss, ns"], rows)


def report() -> None:
    report_operations()
    report_builds()
    report_sweep()
