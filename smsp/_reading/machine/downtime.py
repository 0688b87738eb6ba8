"""Reads when the machine is closed: periods from a start to an end, or whole days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from smsp._errors import InputError
from smsp._reading.cells.dates import DateReader, has_time, is_date, numbered_date, time_of_day
from smsp._reading.cells.headers import Vocabulary, hints, parse_header
from smsp._reading.cells.numerals import NumberReader, Ratio, Values, ratios_of
from smsp._reading.cells.spans import UNIT_SECONDS, Span
from smsp._reading.cells.table import CellError, Column, Table, is_blank, listing, sheet_name, show
from smsp._reading.cells.values import holds_values, is_value, sample
from smsp._reading.files.side_files import grids_of, several
from smsp._reading.machine.rosters import Period, looks_like_roster
from smsp._reading.options import ReadOptions
from smsp._reading.tables.combined import date_with_time
from smsp._reading.tables.layout import to_table
from smsp._reading.tables.spare import tell_spare
from smsp._reading.tables.where import RowFilter
from smsp._reading.times.clock import Clock, amounts

_DAY = timedelta(days=1)
# A number is a date that lost its format only if it falls this near the jobs.
_NEAR = timedelta(days=1000)
# A length may be shown as 0.33 hours.
_ROUNDING = Fraction(1, 50)
_SAVED_SHEET = "smsp downtime"


def read_downtime(jobs: Table, clock: Clock, options: ReadOptions, where: RowFilter) -> list[Period]:
    """The closed periods of every source, on `clock`. Notes and warnings go to the table of `jobs`."""
    saved = jobs.settings.get("downtime")
    # What a saved file holds is data, and never a list of other files.
    sources = [saved] if options.downtime is saved else several(options.downtime)
    periods = [period for given in sources for period in _read(given, jobs, clock, options, where)]
    if saved is not None and options.downtime is not saved:
        unheard = replace(jobs, notes=[], warnings=[])
        if lost := set(_read(saved, unheard, replace(clock), options, where)) - set(periods):
            jobs.warnings.append(
                f"--downtime replaces the closed periods saved in {jobs.place}, so {len(lost):,} of them no longer "
                "count; to keep them, also give that file to --downtime."
            )
    return periods


def _read(given: object, jobs: Table, clock: Clock, options: ReadOptions, where: RowFilter) -> list[Period]:
    vocabulary = Vocabulary.of_downtime()
    tables = [to_table(grid, vocabulary) for grid in grids_of(given, "--downtime", vocabulary, options)]
    used, periods = _sheets_of_downtime(tables), []
    for table in used:
        # In a workbook that smsp saved, a day means its midnight.
        table.verbatim = sheet_name(table.place) == _SAVED_SHEET
        closed = _Reader(table, clock, options, where).periods() if table.positions else []
        periods += closed
        jobs.notes += [f"Read {len(closed):,} closed periods from {table.place}.", *table.notes]
        jobs.warnings += table.warnings
        is_saved = given is jobs.settings.get("downtime")
        if not is_saved and looks_like_roster(table, closed, clock.calendar, bool(options.shifts)):
            jobs.warnings.append(
                f"{table.place} looks like working hours, but --downtime closes the machine at those times; "
                "give working hours with --shifts, or add a column 'reason' that says 'closed'."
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
    best, *others = (table for table, merit in zip(tables, merits, strict=True) if merit == max(merits))
    if others:
        raise InputError(f"both {best.place} and {others[0].place} could be the downtime; save it as a file of its own")
    return [best]


def _is_named_downtime(sheet: Table) -> bool:
    return "downtime" in hints(sheet_name(sheet.place))


def _lists_periods(sheet: Table) -> bool:
    matches = (Vocabulary.of_downtime().match(column.header) for column in sheet.columns if holds_values(column.cells))
    fields = {match.field for match in matches if match}
    return not fields.isdisjoint(("date", "end", "closed_until")) and not _has_durations(sheet)


def _has_durations(sheet: Table) -> bool:
    matches = (Vocabulary.of_jobs({}).match(column.header) for column in sheet.columns)
    return any(match and match.field == "processing_time" for match in matches)


class _Reader:
    def __init__(self, table: Table, clock: Clock, options: ReadOptions, where: RowFilter) -> None:
        self._table, self._clock, self._where = table, clock, where
        self._dates = DateReader(table.columns, options.date_order, clock.job_dates)
        self._numbers = NumberReader(table, table.columns, options.decimal)

    def periods(self) -> list[Period]:
        first, last = self._columns()
        used = {part.position for column in (first, last) for part in (column, *column.parts)}
        kept = self._where.side_rows(self._table, [c for c in self._table.columns if c.position not in used])
        if not kept:
            return []
        if len(kept) < len(self._table.positions):
            self._table = self._table.only(kept)
            first, last = self._columns()
        spans = self._spans(first, last)
        spare = [c for c in self._table.columns if c.position not in used and not self._repeats(c, first, spans)]
        tell_spare(self._table, spare, self._where, may_overlap=True)
        rounded = (ratios_of(self._clock.rounded([time.as_integer_ratio() for time in span])) for span in spans)
        periods = ((Fraction(*start), Fraction(*end)) for start, end in rounded if start and end)
        return [(start, end) for start, end in periods if start < end]

    def _repeats(self, column: Column, first: Column, spans: list[Period]) -> bool:
        """Whether a column says only what the periods do: their days, or their lengths in some unit."""
        if all(map(is_date, sample(column.cells))):
            pairs = zip(column.texts, first.texts, strict=True)
            return all(start.startswith(day.removesuffix(" 00:00:00")) for day, start in pairs)
        unit = UNIT_SECONDS.get(self._clock.unit or "", 1)
        try:
            values = amounts(self._table, column, self._numbers)
        except InputError:
            return False
        stated = UNIT_SECONDS.get(parse_header(column.header).unit or "")
        lengths = [(value, (end - start) * unit) for value, (start, end) in zip(values, spans, strict=True) if value]
        return any(
            all(abs(_in_seconds(value, seconds) - length) <= _ROUNDING * length for value, length in lengths)
            for seconds in ([stated] if stated else UNIT_SECONDS.values())
        )

    def _spans(self, first: Column, last: Column) -> list[Period]:
        table, clock = self._table, self._clock
        starts: Values
        ends: Values
        if first is last or any(is_date(cell) or time_of_day(cell) is not None for cell in sample(first.cells)):
            starts, ends = map(clock.offsets, self._dated(first, last))
        else:
            starts, ends = (clock.lengths(table, column, self._numbers) for column in (first, last))
            if clock.calendar:
                table.notes.append("Its numbers count from the earliest release.")
        periods = []
        for index, (start, end) in enumerate(zip(ratios_of(starts), ratios_of(ends), strict=True)):
            if start is None or end is None:
                raise table.error(last if start else first, index, f"the {'end' if start else 'start'} is missing")
            if Fraction(*end) < Fraction(*start):
                raise table.error(last, index, "the end is before the start")
            periods.append((Fraction(*start), Fraction(*end)))
        return periods

    def _columns(self) -> tuple[Column, Column]:
        """The starts and the ends. For whole days, both are the one column."""
        table = self._table
        found: defaultdict[str, list[Column]] = defaultdict(list)
        filled = [self._with_serial_dates(column) for column in table.columns if holds_values(column.cells)]
        for column in filled:
            if match := Vocabulary.of_downtime().match(column.header):
                found[match.field].append(column)
        if not table.has_header and len(filled) in (1, 2) and any(is_value(column.cells[0]) for column in filled):
            return filled[0], filled[-1]
        starts, ends = found["start"], found["end"]
        if not starts and not ends:
            starts, ends = found["closed_from"], found["closed_until"]
        if len(found["date"]) == 1 and not starts and not ends:
            return found["date"][0], found["date"][0]
        first, last = (self._one_column(columns, found["date"]) for columns in (starts, ends))
        if first is None or last is None:
            titles = (table.title(column) if table.has_header else show(column.cells[0]) for column in table.columns)
            raise InputError(
                f"{table.place} needs the columns start and end, or one of whole days headed date; "
                f"it {'has' if table.has_header else 'begins with'} {listing(titles)}"
            )
        return first, last

    @staticmethod
    def _one_column(columns: list[Column], days: list[Column]) -> Column | None:
        if len(columns) == 2:
            return date_with_time(*columns) or date_with_time(*columns[::-1])
        if len(columns) != 1:
            return None
        return (date_with_time(days[0], columns[0]) if days else None) or columns[0]

    def _with_serial_dates(self, column: Column) -> Column:
        if self._clock.calendar is None:
            return column
        try:
            cells = [None if is_blank(c) else numbered_date(Fraction(*self._numbers.number(c))) for c in column.cells]
        except CellError:
            return column
        origin = self._clock.calendar.origin.replace(tzinfo=None)
        return replace(column, cells=cells) if all(abs(cell - origin) < _NEAR for cell in cells if cell) else column

    def _dated(self, first: Column, last: Column) -> tuple[Sequence[datetime | None], Sequence[datetime | None]]:
        table = self._table
        starts, ends = (self._clock.dates(table, column, self._dates) for column in (first, last))
        if first is last:
            for index, start in enumerate(starts):
                if start and start.time() != time():
                    raise table.error(first, index, "a whole day has no time; for part of one, give start and end")
            return starts, list(map(_next_day, starts))
        if any(time_of_day(cell) is not None for cell in first.cells) and self._clock.calendar:
            day = self._clock.calendar.origin.date()
            table.notes.append(f"Its times with no date are on {day} alone; --shifts gives breaks that recur.")
        # Times in columns of their own beside one date may run over midnight.
        if first.parts and first.parts[:1] == last.parts[:1]:
            ends = [_next_day(b) if a and b and b < a else b for a, b in zip(starts, ends, strict=True)]
        in_days = [at for at, cells in enumerate(zip(first.cells, last.cells, strict=True)) if _are_days(*cells)]
        # A row from a day to the same day, or to none, shows that last days are included.
        if any(ends[at] in (None, starts[at]) for at in in_days) and not table.verbatim:
            for at in in_days:
                ends[at] = _next_day(ends[at] or starts[at])
        elif in_days and not table.verbatim:
            table.warnings.append(
                f"A day in {table.title(last)} of {table.place} means 00:00, so the machine works on it; "
                "if it does not, give it the time 24:00."
            )
        return starts, ends


def _in_seconds(value: Ratio | Span, unit: int) -> Fraction:
    return value.seconds if isinstance(value, Span) else Fraction(*value) * unit


def _are_days(start: object, end: object) -> bool:
    return is_date(start) and not any(isinstance(cell, datetime) or has_time(cell) for cell in (start, end))


def _next_day(moment: datetime | None) -> datetime | None:
    return moment + _DAY if moment and moment.date() < date.max else moment
