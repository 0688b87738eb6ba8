"""A first goal and a second one on one clock, and the problems in which the second is sought among the first's ties."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import Flags, Ints
from smsp._problem.allowances import least_costs, starts_within
from smsp._problem.narrowing import narrow_windows
from smsp._problem.problem import MANDATORY, Problem
from smsp._problem.scaling import worst_job_costs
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
        least = least_costs(self.first)
        return self._within(least + (self.limit - least.sum()))

    @cached_property
    def has_flat_costs(self) -> bool:
        """Whether, in the relaxed windows, the jobs' own first costs no longer matter."""
        if self.first.skip_cost is not None:
            return False
        first = _in_windows_of(self.relaxed, self.first)
        return first.bottleneck or bool((_most_costs(first) == least_costs(first)).all())

    @property
    def is_relaxed_exactly(self) -> bool:
        return self.has_flat_costs and not self.setup_rate

    def running(self, jobs: Ints, starts: Ints) -> Goals:
        """For these jobs alone, which are those that the `starts` of a tie run."""
        first = self.first.running(jobs)
        return Goals(first, self.second.running(jobs), first.value(starts[jobs], np.arange(len(jobs))))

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
            surcharge=Surcharge.of_flow(second.late_rate, second.due) if second.late_rate.any() else second.surcharge,
        )
        if weighted.skip_cost is not None and second.skip_cost is not None:
            weighted = replace(
                weighted, skip_cost=np.where(first.is_optional, weighted.skip_cost + second.skip_cost, MANDATORY)
            )
        return weighted if weighted.table is None else tabulated(weighted)

    def _within(self, allowance: Ints) -> Problem:
        first = self.first
        if first.bottleneck:
            release, latest = first.release, np.where(first.late_rate > 0, first.last_starts(self.limit), first.latest)
        else:
            release, latest = starts_within(first, allowance)
        release, latest = np.maximum(release, first.release), np.minimum(latest, first.latest)
        has_deadlines = first.has_deadlines or bool((latest < first.latest).any())
        return narrow_windows(replace(self.second, release=release, latest=latest, has_deadlines=has_deadlines))


def tabulated(problem: Problem) -> Problem:
    """The same costs, surcharge included, as a table."""
    table, zeros = np.zeros((len(problem), problem.horizon + 1), dtype=np.int64), np.zeros_like(problem.due)
    for job in range(len(problem)):
        table[job, problem.window(job)] = problem.window_costs(job)
    problem = replace(problem, due_span=None)
    return replace(problem, due=zeros, late_rate=zeros, early_rate=zeros, late_fee=zeros, table=table, surcharge=None)


def never_earlier(problem: Problem, held: Flags) -> Problem:
    """For a problem that counts moves: the `held` jobs wait for their planned starts, so that to move is to be late."""
    assert problem.surcharge is not None
    release = np.where(held, problem.surcharge.planned, problem.release)
    due = problem.due + problem.lateness(np.arange(len(problem)), release)
    return narrow_windows(replace(problem, release=release, due=due, late_fee=held.astype(np.int64), surcharge=None))


def _in_windows_of(other: Problem, problem: Problem) -> Problem:
    return replace(problem, release=other.release, latest=other.latest, has_deadlines=other.has_deadlines)


def _most_costs(problem: Problem) -> Ints:
    if problem.table is not None:
        return np.array([problem.window_costs(job).max() for job in range(len(problem))])
    jobs = np.arange(len(problem))
    return np.maximum(problem.costs(jobs, problem.release), problem.costs(jobs, problem.latest))


def _most_setups(problem: Problem) -> int:
    return 0 if problem.setups is None else len(problem) * int(problem.setups.time.max())


def _worst_cost(problem: Problem) -> int:
    """More than any schedule's, even if it leaves the windows."""
    setups = 0 if problem.setups is None else problem.setups.rate * _most_setups(problem)
    return worst_job_costs(problem) + setups + len(problem)


def _fitting(weight: int, weighed: int, beside: Problem) -> int:
    return weight if beside.is_wide else min(weight, max(MAX_TOTAL - 1 - _worst_cost(beside), 0) // max(weighed, 1))
