"""Builds and runs the project's programs."""

import csv
import ctypes
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
Result = TypeVar("Result")

# The build that runs on any x86-64 processor, as the peers' packages do.
PORTABLE = "bench-dispatch"


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=ROOT).stdout


def best_of(runs: int, call: Callable[[], Result]) -> tuple[float, Result]:
    """The best time in seconds, and the result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        found = call()
        times.append(time.perf_counter() - start)
    return min(times), found


def status_bytes(field: str) -> int:
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split(f"{field}:")[1].split()[0])


def give_back_freed_memory() -> None:
    """Or a job would find room in what the set-up has freed, and seem to need less than it does.

    The allocators of Polars and DuckDB do that in the background, so this waits until they stop.
    """
    ctypes.CDLL(None).malloc_trim(0)
    while True:
        before = status_bytes("VmRSS")
        time.sleep(1)
        if status_bytes("VmRSS") >= before:
            return


def best_with_memory(runs: int, call: Callable[[], Result]) -> tuple[float, int, Result]:
    """As `best_of`, and also how far the peak memory of this process grew."""
    give_back_freed_memory()
    Path("/proc/self/clear_refs").write_text("5")  # The peak starts again from here.
    before = status_bytes("VmHWM")
    seconds, found = best_of(runs, call)
    return seconds, status_bytes("VmHWM") - before, found


def print_memory(job: Callable[[], object]) -> None:
    """Prints how far one run of the job makes this process grow."""
    print(best_with_memory(1, job)[1])


def memory_alone(script: str, *arguments: str) -> int:
    """What a script prints by `print_memory`, in a process of its own."""
    return int(output_of(sys.executable, "-B", script, *arguments))


def command_with_memory(runs: int, *command: str | Path) -> tuple[float, int, str]:
    """The best time of a command, its peak memory, and its output."""
    with tempfile.NamedTemporaryFile("r") as usage:
        timer = ["env", "LC_ALL=C", "time", "--format=%M", f"--output={usage.name}"]
        seconds, printed = best_of(runs, lambda: output_of(*timer, *command))
        return seconds, 1024 * int(usage.read()), printed


@cache
def built(preset: str, program: str) -> Path:
    """The program at this path in the preset's build folder, brought up to date."""
    path = ROOT / "build" / preset / program
    output_of("cmake", "--preset", preset)
    output_of("cmake", "--build", f"build/{preset}", f"-j{os.cpu_count()}", "--target", path.name)
    return path


@dataclass
class Case:
    """One benchmark beside its baseline."""

    ns: float
    baseline_ns: float
    memory: float
    baseline_memory: float
    error: float
    baseline: str

    @property
    def ratio(self) -> float:
        return self.ns / self.baseline_ns


def taking_turns(presets: Iterable[str], pattern: str, passes: int) -> dict[str, dict[str, Case]]:
    """For each build, the cases that match by their full names, with the best times of all passes.

    The builds take turns, so that a busy neighbour does not fall on one of them alone.
    """
    programs = {preset: built(preset, "bench/cardinality_bench") for preset in presets}
    cases: dict[str, dict[str, Case]] = {preset: {} for preset in programs}
    for _ in range(passes):
        for preset, program in programs.items():
            lines = output_of(program, f"--benchmark_filter={pattern}").splitlines()
            for _ratio, *figures, baseline, name in csv.reader(lines[2:], delimiter="\t"):
                ns, base_ns, memory, base_memory, error = map(float, figures)
                found = Case(ns, base_ns, memory, base_memory, error, baseline)
                best = cases[preset].setdefault(name, found)
                best.ns = min(best.ns, ns)
                best.baseline_ns = min(best.baseline_ns, base_ns)
    return cases


def benchmark(preset: str, *groups: str, passes: int = 1) -> dict[str, Case]:
    """The same for whole groups of one build."""
    return taking_turns([preset], f"^({'|'.join(groups)}):", passes)[preset]
