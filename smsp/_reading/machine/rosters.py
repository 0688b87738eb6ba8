"""Reads a roster of dated shifts, and tells one from downtime, which has the same columns."""

from __future__ import annotations

from collections import Counter
from datetime import date, timedelta
from pathlib import PurePath

from smsp._errors import InputError
from smsp._model.dates import MICROSECOND, Calendar
from smsp._model.machine import Period
from smsp._reading.cells.headers import Vocabulary, has_word, parse_header, side_hints
from smsp._reading.cells.table import Column, Table, as_text, is_blank, sheet_name
from smsp._reading.cells.values import is_placeholder, means_none, sample
from smsp._reading.files.side_files import grids_of, likeliest_sheet
from smsp._reading.machine.periods import PeriodReader
from smsp._reading.options import ReadOptions
from smsp._reading.tables.layout import to_table
from smsp._reading.tables.spare import means_closed
from smsp._reading.tables.where import RowFilter
from smsp._reading.times.clock import Clock

_HOUR = timedelta(hours=1) // MICROSECOND
_SHIFT_STARTS = range(4, 15)
_SHORTEST_SHIFT, _LONGEST_SHIFT = 6 * _HOUR, 20 * _HOUR
_SAMPLED_PERIODS = 200


def read_roster(given: object, jobs: Table, clock: Clock, options: ReadOptions, where: RowFilter) -> list[Period]:
    """The shifts, on `clock`. Notes and warnings go to the table of `jobs`."""
    vocabulary = Vocabulary.of_downtime()
    sheets = [to_table(grid, vocabulary) for grid in grids_of(given, "--shifts", vocabulary, options)]
    merits = [(sheet.has_header, "working" in side_hints(sheet_name(sheet.place))) for sheet in sheets]
    table = _without_days_off(likeliest_sheet(sheets, merits, "roster"), vocabulary)
    shifts = PeriodReader(table, clock, options, where, are_shifts=True).periods() if table.positions else []
    if not shifts:
        raise InputError(f"{table.place} holds no shifts")
    jobs.notes += [f"Read {len(shifts):,} shifts from {table.place}.", *table.notes]
    jobs.warnings += table.warnings
    return shifts


def _without_days_off(table: Table, vocabulary: Vocabulary) -> Table:
    matches = ((column, vocabulary.match(column.header)) for column in table.columns)
    times = [column for column, match in matches if match and match.field not in ("date", "job", "position")]
    if len(times) < 2:
        return table
    lacking = [[column for column in times if _means_off(column.cells[at])] for at in range(len(table.positions))]
    for at, columns in enumerate(lacking):
        if 0 < len(columns) < len(times):
            raise table.error(columns[0], at, "the time is missing; a day off has neither a start nor an end")
    return table.only([at for at, columns in enumerate(lacking) if len(columns) < len(times)])


def _means_off(cell: object) -> bool:
    text = as_text(cell)
    return is_blank(cell) or is_placeholder(cell) or means_none(cell) or means_closed(text) or "off" in side_hints(text)


def looks_like_roster(table: Table, periods: list[Period], calendar: Calendar | None, has_shifts: bool) -> bool:
    """By its name, its headers or its cells, or else because it has a whole shift day after day."""
    # Data from Python has the option for its place.
    name, headers = PurePath(table.place).name.removeprefix("--downtime"), [column.header for column in table.columns]
    if any(map(means_closed, (name, *headers))) or any(map(_gives_reasons, table.columns)):
        return False
    cells = {cell for column in table.columns for cell in sample(column.cells) if isinstance(cell, str)}
    says_working = any("working" in side_hints(text) for text in (name, *headers, *cells))
    if calendar is None:
        return "working" in side_hints(name)
    shift_days, whole_days = _days(periods[:_SAMPLED_PERIODS], calendar)
    # A machine that has its shifts already is more likely to be under a long repair.
    fewest = 5 if has_shifts else 3
    if says_working:
        return bool(shift_days) or _are_a_run(whole_days, fewest)
    return _are_a_run(shift_days, fewest) and not any(has_word(parse_header(text), "remark") for text in headers)


def _gives_reasons(column: Column) -> bool:
    """A roster too may mark a holiday here and there."""
    texts = column.texts[:_SAMPLED_PERIODS]
    return 2 * sum(map(means_closed, texts)) >= len(texts)


def _days(periods: list[Period], calendar: Calendar) -> tuple[list[date], list[date]]:
    """The days on which a shift's worth of time is closed, and those that are closed whole."""
    in_daytime: Counter[date] = Counter()
    whole = []
    for start, end in periods:
        begins, length = calendar.date(start), int((end - start) * (calendar.unit // MICROSECOND))
        if length >= _LONGEST_SHIFT:
            whole.append(begins.date())
        elif begins.hour in _SHIFT_STARTS:
            in_daytime[begins.date()] += length
    return [day for day, length in in_daytime.items() if length >= _SHORTEST_SHIFT], whole


def _are_a_run(days: list[date], fewest: int) -> bool:
    """Whether they are most of the days from the first to the last."""
    return len(days) >= fewest and (max(days) - min(days)).days < 2 * len(days)
