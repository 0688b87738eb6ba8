"""Relaxations that keep only the setups that no order can avoid."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._bottleneck.lateness import latest_within
from smsp._bounds.quick import bound_quickly
from smsp._capacity.pricing import Prices
from smsp._engine.algorithm import algorithm
from smsp._engine.run import Run
from smsp._heuristics.repair import repaired
from smsp._model.numbers import distinct
from smsp._model.types import Ints
from smsp._problem.lags import Lags
from smsp._problem.narrowing import with_empty_windows
from smsp._problem.problem import MANDATORY, Problem
from smsp._problem.shop import Setups, shortest_ways
from smsp._problem.traits import SELECTIVE_SUMS, Trait
from smsp._runtime.budget import Budget


@algorithm(SELECTIVE_SUMS, needs=Trait.SETUPS)
def bound_by_least_setups(run: Run) -> None:
    bound_quickly(_relaxed(run))


def prices_for(run: Run) -> Prices:
    """Prices of time for any run that has a schedule. They see only the least setups."""
    return Prices(run if run.problem.setups is None else _relaxed(run))


def _relaxed(run: Run) -> Run:
    problem = run.problem
    assert problem.setups is not None
    assert run.starts is not None
    if problem.skip_cost is None:
        run.raise_bound_in_parts(setups=problem.setups.rate * least_total_setup(problem))
    relaxed = run.derive(
        with_least_setups(problem),
        on_schedule=lambda found: run.offer_order(repaired(problem, found.order)),
        on_bound=lambda lower: run.raise_bound_in_parts(jobs=lower),
    )
    relaxed.offer(run.starts + (problem.duration - relaxed.problem.duration) * problem.runs(run.starts))
    return relaxed


def with_least_setups(problem: Problem) -> Problem:
    """The problem with no setups or precedences, in which each job begins with its least setup."""
    relaxed = with_empty_windows(_lengthened(problem, problem.least_setups * (problem.table is None)))
    breaks = problem.breaks and replace(problem.breaks, whole=np.zeros_like(problem.breaks.whole))
    return replace(relaxed, breaks=breaks, precedences=None, setups=None, lags=None)


def with_inner_setups(problem: Problem) -> tuple[Problem, int]:
    """A relaxation in which each job begins with the setup that it needs even within its family, and what those cost.

    It has no family without a job.
    """
    if problem.setups is None:
        return problem, 0
    families, first, family, sizes = np.unique(
        problem.setups.family, return_index=True, return_inverse=True, return_counts=True
    )
    inner = problem.least_setups[first] * (sizes > 1) * (problem.table is None)
    time = np.maximum(problem.setups.among(families) - inner, 0)
    relaxed = _lengthened(problem, inner[family]) if inner.any() else problem
    lags = problem.lags and Lags.of(
        problem.lags.leader, problem.lags.follower, problem.lags.time * (inner[family[problem.lags.follower]] == 0)
    )
    relaxed = replace(relaxed, setups=Setups(family, time, problem.setups.rate), lags=lags)
    return with_empty_windows(relaxed), problem.setups.rate * int(inner[family[~problem.is_optional]].sum())


def without_other_jobs(problem: Problem, jobs: Ints, budget: Budget) -> Problem:
    """A relaxation on some jobs alone. A setup is the shortest way between its families, as others may lie between."""
    if problem.setups is None:
        return problem.select(jobs)
    time = shortest_ways(problem.setups.time, distinct(problem.setups.family), budget)
    return replace(problem, setups=replace(problem.setups, time=time, release=None)).select(jobs)


def with_detours(problem: Problem) -> Problem:
    """A job that is left out might have shortened the way between two others, so each setup takes the shortest."""
    assert problem.setups is not None
    time = problem.setups.time
    for family in np.unique(problem.setups.family).tolist():
        shortest = problem.duration[problem.setups.family == family].min()
        time = np.minimum(time, time[:, [family]] + shortest + time[family])
    return replace(problem, setups=replace(problem.setups, time=time, release=None))


def _lengthened(problem: Problem, lead: Ints) -> Problem:
    """Each job begins so much sooner, and ends as it did.

    A break within the lead can only make the job seem earlier, so with breaks earliness costs nothing here.
    """
    return replace(
        problem,
        duration=problem.duration + lead,
        release=np.maximum(problem.release - lead, 0),
        latest=problem.latest - lead,
        due=problem.due - lead,
        early_rate=problem.early_rate * (problem.breaks is None),
        breaks=problem.breaks and replace(problem.breaks, whole=problem.breaks.whole & (lead == 0)),
    )


def least_total_setup(problem: Problem) -> int:
    """Every job has its least setup, and one of each family comes from elsewhere."""
    assert problem.setups is not None
    (families, first), least = np.unique(problem.setups.family, return_index=True), problem.least_setups
    return int(least.sum() + (problem.setups.changes(families).min(axis=0) - least[first]).sum())


def question_of(problem: Problem, target: int | None = None) -> Problem:
    """Costs only the setup time, which steers the search, and which the windows leave only so much room for.

    A `target` for the largest lateness turns every due date into a deadline.
    """
    latest, zeros = problem.latest if target is None else latest_within(problem, target), np.zeros_like(problem.latest)
    setups = problem.setups and replace(problem.setups, rate=1)
    skip_cost = None if problem.skip_cost is None else np.where(problem.is_optional, 0, MANDATORY)
    return Problem(
        problem.duration, problem.release, latest, zeros, zeros, zeros, zeros, has_deadlines=True,
        breaks=problem.breaks, precedences=problem.precedences, setups=setups, lags=problem.lags, skip_cost=skip_cost,
    )  # fmt: skip


def room_for_setups(question: Problem) -> int:
    return question.horizon - int(question.duration[~question.is_optional].sum())
