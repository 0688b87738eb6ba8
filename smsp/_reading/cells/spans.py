"""Reads lengths of time that carry their own unit: 1:30, 90 min, 1h30, PT1H30M."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from smsp._model.dates import MICROSECOND
from smsp._reading.cells.headers import Header, fold, unit_named
from smsp._reading.cells.numerals import NumberReader
from smsp._reading.cells.table import CellError

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
# A workbook shows a length of more than a day as a date that many days after this one.
_WORKBOOK_DAY_ZERO = datetime(1899, 12, 31)
_LONGEST_SPAN = 60
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?))?$")
_PART = re.compile(r"(\d[\d.,]*) ?([a-z]+)\.?(?:,? ?(?:and |et |und |[ey] )?)")
_ISO = re.compile(r"p(?=.*\d)(\d+w)?(\d+d)?(?:t([\d.hms]+))?")


class Span(NamedTuple):
    """`unit` is the largest one that the cell is written in. `seconds` includes the `days` and `weeks` it names."""

    seconds: Fraction
    unit: str
    days: Fraction | int = 0
    weeks: Fraction | int = 0

    @classmethod
    def of(cls, amount: Fraction, unit: str) -> Span:
        return cls(amount * UNIT_SECONDS[unit], unit, amount if unit == "days" else 0, amount if unit == "weeks" else 0)

    def times(self, factor: Fraction | int) -> Span:
        return Span(self.seconds * factor, self.unit, self.days * factor, self.weeks * factor)


def parse_span(cell: object, numbers: NumberReader, header: Header) -> Span | None:
    if isinstance(cell, Span):
        return cell
    if isinstance(cell, date) and cell.year <= 1900:
        cell = datetime.combine(cell, cell.time() if isinstance(cell, datetime) else time()) - _WORKBOOK_DAY_ZERO
    if isinstance(cell, time):
        cell = since_midnight(cell)
    if isinstance(cell, timedelta):
        return Span(Fraction(cell // MICROSECOND, 10**6), "hours")
    if not isinstance(cell, str) or len(cell) > _LONGEST_SPAN:
        return None
    # Microsoft Project marks an estimate as in "2 days?".
    text = " ".join(fold(cell).split()).removesuffix("?")
    span = _unsigned_span(text.removeprefix("-"), numbers, header)
    return span.times(-1) if span and text.startswith("-") else span


def since_midnight(clock: time) -> timedelta:
    return timedelta(hours=clock.hour, minutes=clock.minute, seconds=clock.second, microseconds=clock.microsecond)


def _unsigned_span(text: str, numbers: NumberReader, header: Header) -> Span | None:
    if iso := _ISO.fullmatch(text):
        text = "".join(filter(None, iso.groups()))
    if re.fullmatch(r"\d+ ?h ?[0-5]\d", text):
        text += "min"
    parts = []
    if clock := _CLOCK.search(text):
        text = text[: clock.start()]
        parts.append(_clock_span(clock, header))
    end = 0
    while part := _PART.match(text, end):
        unit, amount = "minutes" if part[2] == "m" else unit_named(part[2]) or "", numbers.ratio(part[1])
        if unit not in UNIT_SECONDS or amount is None:
            return None
        parts.append(Span.of(Fraction(*amount), unit))
        end = part.end()
    if end < len(text) or not parts:
        return None
    seconds = sum((part.seconds for part in parts), Fraction(0))
    if clock:
        # The day of "1 day, 2:00:00" is a timedelta's, which always has 24 hours.
        return Span(seconds, parts[0].unit)
    unit = max((part.unit for part in parts), key=UNIT_SECONDS.__getitem__)
    return Span(seconds, unit, sum(part.days for part in parts), sum(part.weeks for part in parts))


def _clock_span(clock: re.Match[str], header: Header) -> Span:
    first, second, third = clock.groups()
    if third is not None:
        return Span(3600 * int(first) + 60 * int(second) + Fraction(third.replace(",", ".")), "hours")
    if header.clock_unit is None and header.unit in ("minutes", "seconds"):
        raise CellError("could be hours and minutes, or minutes and seconds; put (h:mm) or (mm:ss) in the header")
    unit = header.clock_unit or "hours"
    return Span(Fraction((60 * int(first) + int(second)) * UNIT_SECONDS[unit], 60), unit)
