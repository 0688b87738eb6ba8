"""Times an order where waiting can pay and the costs jump. The work does not depend on the clock's unit.

The unknown is the idle time before each job, which never falls along the order. The least cost so far, as a function
of the idle time allowed, is piecewise linear and never rises, but it is not convex.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smsp._model.types import Ints
from smsp._problem.problem import Problem

# What a job takes, in pieces, however few it has.
_PIECES_PER_JOB = 1000


class _Descents(NamedTuple):
    """From `first` to `last` the function falls by `-slope` a unit, from `cost`. Between these stretches it is flat."""

    first: Ints
    last: Ints
    cost: Ints
    slope: Ints


class IdleRanges(NamedTuple):
    """By place: the `work` before it, and the idle time before it in two feasible schedules."""

    work: Ints
    least: Ints
    most: Ints

    def pieces(self, problem: Problem) -> float:
        """About the most that `cheapest_idle_times` goes through."""
        assert problem.breaks is not None
        ahead, behind = (np.searchsorted(problem.breaks.at, self.work + idle) for idle in (self.most, self.least))
        bends = np.append(0, np.cumsum(2 * (ahead - behind) + 3))
        overlapping = np.minimum(np.searchsorted(self.most, self.least, side="right"), np.arange(len(ahead)))
        return float(np.minimum(bends[1:] - bends[overlapping], self.most - self.least).sum())


def cheapest_idle_times(
    problem: Problem, order: Ints, ranges: IdleRanges, gives_up: Callable[[int], bool]
) -> Ints | None:
    """The best within the ranges, or None once `gives_up(pieces so far)`."""
    ideal, on_time, idle, pieces = problem.ideal_starts(), problem.last_starts(), ranges.least.copy(), 0
    free, trail, descents = np.flatnonzero(ranges.least < ranges.most), [], None
    for place in free.tolist():
        least, job = ranges.least[place : place + 1], order[place]
        if descents is None or ranges.most[place - 1] <= least[0]:
            descents = _Descents(least, least, least * 0, least * 0)
        span = ranges.work[place] + least[0], ranges.work[place] + ranges.most[place]
        bends = _bends(problem, job, (ideal[job], on_time[job]), *span)
        first = _merged(least[0], ranges.most[place], bends - ranges.work[place], descents.first, descents.last)
        last, starts = np.append(first[1:] - 1, ranges.most[place : place + 1]), first + ranges.work[place]
        cost, slope = _evaluated(descents, first)
        cost += problem.costs(job, starts)
        slope += (starts > on_time[job]) * problem.late_rate[job : job + 1]
        slope -= (starts <= ideal[job]) * problem.early_rate[job : job + 1]
        slope += 0 if problem.surcharge is None else problem.surcharge.rate[job]
        allowed = problem.may_start(job, starts)
        descents = _running_minimum(first[allowed], last[allowed], cost[allowed], slope[allowed])
        trail.append(_joined(descents.first, descents.last))
        if gives_up(pieces := pieces + len(first) + _PIECES_PER_JOB):
            return None
    for place, (first, last) in zip(free[::-1].tolist(), trail[::-1], strict=True):
        allowed_idle = idle[place + 1] if place + 1 < len(idle) else last[-1]
        idle[place] = min(allowed_idle, last[np.searchsorted(first, allowed_idle, side="right") - 1])
    return idle


def _bends(problem: Problem, job: int, due: tuple[int, int], first: int, last: int) -> Ints:
    """The starts at which a new straight piece of the job's cost may begin, among them all from `first` to `last`."""
    at, duration = problem.due[:0] if problem.breaks is None else problem.breaks.at, problem.duration[job]
    planned = first if problem.surcharge is None else problem.surcharge.planned[job]
    at = at[np.searchsorted(at, first) : np.searchsorted(at, last + duration, side="right")]
    return np.concatenate(
        [np.array([first, due[0] + 1, due[1] + 1, planned, planned + 1], at.dtype), at, at - max(duration - 1, 0)]
    )


def _merged(least: int, most: int, *parts: Ints) -> Ints:
    values = np.concatenate(parts)
    values = np.sort(values[(least <= values) & (values <= most)], kind="stable")
    return np.asarray(values[np.append(True, values[1:] > values[:-1])])


def _evaluated(descents: _Descents, idle: Ints) -> tuple[Ints, Ints]:
    """The function's value at each idle time, and its slope from there on."""
    stretch = np.searchsorted(descents.first, idle, side="right") - 1
    first, last, cost, slope = (column[stretch] for column in descents)
    return np.asarray(cost + slope * (np.minimum(idle, last) - first)), slope * (idle < last)


def _running_minimum(first: Ints, last: Ints, cost: Ints, slope: Ints) -> _Descents:
    """Of straight pieces, which may rise."""
    last, slope = np.where(slope < 0, last, first), np.minimum(slope, 0)
    lowest = cost + slope * (last - first)
    to_beat = np.append(cost[:1] + 1, np.minimum.accumulate(lowest)[:-1])
    first, last, cost, slope, to_beat = (column[lowest < to_beat] for column in (first, last, cost, slope, to_beat))
    above = np.maximum((cost - to_beat) // np.maximum(-slope, 1) + 1, 0)
    return _Descents(first + above, last, cost + slope * above, slope)


def _joined(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Stretches that touch, as one. The way back needs no more."""
    is_apart = first[1:] > last[:-1] + 1
    return first[np.append(True, is_apart)], last[np.append(is_apart, True)]
