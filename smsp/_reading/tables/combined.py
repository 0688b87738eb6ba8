"""Finds the columns and rows that the user names, and joins columns that hold one value between them."""

from __future__ import annotations

import re
from datetime import date, datetime, time
from fractions import Fraction

from smsp._errors import InputError
from smsp._reading.cells.dates import END_OF_DAY, has_time, is_date, time_of_day
from smsp._reading.cells.headers import fold, hints, is_same_header, parse_header, unit_named
from smsp._reading.cells.numerals import NumberReader
from smsp._reading.cells.spans import Span
from smsp._reading.cells.table import Column, Table, as_text, is_blank, listing, show
from smsp._reading.cells.values import sample
from smsp._reading.times.clock import amounts


def find_column(table: Table, header: str, purpose: str) -> Column:
    found = [column for column in table.columns if column.header.strip() == header.strip()]
    found = found or [column for column in table.columns if is_same_header(column.header, header)]
    if not found:
        raise no_such_column(table.place, header, purpose, [column.header for column in table.columns])
    if len(found) > 1:
        raise InputError(f"{table.place}: {len(found)} columns are headed {show(header)}; rename all but one")
    return found[0]


def no_such_column(place: str, header: str, purpose: str, headers: list[str]) -> InputError:
    return InputError(
        f"{place} has no column {show(header)} for {purpose}; its columns are {listing(map(show, headers))}"
    )


def chosen_column(table: Table, field: str, header: str, decimal: str | None) -> Column:
    """The column with this header, or else the product of the columns and numbers that asterisks part.

    A day and its time are named as in "Date + Time".
    """
    names = [name.strip() for name in header.split("*")]
    headers = {column.header.strip() for column in table.columns}
    day, _, clock = header.partition(" + ")
    if header.strip() not in headers and clock and {day, clock} <= headers:
        joined = date_with_time(find_column(table, day, field), find_column(table, clock, field))
        return joined or find_column(table, header, field)
    if len(names) == 1 or not all(names) or header.strip() in headers:
        return find_column(table, header, field)
    constants = [name for name in names if name not in headers and re.fullmatch(r"\d{1,18}(\.\d{1,18})?", name)]
    factors = [find_column(table, name, field) for name in names if name not in constants]
    if not factors:
        return find_column(table, header, field)
    numbers = NumberReader(table, factors, decimal)
    scale = [Fraction(constant).as_integer_ratio() for constant in constants]
    cells = []
    for index, values in enumerate(zip(*(amounts(table, factor, numbers) for factor in factors), strict=True)):
        spans = [value for value in values if isinstance(value, Span)]
        if len(spans) > 1:
            raise table.error(factors[-1], index, "two lengths of time cannot be multiplied")
        product = Fraction(1)
        for value in (*values, *scale):
            product *= 0 if value is None else 1 if isinstance(value, Span) else Fraction(*value)
        cells.append(None if None in values else spans[0].times(product) if spans else product)
    title = "*".join([*(factor.header.strip() for factor in factors), *constants])
    units = [unit for factor in factors if (unit := parse_header(factor.header).unit)]
    if len(units) > 1:
        raise InputError(f"{table.place}: {show(header)} multiplies {units[0]} by {units[1]}")
    if units and parse_header(title).unit != units[0]:
        title += f" ({units[0]})"
    return Column(title, cells, factors[0].position, tuple(factors))


def date_with_time(days: Column, times: Column) -> Column | None:
    """One column of moments, if `days` holds only days and `times` only times of day."""
    if not all(is_date(cell) and not has_time(cell) for cell in sample(days.cells)):
        return None
    if not all(time_of_day(cell) is not None or cell in END_OF_DAY for cell in sample(times.cells)):
        return None
    cells = list(map(_joined, days.cells, times.cells))
    return Column(f"{days.header.strip()} + {times.header.strip()}", cells, days.position, (days, times))


def _joined(day: object, clock: object) -> object:
    if is_blank(clock):
        return day
    day = day.date() if isinstance(day, datetime) and day.time() == time() else day
    return f"{day.isoformat() if isinstance(day, date) else as_text(day)} {as_text(clock)}".strip()


def with_unit_column(table: Table, durations: Column) -> Column:
    """The durations with the unit that a column such as "Unit" gives for each."""
    if parse_header(durations.header).unit or table.exact_headers or durations.parts:
        return durations
    for column in table.columns:
        cells = sample(column.cells) if "unit" in hints(column.header) else []
        if cells and all(unit_named(fold(as_text(cell)).strip(" .")) for cell in cells):
            pairs = zip(map(as_text, durations.cells), map(as_text, column.cells), strict=True)
            joined = [amount and f"{amount} {unit}".strip() for amount, unit in pairs]
            return Column(
                f"{durations.header.strip()} + {column.header.strip()}", joined, durations.position, (durations, column)
            )
    return durations
