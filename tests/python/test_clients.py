"""What one of C++, Python and the tool stores, the other two read whole.

EXCHANGE is the path of the program tests/dynamic/exchange.cpp.
"""

import datetime
import os
import subprocess

import cardinality_sketches as cs
import pytest
from test_sketch import sketch_of

TEXTS = [str(n) for n in range(300)]
SEEDS = {"cardinality": 2**64 - 2, "postgresql": 7, "theta": 7}


def exchange(*arguments, stdin=b""):
    command = [os.environ["EXCHANGE"], *map(str, arguments)]
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout


@pytest.fixture
def check_everywhere(distinct):
    """Returns what Python has loaded."""

    def check(stored, format="cardinality", keyed=False):
        seed = SEEDS.get(format) or cs.Sketch(format).seed
        if keyed:
            loaded = cs.SketchMap.from_bytes(stored)
        else:
            loaded = cs.Sketch.from_bytes(stored, format=format, seed=seed)
        merge = ["merge", "--format", format, "--seed", seed, "--save", "-", "-"]
        assert loaded.to_bytes() == stored
        assert exchange("copy", format, seed, stdin=stored) == stored
        assert distinct(*merge, stdin=stored) == stored
        return loaded

    return check


def test_from_cpp(tmp_path, check_everywhere, distinct):
    exchange("write", tmp_path)
    files = sorted(tmp_path.iterdir())
    assert len(files) == 40
    for path in files:
        format = path.name.split("-")[0]
        if format == "map":
            loaded = check_everywhere(path.read_bytes(), keyed=True)
            rebuilt = loaded.copy()
            rebuilt.clear()
            for key in loaded:
                rebuilt.update([key] * len(TEXTS), TEXTS)
            assert len(loaded.table()) == 2
        else:
            loaded = check_everywhere(path.read_bytes(), format)
            if loaded.algorithm == "kmv_sample":
                continue
            rebuilt = loaded.copy()
            rebuilt.clear()
            rebuilt.update(TEXTS)
        assert rebuilt.to_bytes() == path.read_bytes(), path.name

    def keys_in(name):
        lines = distinct("merge", tmp_path / f"map-{name}").decode().splitlines()
        return [line.rpartition("\t")[0] for line in lines]

    assert keys_in("int8") == ["-128", "5"]
    assert keys_in("bytes") == ["abc", "x\\x00z"]
    assert keys_in("wide") == [str(-(2**100)), str(2**64)]
    assert keys_in("ticks") == ["-1", "0"]
    assert keys_in("tuple") == [f"2026-01-02\t1969-12-31T23:59:59.999\t{n}" for n in (7, "\\N")]
    listed = distinct("merge", "--json", tmp_path / "map-tuple")
    assert b'{"key":["2026-01-02","1969-12-31T23:59:59.999",null],' in listed


@pytest.mark.parametrize("name", cs.ALGORITHMS + cs.FORMATS[1:])
def test_from_python_and_the_tool(name, check_everywhere, distinct):
    format = name if name in cs.FORMATS else "cardinality"
    size = {"linear_counting": 999, "redis": 14}.get(name, 9)
    options = ["--format" if name == format else "--algorithm", name, "--save", "-"]
    options += ["--size" if name in ("kmv", "linear_counting") else "--precision", size]
    options += ["--seed", SEEDS[format]] if format in SEEDS else []
    stored = distinct("count", *options, stdin="\n".join(TEXTS).encode())
    assert stored == sketch_of(TEXTS, name, size, SEEDS.get(format)).to_bytes()
    check_everywhere(stored, format)
    if name == format:
        return

    rows = "a,b,item\n" + "".join(f"x,{n % 2}\1,{text}\n" for n, text in enumerate(TEXTS))
    by = ["--column", "item", "--by", "a", "--by", "b"]
    stored = distinct("csv", *by, *options, stdin=rows.encode())
    loaded = check_everywhere(stored, keyed=True)
    keyed = cs.SketchMap(name.removeprefix("martingale_"), size, SEEDS[format])
    keyed.update([("x", f"{n % 2}\1") for n in range(300)], TEXTS)
    assert keyed == loaded


@pytest.mark.parametrize(
    "keys",
    [[-5, 7], [2**63, 0], [datetime.date.min], [datetime.timedelta(1)], [(1, None)]],
    ids=str,
)
def test_keys_from_python(keys, check_everywhere):
    keyed = cs.SketchMap(seed=SEEDS["cardinality"])
    keyed.update(keys, range(len(keys)))
    assert sorted(check_everywhere(keyed.to_bytes(), keyed=True)) == sorted(keys)
