"""A reader of the byte format, written from docs/format.md, to show that the page is enough.

read_format.py FOLDER decodes every golden file there, and compares it with the state that the
same page says its items should give.
"""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path

import xxhash

MASK = 2**64 - 1
FAMILY = {1: "rank", 2: "rank", 3: "rank", 5: "rank", 7: "ultra", 8: "exa"}
FAMILY |= {9: "rank", 10: "ultra", 11: "exa"}
BITS_AND_FLAGS = {"rank": (6, 0), "ultra": (8, 2), "exa": (28, 20), "bitmap": (8, 0)}


class Reader:
    def __init__(self, data: bytes) -> None:
        self.rest = data

    def number(self, length: int) -> int:
        assert length <= len(self.rest)
        taken, self.rest = self.rest[:length], self.rest[length:]
        return int.from_bytes(taken, "little")

    def varint(self) -> int:
        byte = self.number(1)
        return byte if byte < 128 else byte - 128 + 128 * self.varint()


def value_of(family: str, p: int, ranks: set[int]) -> int:
    if not ranks:
        return 0
    u, d = max(ranks), BITS_AND_FLAGS[family][1]
    seen = ranks | {0} if family == "exa" else ranks
    flags = sum(1 << d - j for j in range(1, d + 1) if u - j in seen)
    return ((u + p - 2 if family == "ultra" else u) << d) + flags


def decode(source: Reader, family: str, p: int) -> Iterator[int]:
    s, x = source.varint(), source.number(8)
    n = (4 * (63 - p) if family == "exa" else 65 - p) + 1

    def unseen(k: int) -> int:
        t = s // 32 + 2 - min((k + 11) // 4 if family == "exa" else k, 64 - p)
        q = 2**32 - max(int((32 + s % 32) * 2.0 ** min(t, 14)), 1)
        for _ in range(t - 14):
            q = q * q >> 32
        return q

    def symbol(starts: list[int]) -> int:
        nonlocal x
        slot = x % 65536
        found = sum(start <= slot for start in starts) - 1
        x = x // 65536 * (starts[found + 1] - starts[found]) + slot - starts[found]
        if x < 2**31:
            x = x << 32 | source.number(4)
        return found

    c = {n: 2**32}
    for k in range(n - 1, 0, -1):
        c[k] = c[k + 1] * unseen(k) >> 32
    starts = [0] + [(c[u] * (65536 - n) >> 32) + u for u in range(1, n + 1)]
    for _ in range(2**p):
        u = symbol(starts)
        lower = range(u - 1, max(1, u - BITS_AND_FLAGS[family][1]) - 1, -1)
        seen = {k for k in lower if symbol([0, max(unseen(k) >> 16, 1), 65536])}
        yield value_of(family, p, seen | {u} if u else set())
    assert x == 2**31


def read_registers(source: Reader, family: str, size: int) -> list[int]:
    count = (size + 7) // 8 if family == "bitmap" else 2**size
    bits = BITS_AND_FLAGS[family][0]
    form = source.number(1)
    if form == 0:
        packed = source.number(count * bits // 8)
        return [packed >> i * bits & (1 << bits) - 1 for i in range(count)]
    if form == 2:
        return list(decode(source, family, size))
    registers, index = [0] * count, -1
    for _ in range(source.varint()):
        index += source.varint() + 1
        registers[index] = source.number((bits + 7) // 8)
    return registers


def registers_for(hashes: list[int], family: str, size: int) -> dict[int, int]:
    if family == "bitmap":
        bitmap = sum({1 << (h * size >> 64) for h in hashes})
        return dict(enumerate(bitmap.to_bytes((size + 7) // 8, "little")))
    ranks: dict[int, set[int]] = {}
    for h in hashes:
        if family == "exa":
            zeros = 62 - size - (h >> size + 2).bit_length()
            index, rank = h // 4 % 2**size, 4 * zeros + h % 4 + 1
        else:
            index, rank = h >> 64 - size, 65 - size - (h % 2 ** (64 - size)).bit_length()
        ranks.setdefault(index, set()).add(rank)
    return {index: value_of(family, size, seen) for index, seen in ranks.items()}


def golden_hashes(count: int, seed: int) -> Iterator[int]:
    """The hashes of the items in golden.hpp."""

    def finalize(x: int) -> int:
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & MASK
        x = (x ^ x >> 27) * 0x94D049BB133111EB & MASK
        return x ^ x >> 31

    def word(w: int) -> int:
        return finalize((w & MASK ^ finalize(seed)) + 0x9E3779B97F4A7C15 & MASK)

    def text(t: str) -> int:
        return xxhash.xxh3_64_intdigest(t.encode(), seed)

    for i in range(count):
        double = int.from_bytes(struct.pack("<d", i / 4), "little")
        pair = word(word(2 + text("pair")) + word(i))
        yield (word(-i), text(f"é-{i}"), word(double), pair)[i % 4]


def check(path: Path) -> None:
    data = path.read_bytes()
    assert data[:4] == b"\x89CS\x01"
    assert Reader(data[-4:]).number(4) == xxhash.xxh3_64_intdigest(data[:-4]) % 2**32
    source = Reader(data[4:-4])
    assert source.varint() == len(source.rest)
    kind, _, seed, size, option = (source.varint() for _ in range(5))
    hashes = list(golden_hashes(int(path.stem.split("-")[1]), seed))

    def check_registers(family: str, its_size: int) -> None:
        found, expected = (
            read_registers(source, family, its_size),
            registers_for(hashes, family, its_size),
        )
        assert found == [expected.get(i, 0) for i in range(len(found))], path

    if kind >= 9:
        source.number(8)
    if kind == 6:
        assert [source.number(8) for _ in range(source.varint())] == sorted(set(hashes))[:size]
    elif kind == 3 and (mode := source.varint()) > 0:
        entries = sorted(i * 64 + rank for i, rank in registers_for(hashes, "rank", 25).items())
        assert [source.number(4) for _ in range(mode - 1)] == entries
    else:
        check_registers(FAMILY.get(kind, "bitmap"), size)
    if kind == 5:
        check_registers("bitmap", option)
    assert not source.rest


if __name__ == "__main__":
    files = sorted(Path(sys.argv[1]).glob("*.v1"))
    assert files
    for file in files:
        check(file)
    print(f"{len(files)} files read")
