"""Numbers, bits and registers, as docs/format.md defines them."""

BITS_AND_FLAGS = {"rank": (6, 0), "ultra": (8, 2), "exa": (28, 20), "bitmap": (8, 0)}


class Reader:
    def __init__(self, data: bytes) -> None:
        self.rest = data

    def take(self, length: int) -> bytes:
        assert length <= len(self.rest)
        taken, self.rest = self.rest[:length], self.rest[length:]
        return taken

    def number(self, length: int) -> int:
        return int.from_bytes(self.take(length), "little")

    def varint(self) -> int:
        byte = self.number(1)
        return byte if byte < 128 else byte - 128 + 128 * self.varint()


class Run:
    """A run of bits, which takes its bytes from a reader as it needs them."""

    def __init__(self, source: Reader) -> None:
        self.source, self.held, self.count = source, 0, 0

    def bits(self, count: int) -> int:
        while self.count < count:
            self.held |= self.source.number(1) << self.count
            self.count += 8
        self.held, taken = divmod(self.held, 2**count)
        self.count -= count
        return taken

    def rice(self, shift: int) -> int:
        zeros = 0
        while not self.bits(1):
            zeros += 1
        return zeros * 2**shift + self.bits(shift)

    def end(self) -> None:
        assert self.held == 0


def shift_for(places: int, count: int) -> int:
    return ((places - count // 2) // (2 * count)).bit_length()


def unseen_chance(f: int, e: int) -> int:
    t = f // 32 + 2 - e
    q = 2**32 - max(int((32 + f % 32) * 2.0 ** min(t, 14)), 1)
    for _ in range(t - 14):
        q = q * q >> 32
    return q


def value_of(family: str, p: int, ranks: set[int]) -> int:
    if not ranks:
        return 0
    u, d = max(ranks), BITS_AND_FLAGS[family][1]
    seen = ranks | {0} if family == "exa" else ranks
    flags = sum(1 << d - j for j in range(1, d + 1) if u - j in seen)
    return ((u + p - 2 if family == "ultra" else u) << d) + flags
