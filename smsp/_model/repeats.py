"""The events of an iCalendar (RFC 5545) that repeat."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from types import ModuleType
from typing import Any, NamedTuple

from smsp._errors import InputError, import_optional
from smsp._model.closures import Closure
from smsp._model.dates import Calendar

MOST_EVENTS = 100_000
# A repeat before the span is only counted, which is so many times as quick.
_PAST_PER_EVENT = 4
_STEPS = {"HOURLY": "hours", "MINUTELY": "minutes", "SECONDLY": "seconds"}
_PARTS = {"BYHOUR": "hours", "BYMINUTE": "minutes", "BYSECOND": "seconds"}
# The weekdays of the Gregorian calendar come round in so many years.
_CYCLE = 400


class Series(NamedTuple):
    """An iCalendar `text` with the events that repeat. `places` say where each of them stands in the user's file."""

    text: str
    places: tuple[str, ...]


def library(name: str) -> ModuleType:
    return import_optional(name, "calendar", "reading an iCalendar")


class Repeats(Closure):
    def __init__(self, series: Series, calendar: Calendar) -> None:
        self._series = series
        events = self._parsed().walk("VEVENT")
        moments = [moment for event in events for moment in _moments(event)]
        steps = [step for event in events for rule in rules_of(event) for step in _steps(rule)]
        # The clocks of two zones are reset on different days.
        is_zoned = any(getattr(moment, "tzinfo", None) for moment in moments)
        super().__init__(calendar, moments, steps + [timedelta(hours=1)] * is_zoned)

    def between(self, since: datetime, until: datetime) -> Iterable[tuple[date, date]]:
        parsed, room = self._parsed(), float(MOST_EVENTS)
        for place, event in zip(self._series.places, parsed.walk("VEVENT"), strict=True):
            reach = since - (_naive(event.end) - _naive(event.start))
            for start in (start for rule in rules_of(event) for start in _starts(rule, event.start, until)):
                if (room := room - (1 if start >= reach else 1 / _PAST_PER_EVENT)) < 0:
                    raise InputError(
                        f"{place}: the event repeats too often: by {until:%Y-%m-%d} the calendar would pass the limit "
                        f"of {MOST_EVENTS:,} events"
                    )
        return periods_of(library("recurring_ical_events").of(parsed).between(since, until))

    def _parsed(self) -> Any:
        return library("icalendar").Calendar.from_ical(self._series.text.encode())


def periods_of(events: Iterable[Any]) -> list[tuple[date, date]]:
    """An end is given in the zone of its start."""
    spans = ((event.start, event.end) for event in events if not is_cancelled(event))
    return [(start, end.astimezone(start.tzinfo) if getattr(start, "tzinfo", None) else end) for start, end in spans]


def is_cancelled(event: Any) -> bool:
    return str(event.get("STATUS", "")).upper() == "CANCELLED"


def rules_of(event: Any) -> list[Any]:
    return _listed(event.get("RRULE"))


def ever_occurs(rule: Any, start: date) -> bool:
    """The search for a repeat that never comes runs on to the year 9999, so it is begun near there."""
    first = _naive(start)
    late = first.replace(year=first.year + max(date.max.year - 30 - first.year, 0) // _CYCLE * _CYCLE)
    return next(_endless(rule, late), None) is not None


def _starts(rule: Any, start: date, until: datetime) -> Iterator[datetime]:
    last, count = min([until, *map(_naive, rule.get("UNTIL", []))]), rule.get("COUNT", [-1])[0]
    for moment in islice(_endless(rule, _naive(start)), count if count >= 0 else None):
        if moment > last:
            return
        yield moment


def _endless(rule: Any, start: datetime) -> Iterator[datetime]:
    parts = (part for part in rule.to_ical().decode().split(";") if not part.startswith(("UNTIL", "COUNT")))
    yield from (library("dateutil.rrule").rrulestr(";".join(parts), dtstart=start))


def _moments(event: Any) -> Iterator[date]:
    yield from (event.start, event.end)
    for added in (each.dt for dates in _listed(event.get("RDATE")) for each in dates.dts):
        start, end = added if isinstance(added, tuple) else (added, added)
        yield from (start, start + end if isinstance(end, timedelta) else end)


def _steps(rule: Any) -> Iterator[timedelta]:
    if unit := _STEPS.get(rule["FREQ"][0]):
        yield timedelta(**{unit: rule.get("INTERVAL", [1])[0]})
    yield from (timedelta(**{unit: 1}) for part, unit in _PARTS.items() if part in rule)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _naive(moment: date) -> datetime:
    return moment.replace(tzinfo=None) if isinstance(moment, datetime) else datetime.combine(moment, time())
