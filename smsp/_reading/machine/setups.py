"""Reads the setup times between families or jobs, and checks that they fit the job table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

from smsp._errors import InputError
from smsp._model.bans import is_ban_sign
from smsp._reading.cells.headers import fold
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.numerals import NumberReader, ratios_of
from smsp._reading.cells.table import Column, Grid, Table, as_option, as_text, is_blank, listing, show
from smsp._reading.cells.values import is_placeholder, is_value, loosely, sample
from smsp._reading.cells.words import words
from smsp._reading.machine.setup_sheets import find_setups
from smsp._reading.machine.setup_tables import is_ban, is_start
from smsp._reading.options import ReadOptions
from smsp._reading.tables.spare import advice_to_part, distinct_values, names_places, tell_spare
from smsp._reading.tables.where import RowFilter
from smsp._reading.times.clock import Clock

# None stands for the start.
Pair: TypeAlias = tuple[str | None, str]
# Infinity forbids the change.
Time: TypeAlias = Fraction | int | float | None


class _Cell(NamedTuple):
    time: Time
    column: Column
    row: int


class SetupReader:
    """`names` are the families in use or, if `are_jobs`, the jobs."""

    def __init__(
        self, grids: list[Grid], names: Sequence[str], are_jobs: bool, options: ReadOptions, where: RowFilter
    ) -> None:
        self._found = find_setups(grids, names, are_jobs, where)
        self._table, self._where = self._found.table, where
        self._names, self._known, self._are_jobs, self._options = names, NameIndex(names), are_jobs, options
        self._first = None if options.set_up_for is None else self._name(options.set_up_for)
        self._start = self._other_name_for_start()

    def read(self, clock: Clock, jobs: Table) -> dict[Pair, Time]:
        """The time for each pair, on `clock`. Notes go to the table of `jobs`."""
        cells: dict[Pair, _Cell] = {}
        leads_to_start = cache(self._is_start)
        is_saved = jobs.is_saved and self._options.setups is jobs.settings.get("setups")
        for pair, cell in self._cells(clock):
            # The machine does not go back to the start.
            if leads_to_start(pair[1]):
                continue
            # No job follows itself, and such cells often hold -1 or a huge number.
            if pair[0] == pair[1] and self._are_jobs and cell.time == math.inf and not is_saved:
                cell = cell._replace(time=None)
            if pair[0] == pair[1] != self._first and self._are_jobs and cell.time:
                continue
            if cell.time and cell.time < 0:
                raise self._table.error(cell.column, cell.row, "a setup time must not be negative")
            if cells.setdefault(pair, cell).time != cell.time:
                raise self._table.error(
                    cell.column, cell.row, f"the setup {_between(*pair)} is given twice{self._advice_to_part()}"
                )
        if not is_saved:
            self._clear_struck_diagonal(cells)
        self._refuse_unknown(cells)
        self._refuse_missing(cells)
        tell_spare(self._table, self._found.spare, self._where, may_overlap=False)
        jobs.warnings += self._table.warnings
        kinds = "jobs" if self._are_jobs else "families"
        count = sum(cell.time == math.inf for cell in cells.values())
        banned = f", with {count:,} forbidden" if count else ""
        jobs.notes += [f"Read the setups between {len(self._names):,} {kinds} from {self._table.place}{banned}."]
        jobs.notes += self._table.notes
        return {pair: cell.time for pair, cell in cells.items()}

    def _clear_struck_diagonal(self, cells: dict[Pair, _Cell]) -> None:
        """Many tables strike out the diagonal, where there is no change. Beside times, an X there forbids."""
        diagonal = {pair: cell for pair, cell in cells.items() if pair[0] == pair[1]}
        struck = [pair for pair, cell in diagonal.items() if is_ban_sign(cell.column.cells[cell.row])]
        if not struck or self._are_jobs or any(cell.time not in (None, math.inf) for cell in diagonal.values()):
            return
        # A list need not mention the diagonal, so a few rows of it are meant.
        if self._found.targets is None or len(diagonal) == len({after for _, after in cells}):
            cells |= {pair: cells[pair]._replace(time=None) for pair in struck}
            self._table.notes.append(
                "An X on the diagonal of the setups is taken for no change; to part a family's jobs, write 'forbidden'."
            )

    def _advice_to_part(self) -> str:
        varied = [column for column in self._found.spare if len(distinct_values(column)) > 1]
        likeliest = min(varied, key=lambda column: (not names_places(column), len(set(column.texts))), default=None)
        return f"; {self._table.title(likeliest)} parts the rows, so {advice_to_part(likeliest)}" if likeliest else ""

    def _other_name_for_start(self) -> str | None:
        """A name such as "Idle" or 0 that no job has, and that comes first if the setups are a matrix."""
        found, table = self._found, self._table
        is_matrix, labels = found.targets is None, list(dict.fromkeys(map(str.strip, found.sources.texts)))
        if any(is_start(label) and not self._known.has(label) for label in labels):
            return None
        for label in labels[:1] if is_matrix else labels:
            back = next((c.texts for c in table.columns if c is not found.sources and c.header.strip() == label), [])
            if not (label or (is_matrix and back)) or self._known.has(label) or label == self._first:
                continue
            is_one_way = is_matrix and bool(back) and all(loosely(text) == "0" for text in sample(back))
            if self._may_mean_start(label, is_one_way):
                table.notes.append(f"In the setups, {show(label)} is taken for the start.")
                return loosely(label)
            if is_one_way and self._first is None:
                table.warnings.append(
                    f"No job has {show(label)}, which comes first in {table.place} and takes no setup; "
                    f"if the machine begins in that state, give {as_option('--set-up-for', label)}."
                )
        return None

    def _may_mean_start(self, label: str, is_one_way: bool) -> bool:
        """Among numbered families, 0 may just be one that no job has, unless no setup leads back to it."""
        if not label or is_placeholder(label) or fold(label).strip("()[]") in words("idle"):
            return True
        if self._are_jobs:
            return bool(re.fullmatch(r"\D*0+", loosely(label)))
        return loosely(label) == "0" and (is_one_way or not any(map(is_value, self._names)))

    def _is_start(self, cell: object) -> bool:
        return not self._known.has(cell) and (is_start(cell) or loosely(as_text(cell)) == self._start)

    def _name(self, cell: object) -> str:
        return as_text(cell).strip() if (at := self._known.find(cell)) is None else self._names[at]

    def _source(self, cell: object) -> str | None:
        is_listed_blank = self._found.targets is not None and is_blank(cell)
        return None if self._is_start(cell) or (is_listed_blank and not self._known.has(cell)) else self._name(cell)

    def _cells(self, clock: Clock) -> Iterator[tuple[Pair, _Cell]]:
        found = self._found
        numbers = NumberReader(self._table, found.times, self._options.decimal)
        if found.unit.unit not in (None, clock.unit):
            self._table.notes.append(f"Converted the setups from {found.unit.unit} to {clock.unit}.")
        read_label, read_header = (self._name, self._source) if found.is_turned else (self._source, self._name)
        labels = list(map(read_label, found.sources.cells))
        for column in found.times:
            bans = {row for row, cell in enumerate(column.cells) if is_ban(cell)}
            blanked = [None if row in bans or is_placeholder(cell) else cell for row, cell in enumerate(column.cells)]
            filled = replace(column, cells=blanked)
            lengths = clock.setups(replace(self._table, notes=[]), filled, numbers, found.unit)
            others = (
                map(self._name, found.targets.cells) if found.targets else [read_header(column.header)] * len(labels)
            )
            times = ratios_of(clock.rounded(lengths, keep_positive=True))
            for row, (label, other, time) in enumerate(zip(labels, others, times, strict=True)):
                pair = (other, label or "") if found.is_turned else (label, other or "")
                length = math.inf if row in bans else time and (time[0] if time[1] == 1 else Fraction(*time))
                yield pair, _Cell(length, column, row)

    def _refuse_unknown(self, cells: dict[Pair, _Cell]) -> None:
        """A plant's matrix has families that this week's jobs lack, but each has both a row and a column."""
        sources, found = {before for before, _ in cells}, self._found
        if self._first is not None and self._first not in sources and self._first not in self._names:
            raise InputError(f"--set-up-for {show(self._first)}: {self._table.place} has no setups from it")
        may_be_idle = not self._are_jobs or bool(self._options.conditions)
        allowed = {None, self._first, *self._names, *(after for _, after in cells if may_be_idle and after in sources)}
        for pair, cell in cells.items():
            for side, name in enumerate(pair):
                if name not in allowed:
                    column = found.sources if side == found.is_turned else found.targets or cell.column
                    kind = "job" if self._are_jobs else "family"
                    advice = f"; if the machine begins so, give {as_option('--set-up-for', str(name))}"
                    is_first = name == found.sources.texts[0].strip() and found.targets is None and not self._first
                    complaint = f"{show(name)} is not a {kind} of the job table"
                    raise self._table.error(column, cell.row, complaint + advice * bool(name and is_first))

    def _refuse_missing(self, cells: dict[Pair, _Cell]) -> None:
        sources: list[str | None] = [*self._names, *filter(None, [self._first])]
        if self._found.targets is None and any(before is None for before, _ in cells):
            sources.append(None)
        for pair in ((before, after) for before in sources for after in self._names if before != after):
            if pair not in cells:
                idle = dict.fromkeys(after for _, after in cells if not self._known.has(after))
                others = f"; it has {listing(map(show, idle))}, which no job has" if idle else ""
                raise InputError(f"{self._table.place} has no setup {_between(*pair)}{others}")
            if cells[pair].time is None:
                raise self._table.error(cells[pair].column, cells[pair].row, f"the setup {_between(*pair)} is missing")


def _between(before: str | None, after: str) -> str:
    return f"from {'the start' if before is None else show(before)} to {show(after)}"
