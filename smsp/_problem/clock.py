"""Lays an instance's times on a clock of working time, with a horizon that holds an optimal schedule."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from smsp._model.instance import Instance
from smsp._model.numbers import distinct
from smsp._model.types import BigInts, Ints
from smsp._problem.shop import Breaks


@dataclass(frozen=True)
class Clock:
    """Working time 0 is real time `origin`. Everything is in the instance's ticks, as Python integers.

    A schedule in which no job waits needlessly after real time `settled` ends by working time `horizon`.
    """

    origin: int
    horizon: int
    breaks: Breaks | None = None

    @classmethod
    def of(cls, instance: Instance, release: BigInts, lead: int, work: int, settled: int, until: int) -> Clock:
        """`work` counts setups too, of which the first takes at most `lead`. Breaks are known at least to `until`."""
        first = release.min()
        since = int(instance._free_from * instance._ticks) if lead else first
        if not instance._machine.has_breaks:
            origin = max(since, first - lead)
            return cls(origin, settled - origin + work)
        span = 2 * work + 1
        while True:
            end = max(settled, until) + span
            breaks = _breaks_between(instance, since, end)
            start = max(_at(breaks.working, first - since) - lead, 0)
            horizon = _horizon(breaks, instance, _at(breaks.working, settled - since), work)
            if since + _at(breaks.real, max(horizon, _at(breaks.working, until - since))) < end:
                origin = since + _at(breaks.real, start)
                return cls(origin, horizon - start, _breaks_between(instance, origin, end))
            span *= 2

    def working(self, times: BigInts) -> BigInts:
        """The first unit of working time that begins at or after each real time."""
        if self.breaks is None:
            return np.asarray(times - self.origin)
        return cast(BigInts, self.breaks.working(cast(Ints, times - self.origin)))

    def elapsed(self, time: int) -> int:
        """The real time from the origin to a working time."""
        return time if self.breaks is None else _at(self.breaks.real, time)

    def last_starts(self, deadline: BigInts, duration: BigInts) -> BigInts:
        """A job of no duration needs the machine open, as if it took one unit and could end one later."""
        instant = (duration == 0).astype(np.int64)
        return np.asarray(self.working(deadline + instant) - duration - instant)


def _at(function: Any, time: int) -> int:
    return int(function(np.array([time], dtype=object))[0])


def _breaks_between(instance: Instance, since: int, until: int) -> Breaks:
    begins, ends = instance._machine.closed(since, until, instance._ticks)
    closed = np.cumsum(np.concatenate([np.zeros(1, dtype=object), ends - begins]))
    whole = np.zeros(len(instance), dtype=bool) if instance._may_pause is None else ~instance._may_pause
    return Breaks(begins - since - closed[:-1], closed, whole, prices_starts=False)


def _horizon(breaks: Breaks, instance: Instance, settled: int, work: int) -> int:
    """After `settled` the machine idles only while a whole job waits for room, once a job and once a break at most.

    Such a wait is the rest of a shift, shorter than the job, and then a run of shifts that are all too short.
    """
    durations = instance._exact.processing_time.over(instance._ticks)[breaks.whole]
    at = breaks.at[breaks.at > settled]
    if not len(durations) or not len(at):
        return settled + work
    durations = np.sort(durations[durations > 0])
    waits = np.cumsum((durations + _short_runs(np.diff(at), durations))[::-1])
    count = len(waits)
    while count and (crossed := int(np.searchsorted(at, settled + work + waits[count - 1], side="right"))) < count:
        count = crossed
    return int(settled + work + (waits[count - 1] if count else 0))


def _short_runs(shifts: Ints, durations: BigInts) -> BigInts:
    """For each duration, which rise, the most working time in a run of shifts that are each shorter."""
    runs = np.zeros(len(durations), dtype=object)
    worked = np.cumsum(shifts)
    lengths = distinct(shifts)
    # With many lengths, a few of them stand in for those below, which only lengthens the runs.
    for length in lengths[::-1][:: len(lengths) // 64 + 1].tolist():
        restart = np.maximum.accumulate(np.where(shifts > length, worked, 0))
        longer = lengths[lengths > length]
        runs[durations <= longer[0] if len(longer) else slice(None)] = (worked - restart).max()
    if len(lengths):
        runs[durations <= lengths[0]] = 0
    return runs
