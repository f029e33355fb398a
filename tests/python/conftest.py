"""These tests are of the installed package. DISTINCT is the path of the tool."""

import os
import subprocess
import sys

import pytest


@pytest.fixture
def distinct():
    def run(*arguments, stdin=b""):
        command = [os.environ["DISTINCT"], *map(str, arguments)]
        return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout

    return run


@pytest.fixture
def run_alone():
    """Runs a program in a new interpreter, which must succeed and print no error."""

    def run(program):
        result = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=300)
        assert (result.returncode, result.stderr.decode()) == (0, "")

    return run
