"""Tells a calendar of working hours from one of downtime, which has the same columns."""

from __future__ import annotations

from collections import Counter
from datetime import date, timedelta
from fractions import Fraction
from pathlib import PurePath
from typing import TypeAlias

from smsp._model.dates import MICROSECOND, Calendar
from smsp._reading.cells.headers import has_word, parse_header, side_hints
from smsp._reading.cells.table import Column, Table
from smsp._reading.cells.values import sample
from smsp._reading.tables.spare import means_closed

Period: TypeAlias = tuple[Fraction, Fraction]
_HOUR = timedelta(hours=1) // MICROSECOND
_SHIFT_STARTS = range(4, 15)
_SHORTEST_SHIFT, _LONGEST_SHIFT = 6 * _HOUR, 20 * _HOUR
_SAMPLED_PERIODS = 200


def looks_like_roster(table: Table, periods: list[Period], calendar: Calendar | None, has_shifts: bool) -> bool:
    """By its name, its headers or its cells, or else because it has a whole shift day after day."""
    # Data from Python has the option for its place.
    name, headers = PurePath(table.place).name.removeprefix("--downtime"), [column.header for column in table.columns]
    if any(map(means_closed, (name, *headers))) or any(map(_gives_reasons, table.columns)):
        return False
    cells = {cell for column in table.columns for cell in sample(column.cells) if isinstance(cell, str)}
    says_working = any("working" in side_hints(text) for text in (name, *headers, *cells))
    if calendar is None:
        return "working" in side_hints(name)
    shift_days, whole_days = _days(periods[:_SAMPLED_PERIODS], calendar)
    # A machine that has its shifts already is more likely to be under a long repair.
    fewest = 5 if has_shifts else 3
    if says_working:
        return bool(shift_days) or _are_a_run(whole_days, fewest)
    return _are_a_run(shift_days, fewest) and not any(has_word(parse_header(text), "remark") for text in headers)


def _gives_reasons(column: Column) -> bool:
    """A roster too may mark a holiday here and there."""
    texts = column.texts[:_SAMPLED_PERIODS]
    return 2 * sum(map(means_closed, texts)) >= len(texts)


def _days(periods: list[Period], calendar: Calendar) -> tuple[list[date], list[date]]:
    """The days on which a shift's worth of time is closed, and those that are closed whole."""
    in_daytime: Counter[date] = Counter()
    whole = []
    for start, end in periods:
        begins, length = calendar.date(start), int((end - start) * (calendar.unit // MICROSECOND))
        if length >= _LONGEST_SHIFT:
            whole.append(begins.date())
        elif begins.hour in _SHIFT_STARTS:
            in_daytime[begins.date()] += length
    return [day for day, length in in_daytime.items() if length >= _SHORTEST_SHIFT], whole


def _are_a_run(days: list[date], fewest: int) -> bool:
    """Whether they are most of the days from the first to the last."""
    return len(days) >= fewest and (max(days) - min(days)).days < 2 * len(days)
