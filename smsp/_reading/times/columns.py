"""Puts the time columns of a job table on one clock, in the unit of the durations."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from smsp._choices import MOMENT_FIELDS
from smsp._errors import InputError
from smsp._model.numbers import plain
from smsp._reading.cells.headers import parse_header
from smsp._reading.cells.numerals import NumberReader, Ratio, Values, ratios_of
from smsp._reading.cells.spans import Span
from smsp._reading.cells.table import Column, Table, show
from smsp._reading.cells.values import without_placeholders
from smsp._reading.options import ReadOptions, texts_of
from smsp._reading.times.clock import GIVE_UNIT, Clock, amounts, option_cell
from smsp._reading.times.dated import DatedColumns
from smsp._reading.times.working_day import WorkingDay

# An empty cell in these is 0.
_ADDED_LENGTHS = ("tail", "setup_time")


class TimeReader:
    """Reads `columns` into `values` on `clock`. `available_from` is the option --from on that clock."""

    def __init__(self, table: Table, columns: Mapping[str, Column], numbers: NumberReader, options: ReadOptions):
        self._table, self._numbers, self._options = table, numbers, options
        self._durations = columns["processing_time"]
        others = {field: columns[field] for field in (*MOMENT_FIELDS, *_ADDED_LENGTHS, "lag") if field in columns}
        others |= {field: without_placeholders(others[field]) for field in others.keys() - {"release_date"}}
        self._header = parse_header(self._durations.header)
        if self._header.unit == "working days" and options.day_length is not None:
            self._header = self._header._replace(unit="days")
        self.clock = Clock(self._stated_unit(), working_day=self._working_day())
        self.available_from: Fraction | None = None
        at_once = None if self.clock.counts_days else numbers.at_once(self._durations)
        self.values = {"processing_time": at_once or self._read_durations()}

        moments = {field: column for field, column in others.items() if field in MOMENT_FIELDS}
        dated = DatedColumns(table, moments, numbers, options, self.clock)
        if not dated.has_dates:
            options.refuse(f"{table.place}, which has no dates", "due_time", "time_zone")
            self.clock.unit = self.clock.unit or self._unit_from_headers(list(others.values()))
        if options.round is not None:
            self.clock.step = self.clock.length_of("--round", options.round)
            if not self.clock.step:
                raise InputError("--round must be more than 0")
        if dated.has_dates:
            self.values |= dated.read()
        elif options.from_ is not None:
            self.values["from"] = self.clock.lengths(*option_cell("--from", options.from_))
        for field in others.keys() - self.values.keys():
            read = self.clock.setups if field == "setup_time" else self.clock.lengths
            self.values[field] = read(table, others[field], numbers)
        self._complete()

    def _complete(self) -> None:
        """Applies the options that round or supply values, and fills the empty cells that have a meaning."""
        values, count = self.values, len(self._table.positions)
        if self._options.setup_time is not None:
            setup = self.clock.length_of("--setup-time", self._options.setup_time, is_setup=True)
            values["setup_time"] = [setup.as_integer_ratio()] * count
        for field in values:
            values[field] = self.clock.rounded(values[field], keep_positive=field not in (*MOMENT_FIELDS, "from"))
        defaults: dict[str, Ratio | None] = dict.fromkeys(_ADDED_LENGTHS, (0, 1))
        if "from" in values and (start := ratios_of(values.pop("from"))[0]):
            defaults["release_date"], self.available_from = start, Fraction(*start)
        for field in defaults.keys() & values.keys():
            values[field] = [value or defaults[field] for value in ratios_of(values[field])]
        if (share := self._options.due_share) is not None:
            due = math.floor(share * sum(Fraction(*value) for value in ratios_of(values["processing_time"]) if value))
            values["due_date"] = [(due, 1)] * count
            self._table.notes.append(f"Every job is due at {due:,}, which is {plain(share)} of the total duration.")

    def _read_durations(self) -> Values:
        durations = amounts(self._table, self._durations, self._numbers)
        self.clock.unit = self.clock.unit or self._unit_from_cells(durations)
        return self.clock.work_in_unit(self._table, self._durations, durations, self._header)

    def _working_day(self) -> WorkingDay | None:
        options = self._options
        shifts = texts_of(options.shifts, "--shifts")
        if not options.has_shifts:
            options.refuse("a machine with no --shifts", "day_length")
            return None
        hours = None if options.day_length is None else Clock("hours").length_of("--day-length", options.day_length)
        if hours is not None and not 0 < hours <= 24:
            raise InputError("--day-length must be more than 0 and at most 24 hours")
        if self._table.settings.keys().isdisjoint(("shifts", "roster")):
            return WorkingDay(shifts, hours)
        # Days that were saved with their shifts have been settled, and must not shrink a second time.
        if hours is not None:
            self._table.notes.append("--day-length changed nothing: the file holds working time already.")
        return None

    def _stated_unit(self) -> str | None:
        header, option = self._header, self._options.unit
        written = header.unit or self._table.unit
        if written and option and written != option:
            raise InputError(f"{self._table.place}: the durations are in {written}, but --unit says {option}")
        return written or option or header.clock_unit

    def _unit_from_cells(self, durations: Sequence[Ratio | Span | None]) -> str | None:
        units = {value.unit for value in durations if isinstance(value, Span)}
        if not units:
            return None
        for index, value in enumerate(durations):
            if value and value[0] and not isinstance(value, Span):
                cell = show(self._durations.cells[index])
                raise self._table.error(self._durations, index, f"{cell} has no unit, unlike others; {GIVE_UNIT}")
        unit = units.pop() if len(units) == 1 else "hours"
        self._table.notes.append(f"Times are counted in {unit}; --unit changes that.")
        return unit

    def _unit_from_headers(self, columns: Sequence[Column]) -> str | None:
        units = {unit: column for column in columns if (unit := parse_header(column.header).unit)}
        if len(units) > 1:
            raise InputError(
                f"{self._table.place}: the columns differ in unit and the durations have none; {GIVE_UNIT}"
            )
        for unit, column in units.items():
            self._table.warnings.append(
                f"The durations have no unit, so they are taken to be in {unit} like {self._table.title(column)}; "
                "--unit settles it."
            )
        return next(iter(units), None)
