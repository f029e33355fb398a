"""Builds and runs the project's programs."""

import csv
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=ROOT).stdout


def built(preset: str, program: str) -> Path:
    """The program at this path in the preset's build folder, brought up to date."""
    path = ROOT / "build" / preset / program
    output_of("cmake", "--preset", preset)
    output_of("cmake", "--build", f"build/{preset}", f"-j{os.cpu_count()}", "--target", path.name)
    return path


@dataclass
class Case:
    """One benchmark beside its baseline."""

    target: float
    ns: float
    baseline_ns: float
    memory: float
    baseline: str

    @property
    def ratio(self) -> float:
        return self.ns / self.baseline_ns


def matching_cases(preset: str, pattern: str, passes: int = 1) -> dict[str, Case]:
    """The cases that match, by their full names, with the best times of all the passes."""
    program = built(preset, "bench/cardinality_bench")
    cases: dict[str, Case] = {}
    for _ in range(passes):
        lines = output_of(program, f"--benchmark_filter={pattern}").splitlines()
        for _ratio, *figures, baseline, name in csv.reader(lines[2:], delimiter="\t"):
            target, ns, baseline_ns, memory = map(float, figures)
            best = cases.setdefault(name, Case(target, ns, baseline_ns, memory, baseline))
            best.ns = min(best.ns, ns)
            best.baseline_ns = min(best.baseline_ns, baseline_ns)
    return cases


def benchmark(preset: str, *groups: str, passes: int = 1) -> dict[str, Case]:
    """The same for whole groups."""
    return matching_cases(preset, f"^({'|'.join(groups)}):", passes)
