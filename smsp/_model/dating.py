"""Turns the dates and lengths of time among the arguments of an instance into numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from smsp._choices import UNITS
from smsp._errors import InputError
from smsp._model.bans import is_ban_sign
from smsp._model.closures import DAY, on_local_clock
from smsp._model.dates import MICROSECOND, Calendar
from smsp._model.numbers import exact_number
from smsp._model.types import is_sequence

_MIXED_ZONES = "some dates have a time zone, so every release needs one too"


def reusable(column: Any) -> Any:
    return list(column) if isinstance(column, Iterator) else column


class Dating:
    """Time counts from the earliest release. What is neither a date nor a length of time passes unchanged."""

    def __init__(self, unit: str | None, durations: Any, releases: Any, available_from: object, *others: Any) -> None:
        """`others` are the other columns of moments."""
        if unit not in (None, *UNITS):
            raise InputError(f"unknown unit {unit!r}; choose from {', '.join(UNITS)}")
        unit = unit or ("hours" if _holds(durations, timedelta) else None)
        self._unit = None if unit is None else timedelta(**{unit: 1})
        start = _python(available_from)
        self._start = start if isinstance(start, datetime) else None
        dates = [_python(cell) or start for cell in releases] if _holds(releases, datetime) else [start]
        dates = [moment for moment in dates if isinstance(moment, datetime)]
        if len({moment.tzinfo is None for moment in dates}) > 1:
            raise InputError(_MIXED_ZONES)
        self.calendar = Calendar(min(dates), self._needed_unit()) if dates else None
        if self.calendar is None and any(_holds(column, datetime) for column in others):
            raise InputError("there are dates, but nothing says when work can start; give available_from as a date")

    def length(self, value: Any) -> Any:
        if not isinstance(span := _python(value), timedelta):
            return value if span is not None else None
        return Fraction(span // MICROSECOND, self._needed_unit() // MICROSECOND)

    def lengths(self, column: Any) -> Any:
        if isinstance(column, Mapping):
            is_timed = _holds([value for value in column.values() if not is_ban_sign(value)], timedelta)
            return {pair: self.length(value) for pair, value in column.items()} if is_timed else column
        return list(map(self.length, column)) if _holds(column, timedelta) else column

    def moment(self, value: Any) -> Any:
        """Beside dates, a number counts from `available_from`."""
        if self.calendar is None:
            return value
        if (moment := _python(value)) is None:
            return None
        if not isinstance(moment, datetime):
            if self._start is None:
                raise InputError(f"{value!r} stands beside dates; give a date, or available_from to count from")
            return self.moment(self._start) + exact_number(self.length(value), f"the time {value!r}")
        if moment.tzinfo and not self.calendar.origin.tzinfo:
            raise InputError(_MIXED_ZONES)
        return self.calendar.time(on_local_clock(moment, self.calendar))

    def moments(self, column: Any, default: object = None) -> Any:
        if self.calendar is None or not is_sequence(column):
            return column
        return [self.moment(default if _python(cell) is None else cell) for cell in column]

    def periods(self, pairs: Any) -> Any:
        """A day alone stands for all of it."""
        if self.calendar is None or not is_sequence(pairs):
            return pairs
        return [self.moments((pair, pair + DAY) if type(pair) is date else pair) for pair in pairs]

    def _needed_unit(self) -> timedelta:
        if self._unit is None:
            raise InputError(f"beside dates and lengths of time, the durations need a unit: one of {', '.join(UNITS)}")
        return self._unit


def _python(value: Any) -> Any:
    """Any library's date as a datetime, and its length of time as a timedelta. None if there is no value."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    elif isinstance(value, str) and value[4:5] == "-":
        with suppress(ValueError):
            value = datetime.fromisoformat(value)
    if isinstance(value, float | datetime) and value != value:
        return None
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    # A zone of pytz knows only the offset of the date that it came with.
    if isinstance(value, datetime) and (zone := getattr(value.tzinfo, "zone", None)):
        from zoneinfo import ZoneInfo

        return value.astimezone(ZoneInfo(zone))
    return datetime.combine(value, time()) if type(value) is date else value


def _holds(column: Any, kind: type) -> bool:
    """Going by its first value."""
    values = (value for value in map(_python, column) if value is not None) if is_sequence(column) else iter(())
    return isinstance(next(values, None), kind)
