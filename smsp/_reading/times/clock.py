"""An instance's unit and calendar, and how any column or option is put on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from typing import Any

from smsp._errors import InputError
from smsp._model.dates import MICROSECOND, Calendar
from smsp._reading.cells.dates import DateReader, is_date, numbered_date, time_of_day
from smsp._reading.cells.headers import Header, parse_header
from smsp._reading.cells.numerals import NumberReader, Ratio, Values, ratios_of
from smsp._reading.cells.spans import UNIT_SECONDS, Span, parse_span
from smsp._reading.cells.table import CellError, Column, Table, is_blank
from smsp._reading.times.working_day import LONG_UNITS, WorkingDay

GIVE_UNIT = "give --unit, or put the unit in the header as in 'Duration (hours)'"
# A number is a date that lost its format only if it falls this near the jobs.
_NEAR = timedelta(days=1000)


class _Option(Table):
    """An option's value as a table of one cell, so that it is read as any cell is."""

    def title(self, column: Column) -> str:
        return "its value"

    def error(self, column: Column, index: int, complaint: str) -> InputError:
        return InputError(f"{self.place} {complaint}")


def option_cell(flag: str, value: object) -> tuple[Table, Column, NumberReader]:
    if value != value or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{flag} has no value")
    column = Column("", [value.item() if hasattr(value, "item") else value], 0)
    table = _Option(flag, [column], [0], expects_point=True)
    return table, column, NumberReader(table, [column], None, "write it with a decimal point and no other mark")


