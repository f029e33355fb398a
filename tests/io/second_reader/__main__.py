"""A reader of the byte format, written from docs/format.md, to show that the page is enough.

python3 second_reader FOLDER decodes every golden file there, and compares it with the state that
the same page says its items should give.
"""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import keys
import version_1
import version_2
import windows
import xxhash
from basics import BITS_AND_FLAGS, Reader, value_of

MASK = 2**64 - 1
FAMILY = {1: "rank", 2: "rank", 3: "rank", 5: "rank", 7: "ultra", 8: "exa"}
FAMILY |= {9: "rank", 10: "ultra", 11: "exa", 13: "ultra", 14: "exa"}
SAMPLED_K = 32  # Of the kmv behind each golden kmv_sample.

# The keys of the golden maps, and how many items each has.
MAP_KEYS: dict[str, list[object]] = {
    "text": [b"", b"/", b"/home", "/hé".encode(), b"x" * 200, b"x" * 200 + b"y", b"z"],
    "int16": [-32768, -1, 0, 1, 255, 256, 32767],
    "uint64": [0, 1, 2, 256, 2**32, 2**63, MASK],
    "bytes2": [b"\0\0", b"\0\1", b"\0\xff", b"\1\0", b"\1\1", b"\x80\0", b"\xff\xff"],
    "date": [-719_162, -1, 0, 1, 256, 20_454, 2_932_896],
    "tuple": [
        (-257, b"", (0, -1)),
        (-257, b"\0\1", (MASK, 255)),
        (-257, b"\xfe\xff", None),
        (-257, None, (256, 0)),
        (0, b"a", None),
        (20_454, b"x" * 200, None),
        (20_454, None, None),
    ],
}
DATE = keys.Plain(34, (2, 86_400, 1))
DESCRIBED_KEYS: dict[str, keys.KeyType] = {
    "date": DATE,
    "tuple": [DATE, keys.Plain(0), [keys.Plain(33), keys.Plain(34, (1, 1, 1000))]],
}
MAP_ITEMS = [1, 2, 4, 5, 20, 300, 5000]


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


def entries_for(hashes: list[int], kind: int) -> list[int]:
    if kind == 3:
        return sorted(i * 64 + rank for i, rank in registers_for(hashes, "rank", 25).items())
    return sorted({token_for(h, FAMILY[kind]) for h in hashes})


class Header(NamedTuple):
    kind: int
    hasher: int
    seed: int
    size: int
    option: int


def read_frame(source: Reader) -> tuple[int, Header, Reader]:
    """The version, the header and the payload."""
    start = source.rest
    assert source.take(3) == b"\x89CS"
    version = source.number(1)
    body = Reader(source.take(source.varint()))
    checked = start[: len(start) - len(source.rest)]
    assert source.number(4) == xxhash.xxh3_64_intdigest(checked) % 2**32
    return version, Header(*(body.varint() for _ in range(5))), body


def check_payload(source: Reader, version: int, header: Header, items: int) -> None:
    kind, _, seed, size, option = header
    hashes = list(golden_hashes(items, seed))

    def check_registers(family: str, its_size: int) -> None:
        found, expected = (
            read_registers(source, version, family, its_size),
            registers_for(hashes, family, its_size),
        )
        assert found == [expected.get(i, 0) for i in range(len(found))]

    if 9 <= kind <= 11:
        source.number(8)
    if kind == 6:
        assert read_hashes(source, source.varint(), version == 2) == sorted(set(hashes))[:size]
    elif kind == 12:
        threshold = [source.number(8)] if option else []
        sample = read_hashes(source, size, source.number(1) == 1)
        assert sample + threshold == sorted(set(hashes))[:SAMPLED_K]
    elif kind == 3 and (mode := source.varint()) > 0:
        entries = entries_for(hashes, kind)
        if version == 2:
            assert version_2.read_entries(source, mode - 1, 25, 1) == entries
        else:
            assert [source.number(4) for _ in range(mode - 1)] == entries
    elif kind >= 13 and (mode := source.varint()) > 0:
        tokens = entries_for(hashes, kind)
        if source.number(1) == 1:
            assert version_2.read_entries(source, mode - 1, 26, 0) == tokens
        else:
            assert [source.number(4) for _ in range(mode - 1)] == tokens
    else:
        check_registers(FAMILY.get(kind, "bitmap"), size)
    if kind == 5:
        check_registers("bitmap", option)
    assert not source.rest


def read_records(source: Reader, header: Header) -> Iterator[tuple[bytes, int, Reader]]:
    """The bytes of each key, the form of its value, and that value."""
    key, length = b"", header.option // 4
    for _ in range(header.size):
        has_length, shared = divmod(source.number(1), 128)
        length = source.varint() if has_length else length
        key = key[:shared] + source.take(length - shared)
        value_length, form = divmod(source.varint(), 4)
        yield key, form, Reader(source.take(value_length))
    assert not source.rest


def check_window(source: Reader, header: Header, items: int, unit: str) -> None:
    newest = windows.read_clock(source, unit)
    assert newest == windows.newest_of(items)
    check_cells(source, header, items, newest)


def check_cells(source: Reader, header: Header, items: int, newest: int) -> None:
    hashes = list(golden_hashes(items, header.seed))
    expected = windows.cells_for(hashes, header.size, header.option, newest)
    assert windows.read_cells(source, header.size, header.option) == expected
    assert not source.rest


def check_window_map(source: Reader, header: Header, model: Header, empty: Reader) -> None:
    newest = windows.read_clock(empty, "seconds")
    assert newest == windows.newest_of(5000)
    check_cells(empty, model, 0, newest)
    records = read_records(source, header)
    for expected, (key, form, value) in zip((10, 20, 300, 5000), records, strict=True):
        assert (int(key), form) == (expected, 1)
        check_cells(value, model, expected, newest)


def check_map(source: Reader, header: Header, key_type: str) -> None:
    stored_type = keys.read_type(source) if header.option % 4 == 3 else keys.Plain(header.option)
    assert stored_type == DESCRIBED_KEYS.get(key_type, stored_type)
    _, model, empty = read_frame(source)
    assert (model.hasher, model.seed) == (header.hasher, header.seed)
    if model.kind == 16:
        check_window_map(source, header, model, empty)
        return
    check_payload(empty, 1, model, 0)
    rows = zip(MAP_KEYS[key_type], MAP_ITEMS, read_records(source, header), strict=True)
    for expected, items, (key, form, value) in rows:
        assert keys.key_in(key, stored_type) == expected
        if form == 0:
            entries = entries_for(list(golden_hashes(items, model.seed)), model.kind)
            assert [value.number(4) for _ in range(len(value.rest) // 4)] == entries
        else:
            check_payload(value, form, model, items)


def check(path: Path) -> None:
    source = Reader(path.read_bytes())
    version, header, payload = read_frame(source)
    assert version == int(path.suffix[2:])
    assert not source.rest
    words = path.stem.split("-")
    if header.kind == 15:
        check_map(payload, header, words[2])
    elif header.kind == 16:
        check_window(payload, header, int(words[1]), words[2])
    else:
        check_payload(payload, version, header, int(words[1]))


if __name__ == "__main__":
    files = sorted(Path(sys.argv[1]).glob("*.v[1234]"))
    assert files
    for file in files:
        try:
            check(file)
        except AssertionError as fault:
            raise AssertionError(f"in {file.name}") from fault
    print(f"{len(files)} files read")
