"""These tests are of the installed package. DISTINCT is the path of the tool."""

import os
import subprocess

import pytest


@pytest.fixture
def distinct():
    def run(*arguments, stdin=b""):
        command = [os.environ["DISTINCT"], *map(str, arguments)]
        return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout

    return run
