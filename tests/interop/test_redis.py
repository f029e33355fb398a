import unittest

import cardinality_sketches as cs
from support import distinct, ours, run, scratch_folder, start_server

COUNTS = (0, 1, 100, 1600, 1700, 30_000)


class Redis(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = scratch_folder(cls)
        cls.client = ("redis-cli", "-s", folder / "socket", "--raw")
        server = ("redis-server", "--port", 0, "--unixsocket", folder / "socket", "--save", "")
        start_server(cls, server, lambda: run(*cls.client, "PING"), cwd=folder)

    def call(self, *command):
        return run(*self.client, *command)[:-1]

    def put(self, key, value):
        run(*self.client, "-x", "SET", key, stdin=value)

    def add(self, key, first, last, prefix="item-"):
        self.call("PFADD", key, *(f"{prefix}{i}" for i in range(first, last)))

    def test_we_read_merge_and_go_on(self):
        for count in COUNTS:
            with self.subTest(count):
                self.call("DEL", "theirs")
                self.add("theirs", 0, count)
                theirs = self.call("GET", "theirs")
                own = ours("redis", "add", "text", 0, count)
                self.assertEqual(own[1], int(self.call("PFCOUNT", "theirs")))
                self.assertEqual(ours("redis", "add", "text", 0, count, "merge", theirs), own)
                self.add("theirs", -500, 500, prefix="")
                _, estimate = ours("redis", "load", theirs, "add", "integer", -500, 500)
                self.assertEqual(estimate, int(self.call("PFCOUNT", "theirs")))

    def test_redis_reads_merges_and_goes_on(self):
        for count in COUNTS:
            with self.subTest(count):
                own, estimate = ours("redis", "add", "text", 0, count)
                self.put("ours", own)
                self.assertEqual(int(self.call("PFCOUNT", "ours")), estimate)
                self.call("DEL", "theirs")
                self.add("theirs", 0, count)
                self.call("PFMERGE", "ours", "theirs")
                self.assertEqual(ours("redis", "load", self.call("GET", "ours"))[0], own)
                self.add("ours", count, count + 2000)
                self.assertEqual(
                    ours("redis", "load", self.call("GET", "ours")),
                    ours("redis", "add", "text", 0, count + 2000),
                )

    def test_python_exchanges_sketches(self):
        for count in COUNTS:
            with self.subTest(count):
                self.call("DEL", "theirs")
                self.add("theirs", 0, count)
                sketch = cs.Sketch("redis")
                sketch.update(range(count))
                self.put("ours", sketch.to_bytes())
                both = cs.union([self.call("GET", key) for key in ("ours", "theirs")], "redis")
                self.assertEqual(both.count(), int(self.call("PFCOUNT", "ours", "theirs")))
                self.add("ours", 0, count, prefix="")
                self.assertEqual(
                    cs.Sketch.from_bytes(self.call("GET", "ours"), format="redis"), sketch
                )

    def test_the_tool_reads_what_the_client_prints(self):
        for count in COUNTS:
            with self.subTest(count):
                self.call("DEL", "theirs")
                self.add("theirs", 0, count)
                printed = run(*self.client[:-1], "GET", "theirs")
                self.assertEqual(
                    distinct("merge", "--format", "redis", "-", stdin=printed),
                    run(*self.client, "PFCOUNT", "theirs"),
                )

    def test_a_sketch_of_any_format_comes_back_from_a_key(self):
        lines = "".join(f"{i}\n" for i in range(3000)).encode()
        for name in ("cardinality", "postgresql", "datasketches", "theta", "bigquery", "trino"):
            with self.subTest(name):
                image = distinct("count", "--format", name, "--save", "-", stdin=lines)
                self.put("stored", image)
                printed = run(*self.client[:-1], "GET", "stored")
                self.assertEqual(
                    distinct("merge", "--format", name, "--save", "-", "-", stdin=printed), image
                )