@dataclass
class Clock:
    """`unit` is that of the durations. `job_dates` reads the job table's dates, and `step` is that of --round."""

    unit: str | None = None
    calendar: Calendar | None = None
    job_dates: DateReader | None = None
    step: Fraction | None = None
    has_rounded: bool = False
    working_day: WorkingDay | None = None
    # Whether any setup was written with a unit, and did not just take that of the durations.
    setups_have_unit: bool = False

    def unit_seconds(self, place: str, reason: str) -> int:
        if self.unit is None:
            raise InputError(f"{place}: {reason}, so the durations need a unit; {GIVE_UNIT}")
        if self.unit not in UNIT_SECONDS:
            raise InputError(
                f"{place}: {reason}, so the durations must be in one of {', '.join(UNIT_SECONDS)}, not in {self.unit!r}"
                + "; with --shifts, --day-length says how many hours they have" * (self.unit == "working days")
            )
        return UNIT_SECONDS[self.unit]

    def lengths(self, table: Table, column: Column, numbers: NumberReader, header: Header | None = None) -> Values:
        """Amounts of time, in whatever unit the cells or the header give. `header` stands in for the column's own."""
        header = header or parse_header(column.header)
        plain = numbers.at_once(column) if header.unit in (None, self.unit) else None
        return plain or self.in_unit(table, column, amounts(table, column, numbers, header), header)

    def setups(self, table: Table, column: Column, numbers: NumberReader, header: Header | None = None) -> Values:
        """As `lengths`, but a day may be a working day."""
        header = header or parse_header(column.header)
        self.setups_have_unit |= bool(header.unit)
        if header.unit in (None, self.unit) and not self.counts_days and (plain := numbers.at_once(column)):
            return plain
        values = amounts(table, column, numbers, header)
        self.setups_have_unit |= Span in set(map(type, values))
        return self.work_in_unit(table, column, values, header)

    @property
    def counts_days(self) -> bool:
        """Whether a plain number of this unit may stand for working days."""
        return self.working_day is not None and self.unit in LONG_UNITS

    def work_in_unit(self, table: Table, column: Column, values: Sequence[Any], header: Header) -> list[Ratio | None]:
        if self.working_day is not None:
            values = self.working_day.as_work(values, header.unit or self.unit)
        return self.in_unit(table, column, values, header)

    def length_of(self, flag: str, value: object, *, is_setup: bool = False) -> Fraction:
        (ratio,) = ratios_of((self.setups if is_setup else self.lengths)(*option_cell(flag, value)))
        if ratio is None or ratio[0] < 0:
            raise InputError(f"{flag} must not be negative")
        return Fraction(*ratio)

    def in_unit(
        self, table: Table, column: Column, values: Sequence[Any], header: Header | None = None
    ) -> list[Ratio | None]:
        own = (header or parse_header(column.header)).unit or self.unit
        if own == self.unit and Span not in set(map(type, values)):
            return list(values)
        title = table.title(column)
        seconds = self.unit_seconds(table.place, f"{title} has a unit of its own")
        if own not in UNIT_SECONDS:
            raise InputError(f"{table.place}: {title} is in {own}, which cannot be converted to {self.unit}")
        if own != self.unit:
            table.notes.append(f"Converted {title} from {own} to {self.unit}.")
        return [
            (value.seconds.numerator, value.seconds.denominator * seconds)
            if isinstance(value, Span)
            else value and (value[0] * UNIT_SECONDS[own], value[1] * seconds)
            for value in values
        ]

    def dates(self, table: Table, column: Column, reader: DateReader) -> list[datetime | None]:
        """The dates of a column outside the job table. A time alone is on the day of the earliest release."""
        if self.calendar is None:
            raise InputError(
                f"{table.place}: {table.title(column)} holds dates or times, but the jobs have plain numbers; "
                "give the date that they count from as --from"
            )
        origin = self.calendar.origin

        def parse(cell: object) -> datetime:
            clock = time_of_day(cell)
            moment = reader.moment(cell) if clock is None else datetime.combine(origin.date(), clock)
            if moment.tzinfo and not origin.tzinfo:
                raise CellError("has a time zone, but the jobs' dates have none; give theirs with --time-zone")
            return moment if moment.tzinfo else moment.replace(tzinfo=origin.tzinfo)

        return table.convert(column, parse)

    def with_serial_dates(self, column: Column, numbers: NumberReader) -> Column:
        """As dates, if the cells are a spreadsheet's numbers for days near the jobs' own."""
        if self.calendar is None:
            return column
        try:
            cells = [
                None if is_blank(cell) else numbered_date(Fraction(*numbers.number(cell))) for cell in column.cells
            ]
        except CellError:
            return column
        origin = self.calendar.origin.replace(tzinfo=None)
        return replace(column, cells=cells) if all(abs(cell - origin) < _NEAR for cell in cells if cell) else column

    def offsets(self, moments: Sequence[datetime | None]) -> list[Ratio | None]:
        assert self.calendar is not None
        origin, unit = with_fixed_offset(self.calendar.origin), self.calendar.unit // MICROSECOND
        return [None if moment is None else ((moment - origin) // MICROSECOND, unit) for moment in moments]

    def rounded(self, values: Values, keep_positive: bool = False) -> Values:
        """To the nearest step of --round, with halves upward."""
        if self.step is None:
            return values
        top, bottom = self.step.as_integer_ratio()
        result: list[Ratio | None] = []
        for value in ratios_of(values):
            if value is not None:
                steps = (2 * value[0] * bottom + value[1] * top) // (2 * value[1] * top)
                steps = max(steps, 1) if keep_positive and value[0] > 0 else steps
                self.has_rounded |= steps * top * value[1] != value[0] * bottom
                # A negative length stays so, to be refused.
                value = value if keep_positive and value[0] < 0 else (steps * top, bottom)
            result.append(value)
        return result


def amounts(
    table: Table, column: Column, numbers: NumberReader, header: Header | None = None
) -> list[Ratio | Span | None]:
    header = header or parse_header(column.header)

    def parse(cell: object) -> Ratio | Span:
        if (value := numbers.ratio(cell) or parse_span(cell, numbers, header)) is None:
            raise CellError("is a date, where a number is needed" if is_date(cell) else "is not a number")
        return value

    return table.convert(column, parse)


def with_fixed_offset(moment: datetime) -> datetime:
    """Differences from such a date are the time that really passes, whatever summer time does."""
    offset = moment.utcoffset()
    return moment if offset is None else moment.replace(tzinfo=timezone(offset))
