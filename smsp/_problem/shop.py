"""The breaks and setups of a Problem."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import Flags, Ints
from smsp._runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class Breaks:
    """Puts a problem on a clock of working time, so that closed time costs no nodes. Only due dates stay real.

    A break comes just before each working time in `at`, which rises. The first k breaks last `closed[k]` together.
    A job of no duration at such a time comes after the break.
    """

    at: Ints
    closed: Ints
    # By job: whether it must fit between two breaks.
    whole: Flags
    # Whether costs follow a job's first moment of work, and not its last.
    prices_starts: bool

    def real(self, times: Ints) -> Ints:
        """The real time at which each unit of working time begins."""
        return times + self.closed[np.searchsorted(self.at, times, side="right")]

    def working(self, times: Ints) -> Ints:
        """The first unit of working time that begins at or after each real time."""
        begun = np.searchsorted(self.at + self.closed[:-1], times, side="right")
        worked = times - self.closed[begun]
        return np.where(begun > 0, np.maximum(worked, np.append(0, self.at)[begun]), worked)

    def interrupt(self, starts: Ints, durations: Ints) -> Flags:
        """Whether a break falls inside each of these spans of working time."""
        return np.searchsorted(self.at, starts + durations) > np.searchsorted(self.at, starts, side="right")

    def real_at(self, time: int) -> int:
        """As `real`, for one time."""
        return time + self._closed[bisect_right(self._at, time)]

    def working_at(self, time: int) -> int:
        """As `working`, for one time."""
        begun = bisect_right(self._begins, time)
        return max(time - self._closed[begun], self._at[begun - 1]) if begun else time

    def fit_from(self, start: int, duration: int) -> int:
        """The first start from this one on at which so much work meets no break."""
        at = self._at
        ahead = bisect_right(at, start)
        while ahead < len(at) and at[ahead] < start + duration:
            start, ahead = at[ahead], ahead + 1
        return start

    def fit_until(self, start: int, duration: int) -> int:
        """The last start up to this one at which so much work meets no break. It may be negative."""
        at = self._at
        behind = bisect_right(at, start + duration - 1) - 1
        while behind >= 0 and at[behind] > start:
            start, behind = at[behind] - duration, behind - 1
        return start

    @cached_property
    def _at(self) -> list[int]:
        times: list[int] = self.at.tolist()
        return times

    @cached_property
    def _closed(self) -> list[int]:
        times: list[int] = self.closed.tolist()
        return times

    @cached_property
    def _begins(self) -> list[int]:
        times: list[int] = (self.at + self.closed[:-1]).tolist()
        return times


@dataclass(frozen=True, eq=False)
class Setups:
    """Between a job of family f and the next, of family g, lie at least `time[f, g]` units, each costing `rate`.

    `time` has a last row more than it has columns, for the first job. Its setup can begin at time 0. The diagonal
    need not be 0. A forbidden change takes longer than the problem's horizon, so the windows rule it out.
    """

    family: Ints
    time: Ints
    rate: int = 0
    # By job, where setups are attached: the time before which its setup cannot begin.
    release: Ints | None = None

    def select(self, jobs: Ints) -> Setups:
        return replace(self, family=self.family[jobs], release=None if self.release is None else self.release[jobs])

    def along(self, order: Ints) -> Ints:
        """The setup before each place of an order."""
        families = self.family[order]
        return np.asarray(self.time[np.append(-1, families)[:-1], families])

    def among(self, families: Ints) -> Ints:
        """A copy of `time` for these families, with its last row for the first job."""
        return np.asarray(self.time[np.ix_(np.append(families, -1), families)])

    def changes(self, families: Ints) -> Ints:
        """The setups into these families from each other one, and in a last row from the start."""
        time = self.among(families)
        np.fill_diagonal(time, MAX_TOTAL)
        return time

    def least(self) -> Ints:
        """By job: the shortest setup that it can have."""
        families, sizes = np.unique(self.family, return_counts=True)
        least, entering = np.zeros(self.time.shape[1], dtype=np.int64), self.changes(families).min(axis=0)
        least[families] = np.where(sizes > 1, np.minimum(entering, self.time[families, families]), entering)
        return least[self.family]


def shortest_ways(time: Ints, bridges: Ints, budget: Budget) -> Ints:
    """From each row to each column, through any of the `bridges` (Floyd, 1962)."""
    time = time.copy()
    for bridge in bridges.tolist():
        np.minimum(time, time[:, bridge, None] + time[bridge], out=time)
        budget.count(2 * time.size)
        budget.check()
    return time
