"""Finds the setups among the sheets of a file, and tells a list from a matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from smsp._errors import InputError
from smsp._reading.cells.headers import Vocabulary
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.table import Grid, as_text, listing, show
from smsp._reading.machine.setup_lists import ListHeader, as_list, bare_list, list_header
from smsp._reading.machine.setup_matrices import as_matrix
from smsp._reading.machine.setup_tables import SetupTable
from smsp._reading.tables.header_row import SEARCHED_ROWS, find_header
from smsp._reading.tables.spare import distinct_values
from smsp._reading.tables.where import RowFilter


class _Sheet(NamedTuple):
    """`header` is set if the grid is a list. `counts` holds the number of known names in each of its first rows."""

    grid: Grid
    header: ListHeader | None
    counts: list[int]
    lists_jobs: bool

    @classmethod
    def of(cls, grid: Grid, known: NameIndex) -> _Sheet:
        header = list_header(grid.rows, known) or bare_list(grid.rows, known)
        return cls(grid, header, list(map(known.count, grid.rows[:SEARCHED_ROWS])) or [0], _lists_jobs(grid))

    @property
    def holds_setups(self) -> bool:
        if self.header is not None:
            return not self.header.is_guess
        return not self.lists_jobs and max(self.counts) > 1 and sum(map(bool, self.counts)) > 2

    @property
    def merit(self) -> tuple[bool, ...]:
        return self.holds_setups, any(self.counts), not self.lists_jobs, self.header is not None


def find_setups(grids: list[Grid], names: Sequence[str], are_jobs: bool, where: RowFilter) -> SetupTable:
    """Of several sheets that hold setups, the first list, or else the one with the most names in one row."""
    known = NameIndex(names)
    sheets = [_Sheet.of(grid, known) for grid in grids]
    best = max(sheets, key=lambda sheet: (sheet.merit, 0 if sheet.header else max(sheet.counts)))
    if best.header:
        found = as_list(best.grid, best.header, known)
    else:
        found = as_matrix(best.grid, best.counts, names, are_jobs, where)
    found.table.warnings += [
        f"{other.grid.place} is not used, though it holds setups too; save the sheet that applies as a file of its own."
        for other in sheets
        if other is not best and other.holds_setups
    ]
    return _kept_by(where, found)


def _lists_jobs(grid: Grid) -> bool:
    """With predecessors, the jobs' own sheet has two columns of names and one of times, as a list of setups has."""
    vocabulary = Vocabulary.of_jobs({})
    if (header := find_header(grid.rows, vocabulary)) is None or header.transposed:
        return False
    matches = [vocabulary.match(as_text(cell)) for cell in grid.rows[header.position]]
    return any(match and match.field == "job" for match in matches)


def _kept_by(where: RowFilter, found: SetupTable) -> SetupTable:
    kept = where.side_rows(found.table, found.spare)
    if len(kept) == len(found.table.positions):
        return found
    if not kept:
        column = next(filter(where.names, found.spare))
        raise InputError(
            f"{found.table.place}: --where leaves no setups; "
            f"{found.table.title(column)} holds {listing(map(show, distinct_values(column)))}"
        )
    table = found.table.only(kept)
    new = dict(zip(found.table.columns, table.columns, strict=True))
    times, spare = ([new[column] for column in columns] for columns in (found.times, found.spare))
    targets = found.targets and new[found.targets]
    return replace(found, table=table, sources=new[found.sources], targets=targets, times=times, spare=spare)
