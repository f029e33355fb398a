"""A reader of the byte format, written from docs/format.md, to show that the page is enough.

python3 second_reader FOLDER decodes every golden file there, and compares it with the state that
the same page says its items should give.
"""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path

import version_1
import version_2
import xxhash
from basics import BITS_AND_FLAGS, Reader, value_of

MASK = 2**64 - 1
FAMILY = {1: "rank", 2: "rank", 3: "rank", 5: "rank", 7: "ultra", 8: "exa"}
FAMILY |= {9: "rank", 10: "ultra", 11: "exa", 13: "ultra", 14: "exa"}
SAMPLED_K = 32  # Of the kmv behind each golden kmv_sample.


def read_registers(source: Reader, version: int, family: str, size: int) -> list[int]:
    count = (size + 7) // 8 if family == "bitmap" else 2**size
    bits = BITS_AND_FLAGS[family][0]
    form = source.number(1)
    if form == 0:
        packed = source.number(count * bits // 8)
        return [packed >> i * bits & (1 << bits) - 1 for i in range(count)]
    if form == 2:
        return list((version_1 if version == 1 else version_2).decode(source, family, size))
    registers, index = [0] * count, -1
    for _ in range(source.varint()):
        index += source.varint() + 1
        registers[index] = source.number((bits + 7) // 8)
    return registers


def read_hashes(source: Reader, count: int, coded: bool) -> list[int]:
    if coded:
        return version_2.read_hashes(source, count)
    return [source.number(8) for _ in range(count)]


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


def token_for(h: int, family: str) -> int:
    address, rest = (h % 2**26, h >> 26) if family == "exa" else (h >> 38, h % 2**38)
    return 64 * address + 39 - rest.bit_length()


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
    version = int(path.suffix[2:])
    assert data[:4] == b"\x89CS" + bytes([version])
    assert Reader(data[-4:]).number(4) == xxhash.xxh3_64_intdigest(data[:-4]) % 2**32
    source = Reader(data[4:-4])
    assert source.varint() == len(source.rest)
    kind, _, seed, size, option = (source.varint() for _ in range(5))
    hashes = list(golden_hashes(int(path.stem.split("-")[1]), seed))

    def check_registers(family: str, its_size: int) -> None:
        found, expected = (
            read_registers(source, version, family, its_size),
            registers_for(hashes, family, its_size),
        )
        assert found == [expected.get(i, 0) for i in range(len(found))], path

    if 9 <= kind <= 11:
        source.number(8)
    if kind == 6:
        assert read_hashes(source, source.varint(), version == 2) == sorted(set(hashes))[:size]
    elif kind == 12:
        threshold = [source.number(8)] if option else []
        sample = read_hashes(source, size, source.number(1) == 1)
        assert sample + threshold == sorted(set(hashes))[:SAMPLED_K]
    elif kind == 3 and (mode := source.varint()) > 0:
        entries = sorted(i * 64 + rank for i, rank in registers_for(hashes, "rank", 25).items())
        if version == 2:
            assert version_2.read_entries(source, mode - 1, 25, 1) == entries
        else:
            assert [source.number(4) for _ in range(mode - 1)] == entries
    elif kind >= 13 and (mode := source.varint()) > 0:
        tokens = sorted({token_for(h, FAMILY[kind]) for h in hashes})
        if source.number(1) == 1:
            assert version_2.read_entries(source, mode - 1, 26, 0) == tokens
        else:
            assert [source.number(4) for _ in range(mode - 1)] == tokens
    else:
        check_registers(FAMILY.get(kind, "bitmap"), size)
    if kind == 5:
        check_registers("bitmap", option)
    assert not source.rest


if __name__ == "__main__":
    files = sorted(Path(sys.argv[1]).glob("*.v[12]"))
    assert files
    for file in files:
        check(file)
    print(f"{len(files)} files read")
