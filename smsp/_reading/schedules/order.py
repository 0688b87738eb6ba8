"""A column of positions beside the times of a schedule: it breaks their ties, and may contradict them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from smsp._model.instance import Instance
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.numerals import NumberReader, Ratio
from smsp._reading.cells.table import CellError, Column, Table, as_text, show

# Positions leave at most so many steps unused for each that they use.
_SPARSEST = 10


def positions_in(table: Table, column: Column, jobs: Sequence[int | None], instance: Instance) -> list[float] | None:
    """Each entry's position, or infinity if it has none. None if the numbers turn out to be no positions."""
    numbers = NumberReader(table, [column], None)

    def position(cell: object) -> float:
        try:
            if isinstance(cell, str) and cell.isdecimal():
                return float(cell)
            return ratio[0] / ratio[1] if (ratio := numbers.ratio(cell)) else math.inf
        except (CellError, OverflowError):
            return math.inf

    positions = list(map(position, column.cells))
    match = Vocabulary.of_schedules(lambda _: False).match(column.header)
    # Under a header such as "Order" or "No", the numbers may instead be those by which the jobs are known.
    is_sure = match is not None and match.field == "position"
    return positions if is_sure or (_count_steps(positions) and not _is_copied(column, jobs, instance)) else None


def about_order(
    table: Table, column: Column, positions: Sequence[float], names: Sequence[str], times: Sequence[Ratio | None]
) -> list[str]:
    """A warning if the positions contradict the times. Jobs that share a time, or a position, never do."""
    entries = zip(times, positions, names, strict=True)
    timed = sorted((time[0] / time[1], position, name) for time, position, name in entries if time)
    for (_, position, name), (_, next_position, next_name) in pairwise(e for e in timed if e[1] < math.inf):
        if next_position < position:
            return [
                f"In {table.place}, {table.title(column)} puts {show(next_name)} before {show(name)}, but the times do "
                "not. The times were followed; to follow the order, delete the columns of starts and ends."
            ]
    return []


def _count_steps(positions: list[float]) -> bool:
    """True of 1, 2, 3 and of 100, 150, 200, but not of 4711, 4712, 4713."""
    given = sorted(filter(math.isfinite, positions))
    step = math.gcd(*map(int, given)) or 1
    return bool(given) and given[len(given) // 2] <= _SPARSEST * step * len(positions)


def _is_copied(column: Column, jobs: Sequence[int | None], instance: Instance) -> bool:
    """Whether the job table has the same column. smsp's own "order" is never a copy."""
    header = column.header.strip()
    if header == "order" or (cells := instance.extra.get(header)) is None:
        return False
    pairs = zip(jobs, column.texts, strict=True)
    return all(as_text(cells[job]).strip() == text.strip() for job, text in pairs if job is not None)
