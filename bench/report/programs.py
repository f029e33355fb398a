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

    ratio: float
    target: float
    ns: float
    baseline_ns: float
    memory: float
    baseline: str


def benchmark(preset: str, *groups: str) -> dict[str, Case]:
    """The cases of these groups, by their full names."""
    program = built(preset, "bench/cardinality_bench")
    lines = output_of(program, f"--benchmark_filter=^({'|'.join(groups)}):").splitlines()
    return {
        name: Case(float(ratio), float(target), float(ns), float(base_ns), float(memory), base)
        for ratio, target, ns, base_ns, memory, base, name in csv.reader(lines[2:], delimiter="\t")
    }
