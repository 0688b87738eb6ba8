"""The entries of a plan in exact times, without what saving them has blurred."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from smsp._errors import InputError, JobError
from smsp._model.changes import Baseline
from smsp._model.dates import MICROSECOND
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.plan import Plan, Times
from smsp._model.timetable import after_work, ends_of, setup_lengths, starts_of
from smsp._reading.cells.numerals import to_numbers
from smsp._reading.cells.table import show
from smsp._reading.schedules.times import COARSE_TICKS, DATE_PRECISION

# A time that was saved as a float is right to one part in this many.
SAVED_PRECISION = 10**12


class Entry(NamedTuple):
    """Entry number `at`. `end` is the plan's, and `true_end` follows from the table and the calendar."""

    at: int
    job: int | None
    start: Fraction
    end: Fraction | None
    true_end: Fraction | None
    setup_start: Fraction | None

    def is_done_by(self, now: Fraction) -> bool:
        """A job that has begun, has no end and has left the table is done."""
        return self.start < now if self.end is None else self.end <= now


def timed_entries(instance: Instance, plan: Plan) -> list[Entry]:
    """In running order. An entry with no time is left out."""
    _refuse_repeats(plan)
    starts = planned_starts(instance, plan)
    true_ends, entries = ends_of(instance, starts), []
    for at, job in enumerate(plan.jobs):
        start, end, true_end = _time(plan.starts, at), _time(plan.ends, at), None
        if start is not None and end is not None and end < start:
            raise plan.error(at, f"{show(plan.names[at])} ends before it starts")
        if job is not None and (true_end := true_ends.at(job)) is not None:
            start = starts.at(job)
            end = true_end if end is None or abs(end - true_end) <= noise_of(instance, end) else end
        if (start := end if start is None else start) is not None:
            entries.append(Entry(at, job, start, end, true_end, _time(plan.setup_starts, at)))
    return sorted(entries, key=lambda entry: (entry.start, entry.end != entry.start))


def baseline_of(instance: Instance, plan: Plan) -> Baseline:
    """`plan` must have times."""
    starts, given = planned_starts(instance, plan), by_job(instance, plan, plan.ends, "end")
    ends = ends_of(instance, starts)
    if differing := np.flatnonzero(given.differs_from(ends)).tolist():
        times = [ends.at(job) for job in range(len(instance))]
        for job in differing:
            theirs, ours = given.at(job) or Fraction(0), times[job] or Fraction(0)
            times[job] = theirs if abs(theirs - ours) > noise_of(instance, ours) else ours
        ends = Numbers.of(times)
    done, done_ends = (plan.done, plan.done_ends) if plan.was_followed else ((), None)
    return Baseline(starts, ends, done, plan.unknown, plan.skipped, done_ends)


def by_job(instance: Instance, plan: Plan, times: Times | None, field: str) -> Numbers:
    """Each job's first entry counts."""
    entries = {job: at for at, job in reversed(list(enumerate(plan.jobs)))}
    try:
        return to_numbers([times[entries[j]] if times and j in entries else None for j in range(len(instance))], field)
    except JobError as error:
        raise InputError(f"the {field} of {instance.names[error.job]!r} {error.complaint}") from None


def given_starts(instance: Instance, plan: Plan) -> Numbers:
    """By job, from its end if need be."""
    starts, ends = by_job(instance, plan, plan.starts, "start"), by_job(instance, plan, plan.ends, "end")
    if not (ends.present & ~starts.present).any():
        return starts
    implied = starts_of(instance, ends)
    ticks = math.lcm(starts.denominator, implied.denominator)
    merged = np.where(starts.present, starts.over(ticks), implied.over(ticks))
    return Numbers.fitted(merged, ticks, starts.present | ends.present)


def planned_starts(instance: Instance, plan: Plan) -> Numbers:
    starts = given_starts(instance, plan)
    is_blurred = instance._ticks % starts.denominator or instance._ticks > COARSE_TICKS
    return _back_to_back(instance, starts) if is_blurred else starts


def noise_of(instance: Instance, time: Fraction) -> Fraction:
    """The most by which a float, or a workbook's date, can be off."""
    unit = instance._calendar and instance._calendar.unit // MICROSECOND
    return abs(time) / SAVED_PRECISION + (Fraction(2 * (DATE_PRECISION // MICROSECOND), unit) if unit else 0)


def _back_to_back(instance: Instance, starts: Numbers) -> Numbers:
    """A job that follows another but for noise does so exactly."""
    times = [starts.at(job) for job in range(len(instance))]
    order = sorted((time, job) for job, time in enumerate(times) if time is not None)
    durations, setups, free, work = instance._exact.processing_time, setup_lengths(instance, starts), None, Fraction(0)
    for time, job in order:
        if free is not None:
            ready = free + (work := work + (setups.at(job) or 0))
            ready = ready if abs(ready - time) <= noise_of(instance, time) else after_work(instance, free, work)
            times[job] = time = ready if abs(ready - time) <= noise_of(instance, time) else time
        free, work = time, durations.at(job) or Fraction(0)
    return Numbers.of(times)


def _refuse_repeats(plan: Plan) -> None:
    first: dict[int, int] = {}
    for at, job in enumerate(plan.jobs):
        if job is not None and first.setdefault(job, at) != at:
            raise plan.error(at, f"{show(plan.names[at])} is repeated from {plan.rows[first[job]]}")


def _time(times: Times | None, at: int) -> Fraction | None:
    return Fraction(*time) if times and (time := times[at]) else None
