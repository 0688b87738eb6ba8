"""Reads a column such as "pinned" that says whether a job is pinned, and not when."""

from __future__ import annotations

from smsp._reading.cells.headers import Vocabulary, hints
from smsp._reading.cells.table import Column, Table, as_text
from smsp._reading.cells.values import holds_values, is_placeholder, is_value, sample, yes_or_no


def is_pin_flag(column: Column) -> bool:
    """Ones and zeros count only if they repeat, since two jobs cannot start at once."""
    match = Vocabulary.of_jobs({}).match(column.header)
    if not (match.field == "fixed_start" if match else "fixed_start" in hints(column.header)):
        return False
    cells = sample(column.cells)
    if not cells or any(yes_or_no(cell) is None for cell in cells):
        return False
    are_numbers = all(is_value(as_text(cell)) for cell in cells)
    repeat = len(set(map(yes_or_no, cells))) < len(cells) and column.header != "fixed_start"
    filled = (cell for cell in set(column.texts) if cell.strip() and not is_placeholder(cell))
    return (repeat or not are_numbers) and all(yes_or_no(cell) is not None for cell in filled)


def pinned_starts(table: Table, flags: Column, others: list[Column]) -> Column | None:
    """The starts of the jobs that `flags` pins, from the one of `others` that holds starts."""
    vocabulary = Vocabulary.of_schedules(lambda _: False)
    starts = [c for c in others if vocabulary.match(c.header) == ("start", 0) and holds_values(c.cells)]
    pinned = [bool(yes_or_no(cell)) for cell in flags.cells]
    if len(starts) != 1 or not any(pinned):
        return None
    (times,) = starts
    for index, (is_pinned, cell) in enumerate(zip(pinned, times.cells, strict=True)):
        if is_pinned and not sample([cell]):
            raise table.error(times, index, f"the start is missing, but {table.title(flags)} pins the job")
    cells = [cell if is_pinned else None for is_pinned, cell in zip(pinned, times.cells, strict=True)]
    return Column(times.header, cells, times.position, (times, flags))
