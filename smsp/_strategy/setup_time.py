"""Solves for the least setup time alone, and says what that means for a problem with other costs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from smsp._engine.params import Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, until
from smsp._heuristics.batching import by_deadline, offer_batched
from smsp._problem.narrowing import has_own_releases
from smsp._problem.problem import Problem
from smsp._problem.traits import Trait
from smsp._setups.least import question_of, room_for_setups
from smsp._strategy.questions import bound_by_work
from smsp._tours.condensing import condensed


def is_bare_tour(problem: Problem) -> bool:
    """Whether every order is feasible, and the one with the least setup time is the best."""
    if problem.setups is None or problem.has_deadlines:
        return False
    if not problem.bottleneck:
        return problem.costs_only_setups
    ends_together = problem.late_rate.all() and not np.ptp(problem.due + problem.duration)
    return bool(ends_together and Trait.WHOLE_JOBS not in problem.traits and not has_own_releases(problem))


def setup_time_counts(problem: Problem) -> bool:
    return problem.setups is not None and (problem.bottleneck or problem.setups.rate > 0)


def tour_families(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """Drops the windows, and then most jobs of each family."""
    problem = run.problem
    assert problem.setups is not None
    yield Work.tour_arc * problem.setups.time.size
    bare = condensed(problem, run.budget)
    if problem.costs_only_setups and problem.has_deadlines and len(bare.problem) == len(problem):
        return
    priority = np.argsort(by_deadline(problem)) if problem.has_deadlines else problem.release
    if not (problem.is_linear or problem.costs_only_setups):
        priority = np.argsort(problem.by_rank)
    tour = _derive(
        run, bare.problem, bare.inner_setups, lambda tour: run.offer_order(bare.spread(tour.order, priority))
    )
    if run.starts is not None:
        tour.offer_order(np.argsort(np.unique(bare.proxy[run.order], return_index=True)[1]))
    offer_batched(tour)
    yield from _bound_by(run, tour, bare.inner_setups, solve)


def tour_within_windows(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """Drops the jobs' own costs. `run` must have a schedule."""
    yield Work.tour_arc * len(run.problem) ** 2
    tour = _derive(run, question_of(run.problem), 0, run.adopt_order)
    tour.offer_order(run.order)
    yield from _bound_by(run, tour, 0, solve)


def _derive(run: Run, tour: Problem, more_setups: int, on_schedule: Callable[[Run], object]) -> Run:
    """Every schedule of `run` has `more_setups` than some schedule of the tour."""
    assert run.problem.setups is not None
    rate = run.problem.setups.rate

    def on_bound(lower: int) -> None:
        run.raise_bound_in_parts(setups=rate * (more_setups + lower))

    return run.derive(tour, on_schedule=on_schedule, on_bound=None if run.problem.bottleneck else on_bound)


def _bound_by(run: Run, tour: Run, more_setups: int, solve: Callable[[Run], Steps]) -> Steps:
    """Until no bound on the tour could raise that of `run`."""
    problem, bounded = run.problem, 0
    assert problem.setups is not None
    rate = problem.setups.rate
    if not problem.bottleneck:
        yield from until(lambda: rate * (more_setups + tour.upper) + run.job_cost_bound <= run.lower, solve(tour))
        return
    steps = until(lambda: more_setups + tour.upper <= room_for_setups(question_of(problem, run.lower)), solve(tour))
    for work_ahead in steps:
        if tour.lower > bounded:
            bound_by_work(run, more_setups + (bounded := tour.lower))
        yield work_ahead
    bound_by_work(run, more_setups + tour.lower)
