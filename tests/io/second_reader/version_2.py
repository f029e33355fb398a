"""The coded registers, hashes and entries of version 2."""

from functools import cache

from basics import Reader, Run, shift_for, unseen_chance, value_of

ONE = 2**32
HALFWAY = (68, 85, 106, 131, 161, 198, 240, 291, 350, 413, 485, 563, 641, 725, 811, 894, 980)
Table = list[tuple[int, int]]  # For each state, its symbol and its y.


def chance(seen: int, t: int) -> int:
    unseen = unseen_chance(32 * (t // 3 + 54) + (0, 8, 19)[t % 3], 32)
    return ONE - unseen if seen else unseen


def table_from(weights: list[int], kept: range) -> Table:
    total = sum(weights)
    shares = [max((1024 * w + total // 2) // total, int(i in kept)) for i, w in enumerate(weights)]
    shares[shares.index(max(shares))] += 1024 - sum(shares)
    listed = [symbol for symbol, share in enumerate(shares) for _ in range(share)]
    owners = {633 * j % 1024: symbol for j, symbol in enumerate(listed)}
    table = []
    for state in range(1024):
        table.append((owners[state], shares[owners[state]]))
        shares[owners[state]] += 1
    return table


def head_table(r: int, h: int, s: int, o: int) -> Table:
    def of_rank(seen: int, k: int) -> int:
        if k < 1:
            return 0 if seen else ONE
        return chance(seen, s - 3 * (o - (-k // r) + r.bit_length() - 1))

    weights, a = [0] * 96, ONE
    for k in range(23 * r, 0, -1):
        for f in range(2**h):
            weight = a * of_rank(1, k) // ONE
            for j in range(1, h + 1):
                weight = weight * of_rank(f >> h - j & 1, k - j) // ONE
            weights[min(k * 2**h + f, 95)] += weight
        a = a * of_rank(0, k) // ONE
    weights[0] = a if s > 6 else 0
    total = ONE - a + weights[0]
    for symbol in range(95):
        if 2048 * weights[symbol] < total:
            weights[95], weights[symbol] = weights[95] + weights[symbol], 0
    return table_from(weights, range(95, 96))


@cache
def group_table(s: int, v: int) -> Table:
    width, t = min(max(v, 0), 5), min(max(s - 3 * (v + 2), -12), 11)
    weights = [ONE] * 2**width
    for symbol in range(2**width):
        for i in range(width):
            weights[symbol] = weights[symbol] * chance(symbol >> i & 1, t + 3 * i) // ONE
    return table_from(weights, range(2**width))


def read_batch(source: Reader, family: str, p: int, s: int, count: int) -> list[int]:
    r, o = 4 if family == "exa" else 1, max(s // 3 - 8, 0)
    run = Run(source)
    assert run.rice(0) < 8
    states = [run.bits(10) for _ in range(4)]

    def symbol(i: int, table: Table) -> int:
        found, y = table[states[i % 4]]
        b = 11 - y.bit_length()
        states[i % 4] = y * 2**b - 1024 + run.bits(b)
        return found

    table = head_table(r, 2 if family == "ultra" else 0, s, o)
    offset = 4 * (o + p - 2) if family == "ultra" else o * r
    values = []
    for i in range(count):
        found = symbol(i, table)
        values.append(run.bits(8) if found == 95 else found and found + offset)
    if family == "exa":
        ranks = [{u} if u else set() for u in values]
        for j in range(1, 5):
            for i, u in enumerate(values):
                flags = symbol(i, group_table(s, -((j - u) // 4)))
                ranks[i] |= {u - j - 4 * bit for bit in range(5) if flags >> bit & 1}
        values = [value_of(family, p, seen) for seen in ranks]
    run.end()
    assert states == [0] * 4
    return values


def writers_scale(registers: list[int], family: str, p: int) -> int:
    def level(value: int) -> int:
        if family == "exa":
            return ((value >> 20) + 3) // 4
        return value // 4 - p + 2 if family == "ultra" and value else value

    a = 256 * sum(map(level, registers)) >> p
    return (3 * a + 1408) // 256 if a >= 1067 else sum(each <= a for each in HALFWAY)


def decode(source: Reader, family: str, p: int) -> list[int]:
    s, m, batch = source.number(1), 2**p, 2048 if family == "exa" else 4096
    n = m if s > 6 else source.varint()
    registers, index = [0] * m, -1
    for first in range(0, n, batch):
        indexes, gaps = [], Run(source)
        for _ in range(min(batch, n - first)):
            index += 1 if s > 6 else gaps.rice(shift_for(m, n)) + 1
            indexes.append(index)
        gaps.end()
        values = read_batch(source, family, p, s, (len(indexes) + 3) // 4 * 4)
        for place, value in zip(indexes, values, strict=False):
            registers[place] = value
    assert s == writers_scale(registers, family, p)
    return registers


def read_hashes(source: Reader, count: int) -> list[int]:
    shift, run, hashes = source.number(1), Run(source), [-1]
    for _ in range(count):
        hashes.append(hashes[-1] + 1 + run.rice(shift))
    run.end()
    assert shift == shift_for(hashes[-1], count)
    return hashes[1:]


def read_entries(source: Reader, count: int, address_bits: int, step: int) -> list[int]:
    run, address, entries = Run(source), -step, []
    for _ in range(count):
        address += run.rice(shift_for(2**address_bits, count)) + step
        entries.append(64 * address + run.rice(0) + 1)
    run.end()
    return entries
