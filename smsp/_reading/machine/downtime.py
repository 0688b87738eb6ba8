"""Reads when the machine is closed."""

from __future__ import annotations

from dataclasses import replace

from smsp._model.machine import Period
from smsp._model.repeats import Series
from smsp._reading.cells.headers import Vocabulary, hints
from smsp._reading.cells.table import Table, sheet_name
from smsp._reading.cells.values import holds_values
from smsp._reading.files.side_files import grids_of, likeliest_sheet, several
from smsp._reading.machine.ical import is_icalendar, read_icalendar
from smsp._reading.machine.periods import PeriodReader
from smsp._reading.machine.rosters import looks_like_roster
from smsp._reading.options import ReadOptions
from smsp._reading.tables.layout import to_table
from smsp._reading.tables.where import RowFilter
from smsp._reading.times.clock import Clock

_SAVED_SHEET = "smsp downtime"


def read_downtime(
    jobs: Table, clock: Clock, options: ReadOptions, where: RowFilter
) -> tuple[list[Period], list[Series]]:
    """The closed periods of every source, on `clock`, and those that repeat. Notes and warnings go to `jobs`."""
    saved = jobs.settings.get("downtime")
    # What a saved file holds is data, and never a list of other files.
    sources = [saved] if options.downtime is saved else several(options.downtime)
    periods, repeats = list[Period](), list[Series]()
    for given in sources:
        if is_icalendar(given):
            once, repeating = read_icalendar(given, clock.calendar, jobs)
            periods, repeats = periods + once, repeats + repeating
        else:
            periods += _read(given, jobs, clock, options, where)
    if saved is not None and options.downtime is not saved:
        unheard = replace(jobs, notes=[], warnings=[])
        if lost := set(_read(saved, unheard, replace(clock), options, where)) - set(periods):
            jobs.warnings.append(
                f"--downtime replaces the closed periods saved in {jobs.place}, so {len(lost):,} of them no longer "
                "count; to keep them, also give that file to --downtime."
            )
    return periods, repeats


def _read(given: object, jobs: Table, clock: Clock, options: ReadOptions, where: RowFilter) -> list[Period]:
    vocabulary = Vocabulary.of_downtime()
    tables = [to_table(grid, vocabulary) for grid in grids_of(given, "--downtime", vocabulary, options)]
    used, periods = _sheets_of_downtime(tables), []
    for table in used:
        # In a workbook that smsp saved, a day means its midnight.
        table.verbatim = sheet_name(table.place) == _SAVED_SHEET
        closed = PeriodReader(table, clock, options, where).periods() if table.positions else []
        periods += closed
        jobs.notes += [f"Read {len(closed):,} closed periods from {table.place}.", *table.notes]
        jobs.warnings += table.warnings
        is_saved = given is jobs.settings.get("downtime")
        if not is_saved and looks_like_roster(table, closed, clock.calendar, options.has_shifts):
            jobs.warnings.append(
                f"{table.place} looks like working hours, but --downtime closes the machine at those times; "
                "give a roster to --shifts instead, or add a column 'reason' that says 'closed'."
            )
    jobs.warnings += [
        f"{other.place} is not used; if it holds downtime too, save it as a file of its own for a second --downtime."
        for other in tables
        if other not in used and other.positions and (_is_named_downtime(other) or _lists_periods(other))
    ]
    return periods


def _sheets_of_downtime(tables: list[Table]) -> list[Table]:
    """Of a workbook, every sheet that is named as downtime, or else the one that looks most like it."""
    if named := [table for table in tables if _is_named_downtime(table) and table.has_header]:
        return named
    merits = [(table.has_header, _lists_periods(table), not _has_durations(table)) for table in tables]
    return [likeliest_sheet(tables, merits, "downtime")]


def _is_named_downtime(sheet: Table) -> bool:
    return "downtime" in hints(sheet_name(sheet.place))


def _lists_periods(sheet: Table) -> bool:
    matches = (Vocabulary.of_downtime().match(column.header) for column in sheet.columns if holds_values(column.cells))
    fields = {match.field for match in matches if match}
    return not fields.isdisjoint(("date", "end", "closed_until")) and not _has_durations(sheet)


def _has_durations(sheet: Table) -> bool:
    matches = (Vocabulary.of_jobs({}).match(column.header) for column in sheet.columns)
    return any(match and match.field == "processing_time" for match in matches)
