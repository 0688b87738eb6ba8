"""Doubts a schedule whose column of positions disagrees with its times."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from smsp._model.instance import Instance
from smsp._reading.headers import Vocabulary
from smsp._reading.numerals import NumberReader, Ratio
from smsp._reading.table import CellError, Column, Table, as_text, show

# Positions may go in tens, to leave room between them.
_WIDEST_STEP = 10


def about_order(
    table: Table, column: Column, jobs: Sequence[int | None], times: Sequence[Ratio | None], instance: Instance
) -> str | None:
    """Entry i is `jobs[i]` at `times[i]`. Jobs that share a time, or a position, may come in any order."""
    numbers = NumberReader(table, [column], None)
    entries = []
    for cell, job, time in zip(column.cells, jobs, times, strict=True):
        with suppress(CellError, OverflowError):
            if job is not None and time and (place := numbers.ratio(cell)):
                entries.append((time[0] / time[1], place[0] / place[1], job))
    clash = next(((first, then) for first, then in pairwise(sorted(entries)) if then[1] < first[1]), None)
    if clash is None or not _holds_positions(column, [place for _, place, _ in entries], jobs, instance):
        return None
    first, then = (show(instance.names[job]) for *_, job in clash)
    return (
        f"In {table.place}, {table.title(column)} puts {then} before {first}, but the times do not. The times were "
        "followed; to follow the order, delete the columns of starts and ends."
    )


def _holds_positions(column: Column, places: list[float], jobs: Sequence[int | None], instance: Instance) -> bool:
    """Under a header such as "Order" or "No", the numbers may instead be those by which the jobs are known."""
    match = Vocabulary.of_schedules(lambda _: False).match(column.header)
    if match is not None and match.field == "position":
        return True
    if sorted(places)[len(places) // 2] > _WIDEST_STEP * len(column.cells):
        return False
    known = [(job, as_text(cell).strip()) for job, cell in zip(jobs, column.cells, strict=True) if job is not None]
    copies = (cells for header, cells in instance.extra.items() if header == column.header.strip() != "order")
    return not any(all(as_text(cells[job]).strip() == text for job, text in known) for cells in copies)
