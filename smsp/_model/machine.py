"""When the machine can work."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from smsp._errors import InputError
from smsp._model.closures import DAY, Closure, Holidays
from smsp._model.dates import Calendar
from smsp._model.numbers import exact_number, plain
from smsp._model.repeats import Repeats, Series
from smsp._model.shifts import Shifts
from smsp._model.types import BigInts

Period: TypeAlias = tuple[Fraction, Fraction]
_SHIFTS = "shifts must be texts such as 'Mon-Fri 08:00-12:00,13:00-17:00'; dated ones go in roster"
# A break this long is taken to have no end.
_FOR_GOOD = 3 * 365 * DAY


@dataclass(frozen=True)
class Machine:
    """All times are on the instance's clock. A period holds its first moment and not its last.

    A roster adds to the weekly shifts. If there are none, the machine is closed from `opening` to the roster's end
    except in its periods. Beyond those two it counts as open, so that work which does not fit can be measured.
    """

    available_from: Fraction | None = None
    downtime: tuple[Period, ...] = ()
    shifts: tuple[str, ...] = ()
    roster: tuple[Period, ...] = ()
    holidays: tuple[str, ...] = ()
    repeats: tuple[Series, ...] = field(default=(), compare=False)
    calendar: Calendar | None = field(default=None, compare=False)
    opening: Fraction = field(default=Fraction(0), compare=False)
    may_overrun: bool = False

    def __post_init__(self) -> None:
        if self.calendar is None and (self.shifts or self.holidays):
            raise InputError(
                f"{'shifts' if self.shifts else 'holidays'} need dates, as release_dates or available_from; "
                "with plain numbers, give the breaks as downtime"
            )
        _ = self.denominator

    @classmethod
    def parse(
        cls, available_from: object, downtime: Any, shifts: object, roster: Any, holidays: object, **rest: Any
    ) -> Machine:
        codes = _texts(holidays, "holidays must be codes such as 'DE' or 'US-CA'")
        if roster is not None and not (roster := _periods(roster, "roster")):
            raise InputError("the roster has no shifts")
        return cls(
            None if available_from is None else exact_number(available_from, "available_from"),
            _periods(downtime, "downtime"),
            _texts(shifts, _SHIFTS),
            roster or (),
            codes,
            **rest,
        )

    @cached_property
    def week(self) -> Shifts | None:
        return Shifts(self.shifts, self.calendar) if self.shifts and self.calendar else None

    @cached_property
    def _closures(self) -> list[Closure]:
        if (calendar := self.calendar) is None:
            return []
        return [*(Holidays(code, calendar) for code in self.holidays), *(Repeats(s, calendar) for s in self.repeats)]

    @property
    def follows_local_clock(self) -> bool:
        return bool(self.shifts or self.holidays or self.repeats)

    @property
    def has_breaks(self) -> bool:
        return bool(self.downtime or self.roster or self.follows_local_clock)

    @cached_property
    def end(self) -> Fraction | None:
        """No work is done after this."""
        return max(end for _, end in self.roster) if self.roster and not (self.shifts or self.may_overrun) else None

    @property
    def longest_shift(self) -> Fraction | None:
        """None if there is no limit, or no simple one."""
        if not self.roster:
            return self.week.longest if self.week else None
        begins, ends = _merged(self._roster_rows)
        return None if self.shifts else Fraction((ends - begins).max(), self.denominator)

    @cached_property
    def denominator(self) -> int:
        periods = (*self.downtime, *self.roster)
        times = (self.available_from or 0, *(time for period in periods for time in period))
        return math.lcm(*(each.denominator for each in (self.week or 1, *self._closures, *times)))

    @cached_property
    def _downtime_rows(self) -> BigInts:
        return _rows(self.downtime, self.denominator)

    @cached_property
    def _roster_rows(self) -> BigInts:
        return _rows(self.roster, self.denominator)

    def closed(self, since: int, until: int, ticks: int) -> tuple[BigInts, BigInts]:
        """When each break begins and ends, in 1 / `ticks`: in order, apart, and cut off at `since` and `until`."""
        downtime = self._downtime_rows * (ticks // self.denominator)
        recurring = (closure.closed(since, until, ticks) for closure in self._closures)
        periods = np.concatenate([downtime, self._off_shift(since, until, ticks), *recurring])
        periods = np.minimum(np.maximum(periods, np.array(since, dtype=object)), np.array(until, dtype=object))
        begins, ends = _merged(periods)
        if self.repeats and self.calendar and len(ends) and ends[-1] == until:
            self._require_reopening(self.calendar, Fraction(begins[-1], ticks), Fraction(until, ticks))
        return begins, ends

    def _off_shift(self, since: int, until: int, ticks: int) -> BigInts:
        off = _rows((), ticks) if self.week is None else np.column_stack(self.week.closed(since, until, ticks))
        if not self.roster:
            return off
        rostered = self._roster_rows * (ticks // self.denominator)
        if self.week is None:
            off = np.array([(math.floor(self.opening * ticks), rostered.max())], dtype=object)
        return _gaps(np.concatenate([_gaps(off, since, until), rostered]), since, until)

    def _require_reopening(self, calendar: Calendar, since: Fraction, until: Fraction) -> None:
        if calendar.date(until) - calendar.date(since) > _FOR_GOOD:
            raise InputError(
                f"{self.repeats[0].places[0]}: the events that repeat leave no working time after "
                f"{calendar.date(max(since, self.opening)):%Y-%m-%d %H:%M}"
            )


def _rows(periods: Iterable[Period], ticks: int) -> BigInts:
    return np.array([[int(time * ticks) for time in period] for period in periods], dtype=object).reshape(-1, 2)


def _merged(periods: BigInts) -> tuple[BigInts, BigInts]:
    periods = periods[periods[:, 0] < periods[:, 1]]
    begins, ends = periods[np.argsort(periods[:, 0], kind="stable")].T
    ends = np.maximum.accumulate(ends)
    apart = np.flatnonzero(begins[1:] > ends[:-1])
    return np.append(begins[:1], begins[apart + 1]), np.append(ends[apart], ends[-1:])


def _gaps(periods: BigInts, since: int, until: int) -> BigInts:
    """What the periods leave of a span. Rows at its ends may be empty."""
    begins, ends = _merged(periods)
    first, last = np.array([since], dtype=object), np.array([until], dtype=object)
    return np.column_stack([np.concatenate([first, ends]), np.concatenate([begins, last])])


def _texts(given: object, complaint: str) -> tuple[str, ...]:
    if given is None:
        return ()
    texts = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(complaint)
    return tuple(map(str, texts))


def _periods(pairs: Any, name: str) -> tuple[Period, ...]:
    if isinstance(pairs, str) or not isinstance(pairs, Iterable | None):
        raise InputError(f"{name} must be a sequence of (start, end) pairs, not {type(pairs).__name__}")
    return () if pairs is None else tuple(_period(pair, f"{name} {row}") for row, pair in enumerate(pairs, 1))


def _period(pair: Any, place: str) -> Period:
    if isinstance(pair, str) or not isinstance(pair, Iterable) or len(times := tuple(pair)) != 2:
        raise InputError(f"{place} must be a pair of a start and an end, not {pair!r}")
    start = exact_number(times[0], f"the start of {place}")
    end = exact_number(times[1], f"the end of {place}")
    if end < start:
        raise InputError(f"{place} ends at {plain(end)}, before its start at {plain(start)}")
    return start, end
