"""A first goal and a second one on one clock, and the problems in which the second is sought among the first's ties."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import BigInts, Flags, Ints
from smsp._problem.narrowing import narrow_windows
from smsp._problem.problem import Problem
from smsp._problem.scaling import spans
from smsp._problem.surcharge import Surcharge


@dataclass(frozen=True, eq=False)
class Goals:
    """The two problems differ only in their costs. A *tie* is a schedule whose first cost is at most `limit`."""

    first: Problem
    second: Problem
    limit: int

    def value(self, starts: Ints, order: Ints) -> tuple[int, int]:
        return self.first.value(starts, order), self.second.value(starts, order)

    @property
    def setup_rate(self) -> int:
        """Of the first goal."""
        return 0 if self.first.setups is None else self.first.setups.rate

    @cached_property
    def relaxed(self) -> Problem:
        """The second problem, in windows that hold every tie: a job costs no more than the others' least leave."""
        least = _least_costs(self.first)
        return self._within(least + (self.limit - least.sum()))

    @cached_property
    def has_flat_costs(self) -> bool:
        """Whether, in the relaxed windows, the jobs' own first costs no longer matter."""
        first = _in_windows_of(self.relaxed, self.first)
        return first.bottleneck or bool((_most_costs(first) == _least_costs(first)).all())

    @property
    def is_relaxed_exactly(self) -> bool:
        return self.has_flat_costs and not self.setup_rate

    def restricted(self, starts: Ints) -> Problem:
        """The second problem, in windows in which no job has a higher first cost than it has now."""
        return self._within(self.first.costs(np.arange(len(starts)), starts))

    def with_first_setups(self, problem: Problem, weight: int) -> Problem:
        """Adds what the setups cost the first goal, so many times if there is room, to a sum."""
        if problem.setups is None or problem.bottleneck or not self.setup_rate:
            return problem
        weight = _fitting(weight, self.setup_rate * _most_setups(problem), problem)
        return replace(problem, setups=replace(problem.setups, rate=weight * self.setup_rate + problem.setups.rate))

    def weighted(self, weight: int) -> Problem:
        """The second cost, which must be a sum, plus the first so many times or as often as there is room for.

        If the weight is above the second cost of some tie, the best schedule is the best for both goals in turn.
        """
        second = self.relaxed
        if self.has_flat_costs:
            return self.with_first_setups(second, weight)
        first = _in_windows_of(second, self.first)
        weight = _fitting(weight, _worst_cost(first), second)
        weighted = replace(
            first.with_job_costs_times(weight),
            setups=second.setups and replace(second.setups, rate=weight * self.setup_rate + second.setups.rate),
            surcharge=Surcharge.of_flow(second.late_rate) if second.late_rate.any() else second.surcharge,
        )
        return weighted if weighted.table is None else tabulated(weighted)

    def _within(self, allowance: Ints) -> Problem:
        first = self.first
        if first.bottleneck:
            release, latest = first.release, np.where(first.late_rate > 0, first.last_starts(self.limit), first.latest)
        else:
            release, latest = _starts_within(first, allowance)
        release, latest = np.maximum(release, first.release), np.minimum(latest, first.latest)
        has_deadlines = first.has_deadlines or bool((latest < first.latest).any())
        return narrow_windows(replace(self.second, release=release, latest=latest, has_deadlines=has_deadlines))


def tabulated(problem: Problem) -> Problem:
    """The same costs, surcharge included, as a table."""
    table, zeros = np.zeros((len(problem), problem.horizon + 1), dtype=np.int64), np.zeros_like(problem.due)
    for job in range(len(problem)):
        table[job, problem.window(job)] = problem.window_costs(job)
    return replace(problem, due=zeros, late_rate=zeros, early_rate=zeros, late_fee=zeros, table=table, surcharge=None)


def never_earlier(problem: Problem, held: Flags) -> Problem:
    """For a problem that counts moves: the `held` jobs wait for their planned starts, so that to move is to be late."""
    assert problem.surcharge is not None
    release = np.where(held, problem.surcharge.planned, problem.release)
    due = problem.due + problem.lateness(np.arange(len(problem)), release)
    return narrow_windows(replace(problem, release=release, due=due, late_fee=held.astype(np.int64), surcharge=None))


def _in_windows_of(other: Problem, problem: Problem) -> Problem:
    return replace(problem, release=other.release, latest=other.latest, has_deadlines=other.has_deadlines)


def _starts_within(problem: Problem, allowance: Ints) -> tuple[Ints, Ints]:
    """Each job's first and last start that costs no more. Some start does."""
    if problem.table is not None:
        fitting = (problem.window(job)[problem.window_costs(job) <= allowance[job]] for job in range(len(problem)))
        first, last = np.array([starts[[0, -1]] for starts in fitting]).T
        return first, last
    never = spans(problem).astype(problem.due.dtype)

    def reach(allowed: Ints, rate: Ints) -> Ints:
        return np.where(rate > 0, np.minimum(allowed // np.maximum(rate, 1), never), never)

    late = np.where(allowance >= problem.late_fee, reach(allowance - problem.late_fee, problem.late_rate), 0)
    return problem.last_starts(-reach(allowance, problem.early_rate) - 1) + 1, problem.last_starts(late)


def _least_costs(problem: Problem) -> Ints:
    if problem.table is not None:
        return np.array([problem.window_costs(job).min() for job in range(len(problem))])
    jobs, on_time = np.arange(len(problem)), problem.last_starts()
    return np.minimum(*(problem.costs(jobs, np.clip(on_time + k, problem.release, problem.latest)) for k in (0, 1)))


def _most_costs(problem: Problem) -> Ints:
    if problem.table is not None:
        return np.array([problem.window_costs(job).max() for job in range(len(problem))])
    jobs = np.arange(len(problem))
    return np.maximum(problem.costs(jobs, problem.release), problem.costs(jobs, problem.latest))


def _most_setups(problem: Problem) -> int:
    return 0 if problem.setups is None else len(problem) * int(problem.setups.time.max())


def _worst_cost(problem: Problem) -> int:
    """More than any schedule's, even if it leaves the windows."""
    rates: BigInts = np.maximum(problem.late_rate, problem.early_rate) * spans(problem) + problem.late_fee
    table = 0 if problem.table is None else int(problem.table.max(axis=1).sum())
    setups = 0 if problem.setups is None else problem.setups.rate * _most_setups(problem)
    return int(rates.sum()) + table + setups + len(problem)


def _fitting(weight: int, weighed: int, beside: Problem) -> int:
    return weight if beside.is_wide else min(weight, max(MAX_TOTAL - 1 - _worst_cost(beside), 0) // max(weighed, 1))
