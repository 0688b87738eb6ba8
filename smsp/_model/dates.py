"""Dates for the times of an instance."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from fractions import Fraction

from smsp._choices import UNITS
from smsp._errors import InputError

MICROSECOND = timedelta(microseconds=1)
PAST_THE_CALENDAR = "the schedule runs past the year 9999; check the unit of the durations"


@dataclass(frozen=True)
class Calendar:
    """Ties an instance's times to dates: time t is `t * unit` after `origin`, however the local clock is reset."""

    origin: datetime
    unit: timedelta

    def date(self, time: Fraction) -> datetime:
        try:
            date = _at_fixed_offset(self.origin) + round(time * (self.unit // MICROSECOND)) * MICROSECOND
            return _at_fixed_offset(date.astimezone(self.origin.tzinfo)) if self.has_summer_time else date
        except OverflowError:
            raise InputError(PAST_THE_CALENDAR) from None

    def dates(self, numerators: list[int], denominator: int) -> list[datetime]:
        """As `date` of each fraction, but ten times as quick on a fixed clock whose ticks are whole microseconds."""
        tick, rest = divmod(self.unit // MICROSECOND, denominator)
        if rest or self.has_summer_time:
            return [self.date(Fraction(time, denominator)) for time in numerators]
        step = tick * MICROSECOND
        try:
            return [self.origin + time * step for time in numerators]
        except OverflowError:
            raise InputError(PAST_THE_CALENDAR) from None

    def time(self, date: datetime) -> Fraction:
        return Fraction((date - _at_fixed_offset(self.origin)) // MICROSECOND, self.unit // MICROSECOND)

    @property
    def unit_name(self) -> str:
        return {timedelta(**{name: 1}): name for name in UNITS}[self.unit]

    @property
    def has_summer_time(self) -> bool:
        """Whether the offset from UTC can change."""
        return not isinstance(self.origin.tzinfo, timezone | None)


def _at_fixed_offset(date: datetime) -> datetime:
    """Python adds and subtracts within one zone by the local clock, which is not the time that passes."""
    if isinstance(date.tzinfo, timezone | None):
        return date
    return date.replace(tzinfo=timezone(date.utcoffset() or timedelta()))
