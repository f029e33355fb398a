"""Runs our side of an exchange, and the servers of the other side."""

import os
import subprocess
import tempfile
import time
from pathlib import Path


def run(*command, stdin=b"", **options):
    result = subprocess.run(
        list(map(str, command)), input=stdin, capture_output=True, check=False, **options
    )
    assert result.returncode == 0, f"{command[0]}: {result.stderr.decode()}"
    return result.stdout


def ours(system, *steps, seed=0, write="save"):
    """The bytes and the estimate after the driver's steps. Bytes among them become files."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = list(steps)
        for position, step in enumerate(steps):
            if isinstance(step, bytes):
                arguments[position] = Path(folder, str(position))
                arguments[position].write_bytes(step)
        result = Path(folder, "result")
        estimate = run(os.environ["DRIVER"], system, seed, *arguments, write, result, "estimate")
        return result.read_bytes(), float(estimate)


def distinct(*arguments, stdin=b""):
    return run(os.environ["DISTINCT"], *arguments, stdin=stdin)


def start_server(test_class, command, ready, **options):
    """Starts a server, waits until `ready()` works, and stops it after the class's tests."""
    server = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options)
    test_class.addClassCleanup(server.wait)
    test_class.addClassCleanup(server.terminate)
    for _ in range(300):
        try:
            return ready()
        except AssertionError:
            assert server.poll() is None, f"{command[0]} ended"
            time.sleep(0.1)
    return ready()


def scratch_folder(test_class):
    folder = tempfile.TemporaryDirectory()
    test_class.addClassCleanup(folder.cleanup)
    return Path(folder.name)


def largest_difference(system, precision, items, their_count):
    """How far our count is from theirs, over 200 sketches of so many items for each register."""
    differences = []
    for run_number in range(200):
        count = round(2**precision * (items[0] + (items[1] - items[0]) * run_number / 199))
        first = run_number * 1_000_000
        image, estimate = ours(system, "add", "bigint", first, first + count)
        differences.append(abs(estimate / their_count(image) - 1))
    typical = (sum(each**2 for each in differences) / len(differences)) ** 0.5
    print(f"{system} differs by {typical:.2%} (rms), and by {max(differences):.2%} at most")
    return max(differences)
