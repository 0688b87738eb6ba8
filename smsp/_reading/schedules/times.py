"""Puts the starts and ends of a schedule on its instance's clock."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction

from smsp._choices import DATE_ORDERS
from smsp._errors import InputError
from smsp._model.dates import MICROSECOND
from smsp._model.instance import Instance
from smsp._model.numbers import MAX_MAGNITUDE
from smsp._reading.cells.dates import DateReader, evident_order, is_date, is_dotted, time_of_day
from smsp._reading.cells.numerals import NumberReader, Ratio, ratios_of
from smsp._reading.cells.table import CellError, Column, Table, as_text
from smsp._reading.cells.values import sample
from smsp._reading.times.clock import Clock, option_cell

# Workbooks keep dates to the millisecond, and floats keep 15 digits.
DATE_PRECISION = timedelta(milliseconds=1)
_FLOAT_PRECISION = 10**14
# On a finer clock than this, a saved time may have lost digits.
COARSE_TICKS = 10**6


def read_times(
    table: Table, columns: Mapping[str, Column], numbers: NumberReader, instance: Instance
) -> dict[str, list[Ratio | None]]:
    calendar = instance._calendar
    clock = Clock(instance.unit, calendar)
    times = {}
    for field, given in columns.items():
        # So many seconds or minutes after the earliest release are a likely start.
        is_plain = clock.unit in ("seconds", "minutes") and not any("." in text or "," in text for text in given.texts)
        column, slack = given if is_plain else clock.with_serial_dates(given, numbers), Fraction(0)
        if any(is_date(cell) or time_of_day(cell) is not None for cell in sample(column.cells)):
            order = evident_order(list(columns.values()))
            if is_dotted(as_text(sample(column.cells)[0])):
                order = order or instance._provenance.date_order or "dmy"
            values = _dates(table, column, order, clock)
            slack = Fraction(DATE_PRECISION // MICROSECOND, calendar.unit // MICROSECOND if calendar else 1)
        else:
            values = _amounts(table, column, numbers, clock)
        times[field] = [value and _snapped(value, instance._ticks, slack) for value in values]
    return times


def read_now(now: object, freeze: object, instance: Instance) -> tuple[Fraction, Fraction]:
    """The options --now and --freeze."""
    clock = Clock(instance.unit or instance._provenance.unit, instance._calendar)
    option, cell, numbers = option_cell("--now", now)
    if is_date(now) and clock.calendar is None:
        raise InputError(
            "--now is a date, but the jobs have plain numbers; give the date that they count from as --from"
        )
    if clock.calendar and (is_date(now) or time_of_day(now) is not None):
        (time,) = _dates(option, cell, instance._provenance.date_order or _evident(cell), clock)
    else:
        (time,) = ratios_of(clock.lengths(option, cell, numbers))
    assert time is not None
    return Fraction(*time), Fraction(0) if freeze is None else clock.length_of("--freeze", freeze)


def _evident(column: Column) -> str | None:
    return evident_order([column]) or ("dmy" if is_dotted(as_text(column.cells[0])) else None)


def _amounts(table: Table, column: Column, numbers: NumberReader, clock: Clock) -> list[Ratio | None]:
    def parse(cell: object) -> Ratio:
        numerator, denominator = numbers.number(cell)
        if abs(numerator) > MAX_MAGNITUDE * denominator:
            raise CellError("is too large (the limit is 18 digits)")
        return numerator, denominator

    values = table.convert(column, parse)
    if clock.calendar is None:
        return values
    table.notes.append(f"The numbers in {table.title(column)} count from the earliest release.")
    return clock.in_unit(table, column, values)


def _dates(table: Table, column: Column, order: str | None, clock: Clock) -> list[Ratio | None]:
    """If nothing shows whether days or months come first, the reading nearest the jobs' own dates is right."""

    def read(order: str) -> list[Ratio | None]:
        return clock.offsets(clock.dates(table, column, DateReader([column], order)))

    first = sample(column.cells)[0]
    if order or not isinstance(first, str) or first[:4].isdecimal():
        return read(order or DATE_ORDERS[0])
    return min(map(read, DATE_ORDERS), key=lambda times: sum(abs(time[0]) for time in times if time))


def _snapped(value: Ratio, ticks: int, slack: Fraction) -> Ratio:
    """Moves a time onto the instance's grid if only the file's precision keeps it off."""
    numerator, denominator = value
    if numerator * ticks % denominator == 0:
        return numerator * ticks // denominator, ticks
    exact = Fraction(numerator, denominator)
    nearest = round(exact * ticks)
    is_noise = abs(exact - Fraction(nearest, ticks)) <= max(slack, abs(exact) / _FLOAT_PRECISION)
    return (nearest, ticks) if is_noise else value
