"""Minimises the largest lateness: a target for it turns every due date into a deadline."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, cycle

import numpy as np

from smsp._bottleneck.edges import preemptive_ends
from smsp._bottleneck.windows import Windows, fit_windows
from smsp._engine.algorithm import algorithm
from smsp._engine.params import ChooserParams
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo, until, within
from smsp._heuristics.construct import dispatch_order, needs_filling, order_around
from smsp._heuristics.repair import repaired
from smsp._model.types import Ints
from smsp._problem.narrowing import inherited_limits, narrow_windows, under_deadlines
from smsp._problem.problem import SKIPPED, Problem
from smsp._problem.traits import CALENDAR, WINDOWS, Trait

_WITHOUT_LAGS = WINDOWS | Trait.BOTTLENECK | CALENDAR | Trait.PRECEDENCES
_SUPPORTED = _WITHOUT_LAGS | Trait.LAGS


@algorithm(_SUPPORTED, needs=Trait.BOTTLENECK)
def offer_by_schrage(run: Run) -> None:
    problem = run.problem
    run.raise_bound(problem.value(problem.release))
    run.offer(problem.earliest_starts(_urgent_first(problem, _due_windows(problem))))


@algorithm(_SUPPORTED, needs=Trait.BOTTLENECK)
def bound_lateness(run: Run) -> None:
    """The preemptive bound, and schedules that aim at it within the deadlines. `run` must have a schedule."""
    problem, due = run.problem, _due_windows(run.problem)
    run.raise_bound(_preemptive_bound(run, due.select(np.flatnonzero(problem.late_rate > 0))))
    if problem.has_deadlines and not run.closed:
        run.offer(problem.earliest_starts(_urgent_first(problem, Windows.of(within_target(problem, run.lower)))))
        if needs_filling(problem):
            order = run.order
            booked = order[under_deadlines(problem)[order]]
            run.offer(problem.earliest_starts(order_around(problem, _by_urgency(due), booked)))


@algorithm(_WITHOUT_LAGS, needs=Trait.BOTTLENECK, proves=True)
def close_by_carlier(run: Run) -> Steps:
    """`run` must have a schedule."""
    return close_by_targets(run, _fit_target)


@algorithm(_SUPPORTED, needs=Trait.BOTTLENECK | Trait.LAGS)
def bound_by_carlier(run: Run) -> Steps:
    """It sees lags only in the windows, and ends with the first target that those let the jobs meet."""
    return close_by_targets(run, _fit_target)


def close_by_targets(run: Run, settle: Callable[[Run, int], Steps]) -> Steps:
    """`settle` finds a schedule within a target or raises the bound above it, unless it gives up.

    A target that takes too long is left for another, with twice the work, so that both bounds keep moving.
    """

    def attempt(target: int) -> StepsTo[bool]:
        yield from until(lambda: not run.lower <= target < run.upper, settle(run, target))
        return True

    run.raise_bound(run.problem.value(np.where(run.problem.is_optional, SKIPPED, run.problem.release)))
    work = ChooserParams.target_work_per_job * len(run.problem)
    for eighths in chain([0], cycle(ChooserParams.target_eighths)):
        yield None
        target = run.lower + (run.ceiling - run.lower) * eighths // 8
        has_ended = yield from within(run.budget, work, attempt(target))
        if run.closed or (has_ended and run.lower <= target < run.upper):
            return
        work *= 1 if has_ended else 2


def _fit_target(run: Run, target: int) -> Steps:
    order, _ = yield from fit_windows(run, within_target(run.problem, target))
    if order is None:
        run.raise_bound(target + 1)
    else:
        run.offer(run.problem.earliest_starts(order))
        if run.problem.lags is not None:
            run.offer_order(repaired(run.problem, order))


def _due_windows(problem: Problem) -> Windows:
    never = problem.due.max() + problem.horizon
    return Windows.of(
        replace(problem, latest=inherited_limits(problem, np.where(problem.late_rate > 0, problem.due, never)))
    )


def latest_within(problem: Problem, target: int) -> Ints:
    """The last starts that allow no more lateness than this."""
    return np.where(problem.late_rate > 0, np.minimum(problem.latest, problem.last_starts(target)), problem.latest)


def within_target(problem: Problem, target: int) -> Problem:
    return narrow_windows(replace(problem, latest=latest_within(problem, target), has_deadlines=True))


def _urgent_first(problem: Problem, windows: Windows) -> Ints:
    if needs_filling(problem):
        return repaired(problem, dispatch_order(problem, _by_urgency(windows), problem.release))
    return windows.schrage_order()


def _by_urgency(windows: Windows) -> Ints:
    """Long jobs first leave short ones to fill the ends of the shifts."""
    return np.lexsort((-windows.duration, windows.deadline))


def _preemptive_bound(run: Run, due: Windows) -> int:
    _, end = preemptive_ends(*due, run.budget)
    if (breaks := run.problem.breaks) is not None:
        end = breaks.real(end - 1) + 1
    return int((end - due.deadline).max())
