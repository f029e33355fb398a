"""The types of a map's keys, and their bytes."""

from typing import NamedTuple

from basics import Reader


class Plain(NamedTuple):
    """Bytes or an integer. A time also has its sort, and the two numbers of its tick."""

    code: int
    time: tuple[int, ...] = ()


KeyType = Plain | list["KeyType"]


def read_type(source: Reader) -> KeyType:
    code = source.varint()
    if code == 19:
        return [read_type(source) for _ in range(source.varint())]
    if code in (7, 11, 15):
        time = (code // 4, source.varint(), source.varint())
        return Plain(source.varint(), time)
    return Plain(code)


def key_in(stored: bytes, key_type: KeyType) -> object:
    if isinstance(key_type, list):
        source = Reader(stored)
        members = tuple(read_member(source, each) for each in key_type)
        assert not source.rest
        return members
    width, sort = divmod(key_type.code, 4)
    number = int.from_bytes(stored, "big")
    return (stored, number, number - 256**width // 2)[sort]


def read_member(source: Reader, key_type: KeyType) -> object:
    first = source.number(1)
    if first == 0xFF:
        return None
    if isinstance(key_type, list):
        assert first == 0
        return tuple(read_member(source, each) for each in key_type)
    if key_type.code % 4 != 0:
        length = first - 0x80 if first >= 0x80 else 0x7F - first
        return int.from_bytes(source.take(length), "big") - (first < 0x80) * (1 << 8 * length)
    text = bytearray()
    while first != 0:
        text.append(first - first % 2 + source.number(1) - 1 if first in (1, 0xFE) else first)
        first = source.number(1)
    return bytes(text)
