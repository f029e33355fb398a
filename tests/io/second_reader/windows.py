"""The clock and the cells of a sliding window."""

from basics import Reader, Run, shift_for

Cells = dict[tuple[int, int], int]  # For a rank and an index, the age.


def golden_tick(item: int) -> int:
    """As it is stored."""
    return 7919 * item % 100_000 - 99_000 + 2**63


def newest_of(items: int) -> int:
    return max(map(golden_tick, range(items)), default=0)


def cells_for(hashes: list[int], p: int, span: int, newest: int) -> Cells:
    cells: Cells = {}
    for item, h in enumerate(hashes):
        cell = 65 - p - (h % 2 ** (64 - p)).bit_length(), h >> 64 - p
        cells[cell] = min(cells.get(cell, span), newest - golden_tick(item))
    return {cell: age for cell, age in cells.items() if age < span}


def read_clock(source: Reader, unit: str) -> int:
    """The newest tick."""
    assert (source.varint(), source.varint()) == (1, {"seconds": 1, "milliseconds": 1000}[unit])
    assert source.number(1) == 1
    return source.number(8)


def read_cells(source: Reader, p: int, span: int) -> Cells:
    counts = [source.varint() for _ in range(source.varint())]
    coded = bool(counts) and source.number(1) == 1
    width = 2 if span <= 50_000 else 4
    cells: Cells = {}
    run = Run(source)
    for rank, count in enumerate(counts, 1):
        if not coded and count >= 2**p // 2:
            row = enumerate(source.number(width) for _ in range(2**p))
            cells |= {(rank, index): age for index, age in row if age != 256**width - 1}
            continue
        age_shift = run.bits(5) if coded and count else 0
        index = -1
        for _ in range(count):
            index += 1 + (run.rice(shift_for(2**p, count)) if coded else source.varint())
            cells[rank, index] = run.rice(age_shift) if coded else source.number(width)
    run.end()
    assert len(cells) == sum(counts)
    return cells
