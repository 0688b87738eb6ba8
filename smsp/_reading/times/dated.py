"""Tells whether a job table's moments are dates, and if so, sets up its calendar."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from fractions import Fraction
from typing import Any, TypeAlias

from smsp._errors import InputError
from smsp._model.dates import MICROSECOND, Calendar
from smsp._reading.cells.dates import SERIAL_DAYS, DateReader, has_time, is_date, numbered_date, time_of_day
from smsp._reading.cells.headers import parse_header
from smsp._reading.cells.numerals import NumberReader, Values, ratios_of
from smsp._reading.cells.spans import UNIT_SECONDS
from smsp._reading.cells.table import CellError, Column, Table, is_blank, show
from smsp._reading.cells.values import sample
from smsp._reading.options import ReadOptions
from smsp._reading.times.clock import Clock, option_cell, with_fixed_offset

Dates: TypeAlias = list[datetime | None]
# Times of day without a date are put on this day.
_NOMINAL_DAY = date(2000, 1, 1)
_DUE_FIELDS = ("due_date", "deadline")


class DatedColumns:
    """The releases, due dates, deadlines and fixed starts of a table, with the option --from."""

    def __init__(
        self, table: Table, columns: Mapping[str, Column], numbers: NumberReader, options: ReadOptions, clock: Clock
    ) -> None:
        self._table, self._columns, self._numbers, self._options, self._clock = table, columns, numbers, options, clock
        self._reader = DateReader([*columns.values(), Column("", [options.from_, options.now], 0)], options.date_order)
        self._start: datetime | None = None
        cells = [cell for column in columns.values() for cell in sample(column.cells)]
        # Plain numbers would count from it, so --now cannot stand in for --from beside those.
        is_now = options.from_ is None and (not cells or any(map(is_date, cells)))
        if is_date(start := options.now if is_now else options.from_):
            option, cell, _ = option_cell("--now" if is_now else "--from", start)
            (self._start,) = option.convert(cell, self._reader.moment)
        self._parse = self._choose_parser(cells)
        self.has_dates = self._parse is not None or self._start is not None

    def read(self) -> dict[str, Values]:
        """Gives the clock its calendar, and returns each column on it. The key "from" holds --from."""
        table, clock, start = self._table, self._clock, self._start
        unit = timedelta(
            seconds=clock.unit_seconds(table.place, "the table has dates" if self._parse else "--from is a date")
        )
        dates = {field: self._column_dates(field, start, unit) for field in self._columns}
        first = self._settle_zones(dates)
        if start and not start.tzinfo:
            start = start.replace(tzinfo=self._options.zone or (first.tzinfo if first else None))
        releases = [moment or start for moment in dates.get("release_date", [start])]
        if not any(releases):
            raise self._no_origin(first)
        if start and first and start.tzinfo and not first.tzinfo:
            raise InputError("--from has a time zone, but the jobs' dates have none; give theirs with --time-zone")
        origin, flag = min(filter(None, releases)), "--now" if self._options.from_ is None else "--from"
        since = "the earliest release" if "release_date" in dates else flag
        if self._options.origin is not None:
            option, cell, _ = option_cell(f"{table.place}: origin", self._options.origin)
            saved = option.convert(cell, self._reader.moment)[0] or origin
            origin, since = saved.replace(tzinfo=saved.tzinfo or origin.tzinfo), "the saved origin"
        clock.calendar = Calendar(self._origin(origin, unit), unit)
        clock.job_dates = self._reader
        table.notes.append(f"Time counts in {clock.unit} from {since}, {clock.calendar.origin}.")
        values: dict[str, Values] = {field: clock.offsets(moments) for field, moments in dates.items()}
        if start:
            values["from"] = clock.offsets([start])
        elif self._options.from_ is not None:
            option, cell, _ = option_cell("--from", self._options.from_)
            values["from"] = clock.offsets(clock.dates(option, cell, self._reader))
        return values

    def _choose_parser(self, cells: list[Any]) -> Callable[[Any], datetime] | None:
        """How to read the columns as dates, or None if they are amounts of time."""
        if any(map(is_date, cells)):
            return self._reader.moment
        has_releases = "release_date" in self._columns and sample(self._columns["release_date"].cells)
        if not cells or not (has_releases or self._start or time_of_day(self._options.from_) is not None):
            return None
        if self._all_cells(lambda cell: time_of_day(cell) is not None):
            return self._time_of_day_parser()
        if not self._hold_numbered_dates():
            return None
        self._table.notes.append(
            f"Read {show(cells[0])} as the date {self._numbered_date(cells[0])}, and others likewise; "
            f"if they are {self._clock.unit}, put that in their header."
        )
        return self._numbered_date

    def _time_of_day_parser(self) -> Callable[[Any], datetime]:
        if (clock := time_of_day(self._options.from_)) is not None:
            self._start = datetime.combine(_NOMINAL_DAY, clock)
        day = self._start.date() if self._start else _NOMINAL_DAY
        self._table.notes.append(f"The times of day have no date, so they are shown on {day}.")
        return lambda cell: datetime.combine(day, time_of_day(cell) or time())

    def _hold_numbered_dates(self) -> bool:
        """Whether the cells are dates that lost their format, which no schedule in this unit would reach."""
        has_units = any(parse_header(column.header).unit for column in self._columns.values())
        if UNIT_SECONDS.get(self._clock.unit or "", 0) < 60 or has_units:
            return False
        # 46,000 whole minutes are only a month.
        could_be_minutes = self._clock.unit == "minutes" and self._all_cells(self._is_whole_serial)
        return not could_be_minutes and self._all_cells(self._numbered_date)

    def _all_cells(self, holds: Callable[[Any], object]) -> bool:
        try:
            return all(is_blank(cell) or holds(cell) for column in self._columns.values() for cell in column.cells)
        except CellError:
            return False

    def _is_whole_serial(self, cell: object) -> bool:
        value = Fraction(*self._numbers.number(cell))
        return value.denominator == 1 and value.numerator in SERIAL_DAYS

    def _numbered_date(self, cell: object) -> datetime:
        return numbered_date(Fraction(*self._numbers.number(cell)))

    def _column_dates(self, field: str, start: datetime | None, unit: timedelta) -> Dates:
        table, column = self._table, self._columns[field]
        if self._parse is None:
            assert start is not None
            table.notes.append(f"The numbers in {table.title(column)} count from --from.")
            calendar = Calendar(start.replace(tzinfo=start.tzinfo or self._options.zone), unit)
            values = ratios_of(self._clock.lengths(table, column, self._numbers))
            return [None if value is None else calendar.date(Fraction(*value)) for value in values]
        dates = table.convert(column, self._parse)
        if field not in _DUE_FIELDS or not any(dates):
            return dates
        if (offset := self._options.due_offset) is None:
            if all(moment.time() == time() for moment in dates if moment):
                table.notes.append(
                    f"A day in {table.title(column)} means 00:00, at its start; --due-time changes that."
                )
            return dates
        return [
            moment + offset
            if moment and moment.time() == time() and moment.date() < date.max and not has_time(cell)
            else moment
            for moment, cell in zip(dates, column.cells, strict=True)
        ]

    def _settle_zones(self, dates: dict[str, Dates]) -> datetime | None:
        """Gives the zone of --time-zone to dates without one, and returns a date that stands for them all."""
        if zone := self._options.zone:
            for moments in dates.values():
                moments[:] = [moment and moment.replace(tzinfo=moment.tzinfo or zone) for moment in moments]
        first = next((moment for moments in dates.values() for moment in moments if moment), None)
        for field, moments in dates.items():
            for index, moment in enumerate(moments):
                if moment and first and (moment.tzinfo is None) != (first.tzinfo is None):
                    complaint = "either every date has a time zone or none has; --time-zone gives one to the rest"
                    raise self._table.error(self._columns[field], index, complaint)
        if self._options.shifts and not zone and first and isinstance(first.tzinfo, timezone):
            self._table.warnings.append(
                "The dates give an offset but no zone, so the shifts keep the offset of the earliest release "
                "all year; --time-zone makes them follow a local clock."
            )
        return first

    def _origin(self, earliest: datetime, unit: timedelta) -> datetime:
        """The earliest release in the local zone. --round moves it to a whole step from midnight."""
        zone = self._options.zone or _named_zone(earliest.tzinfo)
        try:
            earliest = earliest.astimezone(zone) if zone else with_fixed_offset(earliest)
            midnight = datetime.combine(earliest.date(), time(), earliest.tzinfo)
            (since,) = ratios_of(self._clock.rounded([((earliest - midnight) // MICROSECOND, unit // MICROSECOND)]))
            if since is None or self._clock.step is None:
                return earliest
            return midnight + round(Fraction(*since) * (unit // MICROSECOND)) * MICROSECOND
        except OverflowError:
            raise InputError(f"{self._table.place}: the earliest release, {earliest}, is out of range") from None

    def _no_origin(self, example: datetime | None) -> InputError:
        title = self._table.title(next(column for column in self._columns.values() if not column.is_empty))
        return InputError(
            f"{self._table.place}: {title} holds dates, but nothing says when work can start; give it as in "
            f"--from '{example:%Y-%m-%d} 08:00', or name a column with --column release_date=HEADER"
        )


def _named_zone(zone: tzinfo | None) -> tzinfo | None:
    """The standard library's zone for one of its own or of pytz. None for a mere offset."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return ReadOptions(time_zone=name).zone
