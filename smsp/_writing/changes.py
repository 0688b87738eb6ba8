"""What has changed since an earlier plan, as a table."""

from __future__ import annotations

from datetime import datetime
from typing import Any, NamedTuple

from smsp._model.numbers import exact_number, plain
from smsp._model.result import Result
from smsp._model.types import Number


class Change(NamedTuple):
    job: str
    change: str
    old_start: Number | datetime | None = None
    new_start: Number | datetime | None = None
    later_by: Number | None = None


HEADERS = tuple(field.replace("_", " ") for field in Change._fields)


def change_rows(result: Result) -> list[Change]:
    """The jobs of the schedule that changed, in running order, and then those that have left it."""
    if (changes := result.changes) is None:
        return []
    kinds, rows = kinds_of_change(result), []
    for job, start, *_ in result.schedule:
        if job in kinds:
            old = changes.old_starts.get(job, None if kinds[job] in ("new", "accepted") else start)
            rows.append(Change(job, kinds[job], old, start, _later_by(result, old, start)))
    rows += [Change(job, kinds[job]) for job in changes.skipped]
    return rows + [Change(job, "dropped") for job in changes.dropped] + [Change(job, "done") for job in changes.done]


def kinds_of_change(result: Result) -> dict[str, str]:
    """For each job of the instance that changed, such as "moved, became late"."""
    kinds: dict[str, str] = {}
    if (changes := result.changes) is not None:
        for kind in ("moved", "new", "accepted", "skipped", "became late"):
            jobs = getattr(changes, kind.replace(" ", "_"))
            kinds |= {job: f"{kinds[job]}, {kind}" if job in kinds else kind for job in jobs}
    return kinds


def _later_by(result: Result, old: Any, new: Any) -> Number | None:
    """In real time."""
    if old is None:
        return None
    calendar = None if result.instance is None else result.instance._calendar
    first, last = (calendar.time(time) if calendar else exact_number(time, "a start") for time in (old, new))
    return plain(last - first)
