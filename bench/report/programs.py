"""Builds and runs the project's programs."""

import csv
import os
import subprocess
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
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
