"""Finds the columns and rows that the user names, and joins columns that hold one value between them."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, time
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from smsp._errors import InputError
from smsp._model.numbers import MAX_MAGNITUDE
from smsp._reading.cells.dates import END_OF_DAY, has_time, is_date, time_of_day
from smsp._reading.cells.headers import fold, hints, is_same_header, parse_header, rate_unit, unit_named
from smsp._reading.cells.numerals import NumberReader
from smsp._reading.cells.spans import Span
from smsp._reading.cells.table import Column, Table, as_text, is_blank, listing, show
from smsp._reading.cells.values import sample
from smsp._reading.times.clock import amounts

_CONSTANT = r"\d{1,18}(\.\d{1,18})?"
_DECIMALS = 12


class _Term(NamedTuple):
    name: str
    divides: bool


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
    """The column with this header, or else the product and quotient of the columns and numbers in it.

    A day and its time are named as in "Date + Time".
    """
    headers = {column.header.strip() for column in table.columns}
    day, _, clock = header.partition(" + ")
    if header.strip() not in headers and clock and {day, clock} <= headers:
        joined = date_with_time(find_column(table, day, field), find_column(table, clock, field))
        return joined or find_column(table, header, field)
    terms = _terms(header, headers)
    constants = [term for term in terms if term.name not in headers and re.fullmatch(_CONSTANT, term.name)]
    if len(terms) == 1 or len(terms) == len(constants) or not all(term.name for term in terms):
        return find_column(table, header, field)
    scale = Fraction(1)
    for name, divides in constants:
        if divides and not Fraction(name):
            raise InputError(f"{table.place}: {show(header)} divides by 0")
        scale *= Fraction(name) ** (-1 if divides else 1)
    factors = [(find_column(table, term.name, field), term.divides) for term in terms if term not in constants]
    named = [*(_Term(column.header.strip(), divides) for column, divides in factors), *constants]
    title = "".join(f"{'/' if divides else '*'}{name}" for name, divides in named).removeprefix("*")
    # A number in a quotient, as in Qty/Rate*60, is there to change the unit.
    is_converted = bool(constants) and any(term.divides for term in terms)
    unit = None if is_converted else _unit_of(factors, table.place, header)
    if unit and parse_header(title).unit != unit:
        title += f" ({unit})"
    elif not unit and any(term.divides for term in terms) and parse_header(title).unit:
        title = field
    parts = tuple(column for column, _ in factors)
    cells = _products(table, factors, scale, decimal)
    if any(divides for _, divides in factors):
        cells = _in_few_digits(table, title, cells)
    return Column(title, cells, parts[0].position, parts)


def _terms(text: str, headers: set[str]) -> list[_Term]:
    """A header may itself hold an operator, as "Cases/h" does, so the longest that the table has comes first."""
    pieces, terms, at = ["*", *re.split(r"([*/])", text)], [], 0
    while at < len(pieces):
        names = ((end, "".join(pieces[at + 1 : end]).strip()) for end in range(len(pieces), at, -2))
        known = ((end, name) for end, name in names if any(_is_named(header, name) for header in headers))
        end, name = next(known, (at + 2, pieces[at + 1].strip()))
        terms.append(_Term(name, pieces[at] == "/"))
        at = end
    return terms


def _is_named(header: str, name: str) -> bool:
    return header == name or (is_same_header(header, name) and _operators(header) >= _operators(name))


def _operators(text: str) -> int:
    return text.count("*") + text.count("/")


def _unit_of(factors: list[tuple[Column, bool]], place: str, header: str) -> str | None:
    """That of a time, or of the time in a rate such as "Cases per hour" that divides."""
    units = [rate_unit(column.header) if divides else parse_header(column.header).unit for column, divides in factors]
    if len(named := [unit for unit in units if unit]) > 1:
        raise InputError(f"{place}: {show(header)} multiplies {named[0]} by {named[1]}")
    return next(iter(named), None)


def _products(table: Table, factors: list[tuple[Column, bool]], scale: Fraction, decimal: str | None) -> list[object]:
    numbers, cells = NumberReader(table, [column for column, _ in factors], decimal), list[object]()
    for index, values in enumerate(zip(*(amounts(table, column, numbers) for column, _ in factors), strict=True)):
        product, span = scale, None
        for value, (column, divides) in zip(values, factors, strict=True):
            if isinstance(value, Span):
                if divides or span:
                    complaint = (
                        "a length of time cannot divide" if divides else "two lengths of time cannot be multiplied"
                    )
                    raise table.error(column, index, complaint)
                span = value
            elif value is not None:
                if divides and value[0] <= 0:
                    raise table.error(column, index, f"{show(column.cells[index])} divides, so it must be more than 0")
                product *= Fraction(*value) ** (-1 if divides else 1)
        cells.append(None if None in values else span.times(product) if span else product)
    return cells


def _in_few_digits(table: Table, title: str, cells: list[Any]) -> list[Any]:
    """Hundreds of different rates would need a common denominator of as many digits."""
    values = (cell.seconds if isinstance(cell, Span) else cell for cell in cells if cell is not None)
    denominators = accumulate({value.denominator for value in values}, math.lcm)
    if all(denominator <= MAX_MAGNITUDE for denominator in denominators):
        return cells
    if (note := f"{show(title)} is rounded to {_DECIMALS} decimals.") not in table.notes:
        table.notes.append(note)
    return [
        cell._replace(seconds=round(cell.seconds, _DECIMALS))
        if isinstance(cell, Span)
        else cell and round(cell, _DECIMALS)
        for cell in cells
    ]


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
