"""The weekly working time, which follows the local clock."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np

from smsp._errors import InputError
from smsp._model.dates import MICROSECOND, PAST_THE_CALENDAR, Calendar
from smsp._model.types import BigInts, Ints

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MINUTE = timedelta(minutes=1) // MICROSECOND
_DAY, _WEEK = 24 * 60 * _MINUTE, 7 * 24 * 60 * _MINUTE
_MOST_SHIFTS = 5_000_000
_DAYS_THEN_HOURS = re.compile(r"([^\d]+)(\d.*)")
_TIME = r"(\d\d?)(?::([0-5]\d))?([ap]?)"
_HOURS = re.compile(f"{_TIME}-{_TIME}")
# Other spellings of times, each with the one that `_HOURS` reads.
_SPELLINGS = (
    (r"(12\s*)?\bnoon\b", "12p"),
    (r"(12\s*)?\bmidnight\b", "12a"),
    (r"\s*[-\u2013\u2014]\s*|\s+to\s+", "-"),
    (r"\s+(and|&)\s+", ","),
    (r"(?<=\d)\s*([ap])(\.?\s?m)?\b\.?", r"\1"),
    (r"(?<=\d)[.h](?=[0-5]\d)", ":"),
    (r"(?<=\d) ?h\b", ""),
)


class Shifts:
    """Each open period of the week is a pair of microseconds after Monday 00:00, and may run into the next week."""

    def __init__(self, texts: Iterable[str], calendar: Calendar) -> None:
        self._calendar, self._unit = calendar, calendar.unit // MICROSECOND
        self._week = _merged(_periods(texts))
        origin = calendar.origin
        self._monday = datetime.combine(origin.date() - timedelta(days=origin.weekday()), datetime.min.time())
        self._phase = (origin.replace(tzinfo=None) - self._monday) // MICROSECOND
        edges = (edge - self._phase for period in self._week for edge in period)
        resets = self._reset(np.arange(-53, 54) * _WEEK).tolist() if calendar.has_summer_time else []
        self._grain = math.gcd(self._unit, _DAY, *edges, *resets)

    @property
    def denominator(self) -> int:
        """Of the times at which shifts begin and end."""
        return self._unit // self._grain

    @property
    def longest(self) -> Fraction | None:
        """The most working time without a break, or None if there is never a break."""
        two_weeks = _merged((since + week, until + week) for since, until in self._week for week in (0, _WEEK))
        longest = max(until - since for since, until in two_weeks)
        return Fraction(longest, self._unit) if longest < _WEEK else None

    def closed(self, since: int, until: int, ticks: int) -> tuple[BigInts, BigInts]:
        """When each break begins and ends, in 1 / `ticks`, from before `since` to after `until`."""
        first, last = ((time * self._unit // ticks + self._phase) // _WEEK for time in (since, until))
        if not -self._monday.toordinal() // 7 + 4 < first <= last < (datetime.max - self._monday).days // 7 - 4:
            raise InputError(PAST_THE_CALENDAR)
        if (last - first) * len(self._week) > _MOST_SHIFTS:
            raise InputError(f"the schedule spans more than {_MOST_SHIFTS:,} shifts; check the unit of the durations")
        local = (np.arange(first - 2, last + 3)[:, None] * _WEEK + np.ravel(self._week)).ravel()
        elapsed = local - self._phase - (self._reset(local) if self._calendar.has_summer_time else 0)
        edges = (elapsed // self._grain).astype(object) * (ticks // self.denominator)
        return np.maximum.accumulate(edges[1:-1:2]), edges[2::2]

    def _reset(self, local: Ints) -> Ints:
        """How far the clock has been put forward since the origin, at each of these readings."""
        origin, no_offset = self._calendar.origin, timedelta()
        monday, first = self._monday.replace(tzinfo=origin.tzinfo), origin.utcoffset() or no_offset
        offsets = ((monday + time * MICROSECOND).utcoffset() or no_offset for time in local.tolist())
        return np.array([(offset - first) // MICROSECOND for offset in offsets], dtype=np.int64)


def daily_hours(texts: Iterable[str]) -> list[Fraction]:
    """The hours of work on each day that has any. A shift over midnight belongs to the day on which it starts."""
    periods = _periods(texts)
    days = (_merged(period for period in periods if period[0] // _DAY == day) for day in range(7))
    return [Fraction(sum(until - since for since, until in day), 60 * _MINUTE) for day in days if day]


def doubtful_hours(texts: Iterable[str]) -> list[str]:
    """Spans such as "9-5", and the "1-5" of "8-12,1-5", whose small hours may be meant for the afternoon."""
    doubtful = []
    for part in (part for text in texts for part in text.split(";")):
        latest = 0
        for span in _HOURS.finditer(_tidy(part)):
            for hour in (span[1], span[4]):
                if int(hour) < latest <= 12 and hour[0] != "0" and not (span[3] or span[6]):
                    doubtful.append(span[0])
                latest = max(latest, int(hour))
    return list(dict.fromkeys(doubtful))


def _tidy(part: str) -> str:
    tidy = part.strip().lower()
    for spelling, usual in _SPELLINGS:
        tidy = re.sub(spelling, usual, tidy)
    return tidy


def _periods(texts: Iterable[str]) -> list[tuple[int, int]]:
    return [period for text in texts for part in text.split(";") for period in _parse(part, text)]


def _parse(part: str, text: str) -> list[tuple[int, int]]:
    def fail(cause: str) -> InputError:
        return InputError(f"the shifts {text!r} {cause}; write them as in 'Mon-Fri 08:00-12:00,13:00-17:00'")

    def day(word: str) -> int:
        if len(matches := [number for number, name in enumerate(_DAYS) if name.startswith(word)]) != 1 or not word[1:]:
            raise fail(f"have {word!r} where a day of the week is needed")
        return matches[0]

    if not (found := _DAYS_THEN_HOURS.fullmatch(_tidy(part))):
        raise fail("need days and then hours")
    days: list[int] = []
    for span in re.split(r"[,\s]+", found[1].strip(" :,")):
        first, dash, last = span.partition("-")
        days += [(day(first) + later) % 7 for later in range((day(last if dash else first) - day(first)) % 7 + 1)]
    periods = []
    for span in re.split(r"[,\s]+", found[2]):
        if not (hours := _HOURS.fullmatch(span)):
            raise fail(f"have {span!r} where a start and an end are needed")
        has_half = bool(hours[3] or hours[6])
        starts, ends = (_readings(hours[at], hours[at + 1], hours[at + 2], has_half) for at in (1, 4))
        shifts = [(since, until + _DAY * (until <= since)) for since in starts if since < _DAY for until in ends]
        if not shifts:
            raise fail(f"have a time in {span.replace('a', 'am').replace('p', 'pm')!r} that no day has")
        since, until = min(shifts, key=lambda shift: shift[1] - shift[0])
        periods += [(number * _DAY + since, number * _DAY + until) for number in days]
    return periods


def _readings(hour: str, minute: str | None, half: str, is_beside_half: bool) -> list[int]:
    """The times of day that may be meant. The 1 of "1-5pm" has two, and 13pm has none."""
    time = (60 * int(hour) + int(minute or 0)) * _MINUTE
    morning = time % (_DAY // 2)
    if half:
        return [morning + _DAY // 2 * (half == "p")] if 1 <= int(hour) <= 12 else []
    if is_beside_half and int(hour) <= 12 and not hour.startswith("0"):
        return [morning, morning + _DAY // 2]
    return [time] if time <= _DAY else []


def _merged(periods: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for since, until in sorted(periods):
        if merged and since <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], until)
        else:
            merged.append((since, until))
    return merged
