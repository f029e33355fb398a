"""Compares `distinct csv` with Python's csv module on random tables.

python3 random_tables_test.py DISTINCT [ROUNDS]

The keys that the tool prints show every value that it read.
"""

import csv
import io
import json
import random
import re
import subprocess
import sys
import unittest

DISTINCT = sys.argv[1]
ROUNDS = int(sys.argv[2]) if len(sys.argv) > 2 else 100
SEPARATORS = ",;\t|"
csv.field_size_limit(2**30)


def run(text, *options):
    command = [DISTINCT, "csv", "--json", *options]
    return subprocess.run(command, input=text.encode(), capture_output=True, check=False)


def counts_in(result):
    return {each["key"]: each["count"] for each in map(json.loads, result.stdout.splitlines())}


def rows_in(text, separator, **dialect):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, **dialect))[1:]


def expected_counts(rows, key, column):
    values = {}
    for row in rows:
        fields = row + [""] * 3
        if fields[column] and (len(row) > 1 or row[0].strip(" \t")):
            values.setdefault(fields[key], set()).add(fields[column])
    return {name: len(seen) for name, seen in values.items()}


def random_text(chance, letters, longest):
    return "".join(chance.choices(letters, k=chance.randint(0, longest)))


class RandomTables(unittest.TestCase):
    def test_what_python_writes_is_read_with_no_hint(self):
        for seed in range(ROUNDS):
            chance = random.Random(seed)
            letters = ["a", "é", " ", '"', "\n", "\r", "\r\n", *SEPARATORS]
            longest = chance.choice([3, 20, 150])
            # With ten values, a count is wrong only if two of them share 26 bits of their hashes.
            values = [random_text(chance, letters, longest) for _ in range(10)]
            rows = [
                [random_text(chance, letters, longest), *chance.choices(values, k=2)]
                for _ in range(chance.choice([1, 30, 30, 3000]))
            ]
            text = io.StringIO()
            writer = csv.writer(
                text,
                delimiter=chance.choice(SEPARATORS),
                quoting=chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            )
            writer.writerows([["key", "other", "value"], *rows])
            options = ["--by", "key", "--column", "value", "--threads", str(1 + seed % 3)]
            with self.subTest(seed=seed):
                result = run(text.getvalue(), *options)
                self.assertEqual(result.stderr, b"")
                self.assertEqual(counts_in(result), expected_counts(rows, 0, 2))

    def test_any_text_is_read_as_python_reads_it_or_refused_for_a_fault_that_it_has(self):
        outcomes = set()
        for seed in range(3 * ROUNDS):
            chance = random.Random(seed)
            letters = ["a", "b" * chance.randint(1, 70), " ", '"', '""', ",", "\n", "\n", "\r"]
            text = "key,value,other\n" + random_text(chance, letters, chance.choice([8, 40]))
            rows = rows_in(text, ",")
            too_wide = any(field.strip(" ") for row in rows for field in row[3:])
            result = run(text, "--by", "key", "--column", "value", "--separator", ",")
            refusal = re.search(rb"more filled cells|never closes", result.stderr)
            outcomes.add(refusal and refusal[0])
            with self.subTest(text=text):
                self.assertEqual(result.returncode, 1 if refusal else 0)
                if not refusal:
                    self.assertFalse(too_wide)
                    self.assertEqual(counts_in(result), expected_counts(rows, 0, 1))
                elif refusal[0] == b"more filled cells":
                    self.assertTrue(too_wide)
                else:
                    with self.assertRaises(csv.Error):
                        list(csv.reader(io.StringIO(text, newline=""), strict=True))
        self.assertEqual(len(outcomes), 3)

    def test_spaces_and_quotes_are_read_as_python_reads_them_with_the_same_options(self):
        dialects = {
            "--trim": {"skipinitialspace": True},
            "--no-quotes": {"quoting": csv.QUOTE_NONE},
        }
        for option, dialect in dialects.items():
            counted = 0
            for seed in range(2 * ROUNDS):
                chance = random.Random(seed)
                letters = ["a", " " * chance.randint(1, 70), " ", '"', '"a,a"', ",", ",", "\n"]
                text = "key,value" + ",more" * 30 + "\n" + random_text(chance, letters, 30)
                result = run(text, "--by", "key", "--column", "value", "--skip-rows", "0", option)
                if option == "--trim" and b"never closes" in result.stderr:
                    continue
                rows = rows_in(text, ",", **dialect)
                if option == "--trim":
                    rows = [[field.strip(" ") for field in row] for row in rows]
                counted += 1
                with self.subTest(option=option, text=text):
                    self.assertEqual(counts_in(result), expected_counts(rows, 0, 1))
            self.assertGreater(counted, ROUNDS // 2)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
