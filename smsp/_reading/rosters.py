"""Tells a calendar of working hours from one of downtime, which has the same columns."""

from __future__ import annotations

from collections import Counter
from datetime import date, timedelta
from fractions import Fraction
from pathlib import PurePath
from typing import TypeAlias

from smsp._model.dates import MICROSECOND, Calendar
from smsp._reading.headers import has_word, hints, parse_header
from smsp._reading.table import Column, Table
from smsp._reading.values import sample, yes_or_no

Period: TypeAlias = tuple[Fraction, Fraction]
_HOUR = timedelta(hours=1) // MICROSECOND
_SHIFT_STARTS = range(4, 15)
_SHIFT_HOURS = 6
_LONGEST_SHIFT = 20
_WORKING_WEEK = 5
_SAMPLED_PERIODS = 200


def looks_like_roster(table: Table, periods: list[Period], calendar: Calendar) -> bool:
    """By its name or its headers, or else because it has a whole shift on most days of a week or more."""
    headers = [column.header for column in table.columns]
    kinds = {kind for text in (PurePath(table.place).name, *headers) for kind in hints(text)}
    reasons = [hints(cell) for column in table.columns for cell in sample(column.cells) if isinstance(cell, str)]
    if "downtime" in kinds or any("downtime" in reason for reason in reasons):
        return False
    hours: Counter[date] = Counter()
    for start, end in periods[:_SAMPLED_PERIODS]:
        begins, length = calendar.date(start), int((end - start) * (calendar.unit // MICROSECOND))
        if begins.hour in _SHIFT_STARTS and length < _LONGEST_SHIFT * _HOUR:
            hours[begins.date()] += length
    days = [day for day, length in hours.items() if length >= _SHIFT_HOURS * _HOUR]
    if "working" in kinds:
        return bool(days) or any("working" in hints(column.header) and _says_yes(column) for column in table.columns)
    has_reasons = any(has_word(parse_header(header), "remark") for header in headers)
    return not has_reasons and len(days) >= _WORKING_WEEK and (max(days) - min(days)).days < 2 * len(days)


def _says_yes(column: Column) -> bool:
    return all(map(yes_or_no, sample(column.cells))) and not column.is_empty
