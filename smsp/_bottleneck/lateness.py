"""Minimises the largest lateness: a target for it turns every due date into a deadline."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, cycle

import numpy as np

from smsp._bottleneck.deadlines import meet_deadlines
from smsp._bottleneck.edges import preemptive_ends
from smsp._bottleneck.schrage import schrage_order
from smsp._bottleneck.windows import Windows, search_windows
from smsp._engine.run import Run
from smsp._heuristics.construct import dispatch_order, needs_filling, order_around
from smsp._model.types import Ints
from smsp._problem.narrowing import inherited_limits, narrow_windows, under_deadlines
from smsp._problem.problem import Problem
from smsp._problem.traits import CALENDAR, WINDOWS, Trait, algorithm

FIRST_EFFORT_PER_JOB = 1 << 13
# In eighths of the gap: halve it, try to prove the incumbent, then try to raise the bound.
_TARGETS = (4, 8, 1)


@algorithm(WINDOWS | Trait.BOTTLENECK | CALENDAR | Trait.PRECEDENCES, needs=Trait.BOTTLENECK, proves=True)
def solve_bottleneck(run: Run, exact: bool = True, assist: Callable[[Run, int, int], None] | None = None) -> None:
    """Finds a schedule and the preemptive bound, and if `exact` goes on until the two meet.

    `assist` gets each target that the search cannot settle, and the effort that the search was given.
    """
    problem = run.problem
    counted = np.flatnonzero(problem.late_rate > 0).astype(np.int64)
    run.raise_bound(int(problem.lateness(counted, problem.release[counted]).max()))
    never = problem.due.max() + problem.horizon
    last = inherited_limits(problem, np.where(problem.late_rate > 0, problem.due, never))
    due = Windows.of(replace(problem, latest=last))
    run.offer(problem.earliest_starts(_urgent_first(problem, due)))
    meet_deadlines(run)
    if run.closed:
        return

    run.raise_bound(_preemptive_bound(run, due.select(counted)))
    if problem.has_deadlines and not run.closed:
        run.offer(problem.earliest_starts(_urgent_first(problem, Windows.of(within_target(problem, run.lower)))))
        if needs_filling(problem) and run.starts is not None:
            order = run.order
            booked = order[under_deadlines(problem)[order]]
            run.offer(problem.earliest_starts(order_around(problem, _by_urgency(due), booked)))
    if exact:
        _close_gap(run, assist)


def within_target(problem: Problem, target: int) -> Problem:
    """The same jobs, with deadlines that allow no more lateness than this."""
    latest = np.where(problem.late_rate > 0, np.minimum(problem.latest, problem.last_starts(target)), problem.latest)
    return narrow_windows(replace(problem, latest=latest, has_deadlines=True))


def _urgent_first(problem: Problem, windows: Windows) -> Ints:
    if needs_filling(problem):
        return dispatch_order(problem, _by_urgency(windows), problem.release)
    return schrage_order(*windows)


def _by_urgency(windows: Windows) -> Ints:
    """Long jobs first leave short ones to fill the ends of the shifts."""
    return np.lexsort((-windows.duration, windows.deadline))


def _preemptive_bound(run: Run, due: Windows) -> int:
    _, end = preemptive_ends(*due, run.budget)
    if (breaks := run.problem.breaks) is not None:
        end = breaks.real(end - 1) + 1
    return int((end - due.deadline).max())


def _close_gap(run: Run, assist: Callable[[Run, int, int], None] | None) -> None:
    """A target that is too hard to settle is left for another, so that both bounds keep moving."""
    effort = FIRST_EFFORT_PER_JOB * len(run.problem)
    eighths = chain([0], cycle(_TARGETS))
    while not run.closed:
        run.checkpoint()
        target = run.lower + (run.ceiling - run.lower) * next(eighths) // 8
        order, conflict, _ = search_windows(run, within_target(run.problem, target), effort)
        if order is not None:
            run.offer(run.problem.earliest_starts(order))
        elif conflict is not None:
            run.raise_bound(target + 1)
        else:
            if assist is not None:
                assist(run, target, effort)
            if run.lower <= target < run.upper:
                effort *= 2
