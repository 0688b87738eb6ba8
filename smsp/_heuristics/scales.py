"""What annealing reads off a problem, so that it needs no settings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from smsp._engine.params import AnnealParams, SearchParams
from smsp._model.numbers import distinct
from smsp._model.types import Floats, Ints
from smsp._problem.narrowing import allowed_changes, has_own_releases, precedence_table
from smsp._problem.problem import Problem


class Scales(NamedTuple):
    """A typical `duration` and `setup`, and the real time that a unit of work takes, which is its `pace`.

    `wait` is what it costs to make a job wait for another.
    """

    duration: float
    setup: float
    pace: float
    wait: float
    setup_rate: int

    @classmethod
    def of(cls, problem: Problem) -> Scales:
        setup, pace, end = 0.0, 1.0, max(problem.earliest_end, 1)
        if (setups := problem.setups) is not None:
            # Users may forbid a change by making it very long, so the longest do not count in full.
            times = setups.time[(setups.time > 0) & (setups.time <= problem.horizon)]
            setup = float(np.minimum(times, 2 * np.median(times)).mean()) if len(times) else 0
        if problem.breaks is not None:
            pace = float(problem.breaks.real(np.array([end]))[0]) / end
        duration = max(float(problem.duration.mean()), setup / 2, 1)
        wait = float((problem.late_rate * pace * duration + problem.late_fee).mean())
        if problem.table is not None and not wait:
            wait = (
                float((problem.table.max(axis=1) / np.maximum(problem.latest - problem.release + 1, 1)).mean())
                * duration
            )
        if problem.skip_cost is not None and not wait:
            wait = float(problem.skip_cost[problem.is_optional].mean())
        return cls(duration, setup, pace, wait, 0 if setups is None else setups.rate)

    @property
    def rate(self) -> float:
        """What a unit of time costs one job and its setup. It is above 0."""
        return self.wait / self.duration + self.setup_rate or 1


class Slopes:
    """What the jobs of a schedule save by starting earlier. Everything is by place."""

    def __init__(self, problem: Problem, order: Ints, starts: Ints) -> None:
        is_late = (starts > problem.last_starts()[order]) & (problem.table is None)
        self._rate, floors = (problem.late_rate[order] * is_late).astype(float), problem.release[order]
        if (breaks := problem.breaks) is not None:
            last_break = np.append(0, breaks.at)[np.searchsorted(breaks.at, starts, side="right")]
            floors = np.maximum(floors, last_break * breaks.whole[order])
        self._is_held = (starts == problem.release[order]) | (~is_late & (problem.early_rate[order] > 0))
        self._slack = np.where(self._is_held, 0, starts - floors)

    def prices(self) -> Floats:
        """The rates of the late jobs from each place on, up to the first that waits. The last price is for the end."""
        rates = np.append(np.cumsum(self._rate[::-1])[::-1], 0)
        return np.asarray(rates - np.maximum.accumulate(np.append(rates[:-1] * self._is_held, 0)[::-1])[::-1])

    def least_saving(self, place: int, advance: int) -> float:
        """For each unit by which the jobs from this place on may start earlier, up to `advance`."""
        behind = slice(place, place + AnnealParams.most_jobs_behind)
        return (
            float((self._rate[behind] * np.minimum.accumulate(self._slack[behind].clip(max=advance))).sum()) / advance
        )


def nearest_families(problem: Problem) -> NDArray[np.intc]:
    """As `Chain` takes them. Their number is a power of 2, and larger where a family has few jobs of its own."""
    if problem.setups is None:
        return np.zeros((2, 1, 1), dtype=np.intc)
    time, sizes = problem.setups.time[:-1], np.bincount(problem.setups.family, minlength=problem.setups.time.shape[1])
    families = int(np.count_nonzero(sizes))
    count = AnnealParams.near_families[len(problem) < AnnealParams.large_family * families]
    count = min(count, 1 << (families.bit_length() - 1))
    # A family with no job is of no use, and one with a single job of none to itself.
    barred = (sizes == 0) | np.diag(sizes == 1)
    return np.stack([_least_first(np.where(barred, np.inf, matrix), count) for matrix in (time.T, time)])


def has_own_setups(problem: Problem) -> bool:
    """Whether most jobs are alone in their family, and all pairs can be listed."""
    if problem.setups is None or len(problem) > SearchParams.most_paired_jobs:
        return False
    return 2 * len(distinct(problem.setups.family)) > len(problem)


def is_tour(problem: Problem) -> bool:
    """Whether jobs with setups of their own have no dates, so that the changes between them decide."""
    if not has_own_setups(problem) or problem.has_deadlines or problem.bottleneck or problem.skip_cost is not None:
        return False
    return problem.costs_only_setups or (problem.is_linear and problem.breaks is None and not has_own_releases(problem))


def changes_decide(problem: Problem) -> bool:
    """As `is_tour`, but a problem that costs only its setups may have windows."""
    return is_tour(problem) or (problem.costs_only_setups and has_own_setups(problem))


def nearest_followers(problem: Problem) -> NDArray[np.intc] | None:
    """As `Near` has them, by the setup beyond the follower's least. None may come where precedences forbid it."""
    if not has_own_setups(problem):
        return None
    added = np.where(allowed_changes(len(problem), precedence_table(problem)), _added_setups(problem), np.inf)
    count = SearchParams.followers_in_tours if problem.costs_only_setups else SearchParams.followers
    followers = _least_first(added, min(count, len(problem)))
    return np.where(np.take_along_axis(added, followers, axis=1) < np.inf, followers, -1).astype(np.intc)


def typical_change(problem: Problem, followers: NDArray[np.intc]) -> float:
    """What a job's setup adds if one of its near followers takes the place of the nearest."""
    added = np.take_along_axis(_added_setups(problem), followers, axis=1)[:, : SearchParams.typical_rank]
    added = (added - added[:, :1])[(followers[:, : SearchParams.typical_rank] >= 0) & (added <= problem.horizon)]
    # Users may forbid a change by making it very long, so the longest do not count in full.
    return float(np.minimum(added, 10 * np.median(added[added > 0])).mean()) if added.any() else 1


def _added_setups(problem: Problem) -> Ints:
    assert problem.setups is not None
    return np.pad(problem.setups.among(problem.setups.family) - problem.least_setups, ((0, 0), (0, 1)))


def _least_first(matrix: Floats, count: int) -> NDArray[np.intc]:
    """The columns of the least entries of each row. Sorting whole rows would take seconds for thousands of families."""
    last = np.partition(matrix, count - 1, axis=1)[:, count - 1 : count]
    is_tied = matrix == last
    is_tied &= is_tied.cumsum(axis=1, dtype=np.intc) <= count - (matrix < last).sum(axis=1, keepdims=True)
    columns = np.nonzero((matrix < last) | is_tied)[1].reshape(-1, count)
    ranks = np.argsort(np.take_along_axis(matrix, columns, axis=1), axis=1, kind="stable")
    return np.take_along_axis(columns, ranks, axis=1).astype(np.intc)
