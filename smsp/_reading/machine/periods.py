"""Reads a table of periods, each from a start to an end or a whole day."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time
from fractions import Fraction

from smsp._errors import InputError
from smsp._model.closures import DAY
from smsp._model.machine import Period
from smsp._reading.cells.dates import DateReader, has_time, is_date, time_of_day
from smsp._reading.cells.headers import Vocabulary, parse_header
from smsp._reading.cells.numerals import NumberReader, Ratio, Values, ratios_of
from smsp._reading.cells.spans import UNIT_SECONDS, Span
from smsp._reading.cells.table import Column, Table, listing, show
from smsp._reading.cells.values import holds_values, is_value, sample
from smsp._reading.options import ReadOptions
from smsp._reading.tables.combined import date_with_time
from smsp._reading.tables.spare import tell_spare
from smsp._reading.tables.where import RowFilter
from smsp._reading.times.clock import Clock, amounts

# A length may be shown as 0.33 hours.
_ROUNDING = Fraction(1, 50)


class PeriodReader:
    def __init__(
        self, table: Table, clock: Clock, options: ReadOptions, where: RowFilter, *, are_shifts: bool = False
    ) -> None:
        self._table, self._clock, self._where, self._are_shifts = table, clock, where, are_shifts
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
        tell_spare(self._table, spare, self._where, may_overlap=not self._are_shifts)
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
        filled = [
            self._clock.with_serial_dates(column, self._numbers)
            for column in table.columns
            if holds_values(column.cells)
        ]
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
            titles = (
                table.title(column) + " (empty)" * column.is_empty if table.has_header else show(column.cells[0])
                for column in table.columns
            )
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
            for at in (at for at, start in enumerate(starts) if self._are_shifts and start and start == ends[at]):
                raise table.error(
                    last, at, "the shift ends as it starts; a whole day ends at 24:00, and a day off has no row"
                )
        in_days = [at for at, cells in enumerate(zip(first.cells, last.cells, strict=True)) if _are_days(*cells)]
        # A row from a day to the same day, or to none, shows that last days are included.
        if any(ends[at] in (None, starts[at]) for at in in_days) and not table.verbatim:
            for at in in_days:
                ends[at] = _next_day(ends[at] or starts[at])
        elif in_days and not table.verbatim:
            table.warnings.append(
                f"A day in {table.title(last)} of {table.place} means 00:00, so the machine "
                + ("is closed on it; if it is not" if self._are_shifts else "works on it; if it does not")
                + ", give it the time 24:00."
            )
        return starts, ends


def _in_seconds(value: Ratio | Span, unit: int) -> Fraction:
    return value.seconds if isinstance(value, Span) else Fraction(*value) * unit


def _are_days(start: object, end: object) -> bool:
    return is_date(start) and not any(isinstance(cell, datetime) or has_time(cell) for cell in (start, end))


def _next_day(moment: datetime | None) -> datetime | None:
    return moment + DAY if moment and moment.date() < date.max else moment
