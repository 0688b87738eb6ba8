"""Reads an iCalendar file, in which every event is closed time."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any, NamedTuple

from smsp._errors import InputError, SmspError
from smsp._model.closures import on_local_clock
from smsp._model.dates import Calendar
from smsp._model.machine import Period
from smsp._model.repeats import Series, ever_occurs, is_cancelled, library, periods_of, rules_of
from smsp._reading.cells.table import Table, listing, show
from smsp._reading.files.source import Source

# All that decides when an event is. The rest may be private, and is not saved.
_TIMING = ("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID", "SEQUENCE", "STATUS")
_EVENT = re.compile(r"^BEGIN:VEVENT\s*?$.*?^END:VEVENT", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_UTC = ("UTC", "Etc/UTC", "GMT", "Etc/GMT")


class _Event(NamedTuple):
    component: Any
    place: str


def is_icalendar(source: object) -> bool:
    if not isinstance(source, Source) or source.kind != "text":
        return False
    return source.name.lower().endswith(".ics") or bool(re.match(r"(?i)\s*BEGIN:VCALENDAR", source.content))


def read_icalendar(source: Source, calendar: Calendar | None, jobs: Table) -> tuple[list[Period], list[Series]]:
    """The events that happen once, and those that repeat. Notes and warnings go to the table of `jobs`."""
    if calendar is None:
        raise InputError(
            f"{source.place} is a calendar, but {jobs.place} has no dates; give the first as in "
            "--from '2026-05-04 08:00'"
        )
    books, events = _parse(source.content, source.place)
    for event in events:
        _check(event, calendar)
    local_zone = None if calendar.origin.tzinfo else _local_zone(books, events, source.place, jobs)
    single, repeating = _sorted_out(events)
    with _library_errors(source.place):
        spans = periods_of(library("recurring_ical_events").of(_book(books, single, local_zone)).all())
        text = _book(books, repeating, local_zone).to_ical().decode()
    series = [Series(text, tuple(event.place for group in repeating for event in group))] if repeating else []
    jobs.notes.append(f"Read {len(spans):,} closed periods and {len(repeating):,} that repeat from {source.place}.")
    if not events:
        jobs.warnings.append(f"{source.place} holds no events.")
    if instants := [place for each, place in events if each.start == each.end and not is_cancelled(each)]:
        jobs.warnings.append(f"Events that take no time close nothing; give them an end: {listing(instants)}.")
    times = [[calendar.time(on_local_clock(moment, calendar)) for moment in span] for span in spans]
    return [(start, end) for start, end in times if start < end], series


def saved_series(texts: Any, place: str, calendar: Calendar) -> list[Series]:
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{place}: repeats must be a list of iCalendar texts")
    series = []
    for text in texts:
        _, events = _parse(text, f"{place}, repeats")
        for event in events:
            _check(event, calendar)
        series.append(Series("\r\n".join(text.splitlines()) + "\r\n", tuple(event.place for event in events)))
    return series


def _parse(text: str, place: str) -> tuple[list[Any], list[_Event]]:
    icalendar, text = library("icalendar"), "\n".join(re.split(r"\r\n?|\n", text))
    if not re.match(r"(?i)\s*BEGIN:VCALENDAR", text):
        raise InputError(f"{place}, line 1: an iCalendar must begin with BEGIN:VCALENDAR")
    if not re.search(r"(?i)END:VCALENDAR\s*$", text):
        raise InputError(f"{place}, line {text.rstrip().count(chr(10)) + 1}: it is cut off before END:VCALENDAR")
    blocks, line, passed = [], 1, 0
    for found in _EVENT.finditer(text):
        line, passed = line + text.count("\n", passed, found.start()), found.start()
        blocks.append((f"{place}, line {line}", found[0]))
        if len(re.findall(r"(?im)^BEGIN:VEVENT", found[0])) > 1:
            raise InputError(f"{blocks[-1][0]}: the event has no END:VEVENT")
    try:
        with _library_errors(place):
            books = icalendar.Calendar.from_ical(text.strip().encode(), multiple=True)
    except InputError:
        for where, block in blocks:
            with _library_errors(where):
                icalendar.Event.from_ical(block.encode())
        raise
    components = [event for book in books for event in book.walk("VEVENT")]
    if not books or len(components) != len(blocks):
        raise InputError(f"{place} is a broken iCalendar: a BEGIN has no END")
    return books, [_Event(component, where) for component, (where, _) in zip(components, blocks, strict=True)]


def _check(event: _Event, calendar: Calendar) -> None:
    component, place = event
    for name, cause in component.errors:
        if name in (None, *_TIMING):
            raise InputError(f"{place}: the event has a bad {name or 'line'} ({show(cause)})")
    if "DTSTART" not in component:
        raise InputError(f"{place}: the event has no DTSTART")
    if "EXRULE" in component:
        raise InputError(f"{place}: the event has an EXRULE, which is obsolete; list the exceptions as EXDATE")
    with _library_errors(place):
        start, end = component.start, component.end
        zone = component["DTSTART"].params.get("TZID")
        if zone and calendar.origin.tzinfo and isinstance(start, datetime) and not start.tzinfo:
            raise InputError(f"{place}: the event has the unknown time zone {show(zone)}")
        if end < start:
            raise InputError(f"{place}: the event ends at {end}, before its start at {start}")
        for rule in rules_of(component):
            _check_rule(rule, start, place)


def _check_rule(rule: Any, start: date, place: str) -> None:
    """The library would search for ever."""
    if "FREQ" not in rule or min(rule.get("INTERVAL", [1])) < 1:
        raise InputError(f"{place}: the event's RRULE needs a FREQ, and an INTERVAL of 1 or more")
    if "BYSETPOS" in rule and rule["FREQ"][0] in ("HOURLY", "MINUTELY", "SECONDLY"):
        raise InputError(f"{place}: the event's RRULE has BYSETPOS, which needs a FREQ of DAILY or longer")
    if not ever_occurs(rule, start):
        raise InputError(f"{place}: no day fits the event's RRULE")


def _local_zone(books: list[Any], events: list[_Event], place: str, jobs: Table) -> str | None:
    """For jobs whose dates have no zone: that in which times in UTC are read. Other times are read as they stand."""
    starts = [event.component.start for event in events]
    zones = {str(library("icalendar.timezone").tzid_from_dt(at)) for at in starts if getattr(at, "tzinfo", None)}
    own = str(books[0].get("X-WR-TIMEZONE", "UTC"))
    named = sorted({own if zone in _UTC else zone for zone in zones})
    if len(named) > 1 or not set(named).isdisjoint(_UTC):
        raise InputError(
            f"{place} has times in {listing(map(show, named))}, but the jobs' dates have no zone; "
            "give theirs with --time-zone"
        )
    if named:
        jobs.warnings.append(
            f"The jobs' dates are taken to be in {show(named[0])}, as the times of {place} are; --time-zone settles it."
        )
    return None if zones.isdisjoint(_UTC) else own


def _sorted_out(events: list[_Event]) -> tuple[list[list[_Event]], list[list[_Event]]]:
    """Events may share a UID by mistake, so only a later SEQUENCE or a RECURRENCE-ID ties them together."""
    by_uid = defaultdict(list)
    for event in events:
        by_uid[str(event.component.get("UID", event.place))].append(event)
    single, repeating = list[list[_Event]](), list[list[_Event]]()
    for related in by_uid.values():
        changes = [event for event in related if "RECURRENCE-ID" in event.component]
        versions = [event for event in related if "RECURRENCE-ID" not in event.component]
        latest = max((event.component.get("SEQUENCE", 0) for event in versions), default=0)
        current = [[event] for event in versions if event.component.get("SEQUENCE", 0) == latest]
        for series in ([*own, *changes] for own in current or [[]]):
            (repeating if "RRULE" in series[0].component else single).append(series)
    return single, repeating


def _book(books: list[Any], groups: Sequence[list[_Event]], local_zone: str | None) -> Any:
    icalendar = library("icalendar")
    book = icalendar.Calendar({"X-WR-TIMEZONE": local_zone} if local_zone else {})
    book.subcomponents += [zone for each in books for zone in each.walk("VTIMEZONE")]
    for uid, group in enumerate(groups):
        for component, _ in group:
            timing = {name: component[name] for name in _TIMING if name in component}
            book.add_component(icalendar.Event({"UID": str(uid), **timing}))
    return book


@contextmanager
def _library_errors(place: str) -> Iterator[None]:
    try:
        yield
    except (SmspError, MemoryError):
        raise
    except Exception as error:  # The libraries raise many kinds on a broken file.
        raise InputError(f"{place}: not valid iCalendar ({show(error)})") from None
