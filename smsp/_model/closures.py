"""Closed time that comes back for ever. It is worked out only as far as it is asked for."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from fractions import Fraction

import numpy as np

from smsp._errors import InputError, import_optional
from smsp._model.dates import MICROSECOND, PAST_THE_CALENDAR, Calendar
from smsp._model.types import BigInts

DAY = timedelta(days=1)
# More than any two zones differ by.
_MARGIN = 2 * DAY


class Closure(ABC):
    """All its periods begin and end at one of the `moments`, or some of the `steps` away on the local clock."""

    def __init__(self, calendar: Calendar, moments: Iterable[date], steps: Iterable[timedelta]) -> None:
        self._calendar, self._unit = calendar, calendar.unit // MICROSECOND
        resets = (self._since_origin(self._local(0).date() + week * 7 * DAY) for week in range(53))
        self._grain = math.gcd(
            self._unit, *map(self._since_origin, moments), *(step // MICROSECOND for step in steps), *resets
        )
        self._known: tuple[datetime, datetime, BigInts] | None = None

    @abstractmethod
    def between(self, since: datetime, until: datetime) -> Iterable[tuple[date, date]]:
        """The periods that reach into this span of the local clock."""

    @property
    def denominator(self) -> int:
        return self._unit // self._grain

    def closed(self, since: int, until: int, ticks: int) -> BigInts:
        """Rows of a first and a last moment, in 1 / `ticks`. Some may lie outside the span."""
        try:
            first, last = self._local(Fraction(since, ticks)), self._local(Fraction(until, ticks))
            if (known := self._known) is None or first < known[0] or last > known[1]:
                first, last = (first, last) if known is None else (min(first, known[0]), max(last, known[1]))
                known = self._known = first - DAY, last + DAY, self._in_grains(first - _MARGIN, last + _MARGIN)
        except OverflowError:
            raise InputError(PAST_THE_CALENDAR) from None
        return np.asarray(known[2] * (ticks // self.denominator))

    def _in_grains(self, since: datetime, until: datetime) -> BigInts:
        periods = (map(self._since_origin, period) for period in self.between(since, until))
        rows = [(start // self._grain, -(-end // self._grain)) for start, end in periods]
        return np.array(rows, dtype=object).reshape(-1, 2)

    def _local(self, time: Fraction | int) -> datetime:
        return self._calendar.date(Fraction(time)).replace(tzinfo=None)

    def _since_origin(self, moment: date) -> int:
        return int(self._calendar.time(on_local_clock(moment, self._calendar)) * self._unit)


def on_local_clock(moment: date, calendar: Calendar) -> datetime:
    """A day is its midnight, and a time with no zone is local. Beside dates with no zone, any clock is read as is."""
    moment, zone = moment if isinstance(moment, datetime) else datetime.combine(moment, time()), calendar.origin.tzinfo
    return moment if moment.tzinfo and zone else moment.replace(tzinfo=zone)


class Holidays(Closure):
    """The public holidays of a country such as DE, or of a region such as US-CA, each from midnight to midnight."""

    def __init__(self, code: str, calendar: Calendar) -> None:
        super().__init__(calendar, [], [DAY])
        self._country, self._region = country_and_region(code)

    def between(self, since: datetime, until: datetime) -> Iterable[tuple[date, date]]:
        library = import_optional("holidays", "calendar", "--holidays")
        days = library.country_holidays(self._country, self._region, range(since.year, until.year + 1))
        return [(day, day + DAY) for day in days]


def country_and_region(code: str) -> tuple[str, str | None]:
    countries = import_optional("holidays", "calendar", "--holidays").list_supported_countries()
    country, dash, region = code.strip().upper().replace("_", "-").partition("-")
    if country not in countries:
        raise InputError(f"--holidays has no country {country!r}; give its ISO code, as in DE or US-CA")
    regions = {name.upper(): name for name in countries[country]}
    if dash and region not in regions:
        choice = f"choose from {', '.join(regions.values())}" if regions else "it has none"
        raise InputError(f"--holidays has no region {region!r} in {country}; {choice}")
    return country, regions.get(region)
