import math
import os
import shutil
import unittest
from pathlib import Path

import cardinality_sketches as cs
from support import distinct, ours, run, scratch_folder, start_server

# log2m, regwidth, expthresh, sparseon: the defaults, and each limit.
PARAMETERS = [
    (11, 5, -1, 1),
    (4, 1, 0, 1),
    (4, 3, 0, 1),
    (17, 7, 8192, 1),
    (17, 5, -1, 0),
    (10, 6, 1, 1),
    (12, 4, 16, 0),
    (0, 5, 4, 1),
]


class PostgreSQL(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
        folder = scratch_folder(cls)
        options = {"cwd": folder}
        if os.geteuid() == 0:  # The server refuses to run as root.
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        run(
            programs / "initdb",
            "--no-sync",
            "-A",
            "trust",
            "-U",
            "test",
            folder / "data",
            **options,
        )
        cls.client = (
            programs / "psql",
            "-h",
            folder,
            "-U",
            "test",
            "-XAtq",
            "-v",
            "ON_ERROR_STOP=1",
            "postgres",
        )
        server = (programs / "postgres", "-D", folder / "data", "-k", folder, "-h", "", "-F")
        start_server(
            cls, server, lambda: run(*cls.client, stdin=b"CREATE EXTENSION hll"), **options
        )

    def value(self, expression):
        return run(*self.client, stdin=f"SELECT {expression}".encode()).decode().strip()

    def image(self, expression):
        return bytes.fromhex(self.value(expression)[2:])

    @staticmethod
    def aggregate(kind, first, last, parameters, seed=0):
        item = "'item-' || i" if kind == "text" else f"i::{kind}"
        settings = ", ".join(map(str, parameters))
        return (
            f"(SELECT coalesce(hll_add_agg(hll_hash_{kind}({item}, {seed}), {settings}),"
            f" hll_empty({settings})) FROM generate_series({first}, {last - 1}) i)"
        )

    def test_python_exchanges_sketches_as_text(self):
        for count in (0, 5, 400, 30_000):
            with self.subTest(count):
                theirs = self.aggregate("bigint", 0, count, PARAMETERS[0], seed=3)
                sketch = cs.Sketch("postgresql", seed=3)
                sketch.update(range(count))
                self.assertEqual(sketch.to_text(), self.value(theirs))
                sketch.update(["a", "b"])
                both = cs.union([self.value(theirs), sketch.to_text()], "postgresql", seed=3)
                counted = self.value(f"hll_cardinality({theirs} || '{sketch.to_text()}'::hll)")
                self.assertAlmostEqual(both.estimate(), float(counted))

    def test_both_sides_make_the_same_sketch(self):
        for parameters in PARAMETERS:
            for count in (0, 1, 3, 170, 900, 40_000):
                with self.subTest(parameters=parameters, count=count):
                    own, estimate = ours("postgresql", "new", *parameters, "add", "text", 0, count)
                    literal = f"'\\x{own.hex()}'::hll"
                    theirs = self.aggregate("text", 0, count, parameters)
                    if (
                        sum(parameters[:2]) >= 8
                    ):  # Below that the server's own SPARSE can lose a register.
                        self.assertEqual(self.image(theirs), own)
                        self.assertEqual(self.image(f"{literal} || {theirs}"), own)
                    self.assertEqual(
                        ours("postgresql", "load", own, "merge", self.image(theirs))[0], own
                    )
                    self.assertTrue(math.isfinite(estimate))
                    if parameters[0] >= 4:
                        server = float(self.value(f"hll_cardinality({literal})"))
                        if math.isfinite(server):
                            self.assertAlmostEqual(estimate, server, delta=server * 1e-14)

    def test_each_side_goes_on_from_the_other(self):
        for kind in ("smallint", "integer", "bigint", "text"):
            for count in (10, 500, 5000):
                with self.subTest(kind=kind, count=count):
                    whole = self.image(
                        self.aggregate(kind, -count, count + 1, PARAMETERS[0], seed=77)
                    )
                    half = self.value(
                        self.aggregate(kind, -count, 0, PARAMETERS[0], seed=77)
                    ).encode()
                    self.assertEqual(
                        ours("postgresql", "load", half, "add", kind, 0, count + 1, seed=77)[0],
                        whole,
                    )
                    own, _ = ours("postgresql", "add", kind, -count, count, seed=77)
                    item = f"'item-{count}'" if kind == "text" else f"{count}::{kind}"
                    self.assertEqual(
                        self.image(f"hll_add('\\x{own.hex()}', hll_hash_{kind}({item}, 77))"), whole
                    )

    def test_the_estimate_is_right_where_the_server_gives_nan(self):
        own, estimate = ours("postgresql", "new", 12, 6, -1, 1, "add", "bigint", 0, 100_000)
        self.assertEqual(self.value(f"hll_cardinality('\\x{own.hex()}')"), "NaN")
        self.assertAlmostEqual(estimate / 100_000, 1, delta=4 * 1.04 / 64)

    def test_the_tool_reads_what_the_client_prints(self):
        parts = [
            self.aggregate("text", first, last, PARAMETERS[0])
            for first, last in ((0, 5), (3, 400), (300, 9000))
        ]
        rows = ", ".join(f"({value})" for value in (parts[0], "NULL", *parts[1:]))
        run(*self.client, stdin=f"CREATE TABLE days (h) AS VALUES {rows}".encode())
        whole = self.image("hll_union_agg(h) FROM days")
        base64 = "SELECT encode(decode(substr(h::text, 3), 'hex'), 'base64') FROM days"
        for script in (
            "SELECT h FROM days",
            "\\pset format aligned\nSELECT h FROM days",
            "\\pset null NULL\n\\pset format csv\nSELECT h FROM days",
            "COPY days TO STDOUT",
            "COPY days TO STDOUT (FORMAT csv, FORCE_QUOTE *)",
            f"COPY ({base64}) TO STDOUT (FORMAT csv)",
        ):
            with self.subTest(script):
                printed = run(*self.client, stdin=script.encode())
                self.assertEqual(
                    distinct("merge", "--format", "postgresql", "--save", "-", "-", stdin=printed),
                    whole,
                )

        with_header = run(*self.client, stdin=b"\\t off\nSELECT h AS sketch FROM days")
        with self.assertRaisesRegex(AssertionError, "line 1 "):
            distinct("merge", "--format", "postgresql", "-", stdin=with_header)
