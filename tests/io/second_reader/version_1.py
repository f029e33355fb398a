"""The coded registers of version 1."""

from collections.abc import Iterator

from basics import BITS_AND_FLAGS, Reader, unseen_chance, value_of


def decode(source: Reader, family: str, p: int) -> Iterator[int]:
    s, x = source.varint(), source.number(8)
    n = (4 * (63 - p) if family == "exa" else 65 - p) + 1

    def unseen(k: int) -> int:
        return unseen_chance(s, min((k + 11) // 4 if family == "exa" else k, 64 - p))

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
