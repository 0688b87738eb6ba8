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
    tour = run.derive(bare.problem, on_schedule=lambda tour: run.offer_order(bare.spread(tour.order, priority)))
    if run.starts is not None:
        tour.offer_order(np.argsort(np.unique(bare.proxy[run.order], return_index=True)[1]))
    offer_batched(tour)
    yield from _bound_by(run, tour, bare.inner_setups, solve)


def tour_within_windows(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """Drops the jobs' own costs. `run` must have a schedule."""
    yield Work.tour_arc * len(run.problem) ** 2
    tour = run.derive(question_of(run.problem), on_schedule=run.adopt_order)
    tour.offer_order(run.order)
    yield from _bound_by(run, tour, 0, solve)


def _bound_by(run: Run, tour: Run, more_setups: int, solve: Callable[[Run], Steps]) -> Steps:
    """Every schedule of `run` has `more_setups` than some schedule of `tour`."""
    problem, passed_on = run.problem, -1
    assert problem.setups is not None
    rate = problem.setups.rate

    def is_spent() -> bool:
        most = more_setups + tour.upper
        if problem.bottleneck:
            return most <= room_for_setups(question_of(problem, run.lower))
        return rate * most + run.job_cost_bound <= run.lower

    def pass_on() -> None:
        nonlocal passed_on
        if tour.lower > passed_on:
            passed_on = tour.lower
            if problem.bottleneck:
                bound_by_work(run, more_setups + tour.lower)
            else:
                run.raise_bound_in_parts(setups=rate * (more_setups + tour.lower))

    for work_ahead in until(is_spent, solve(tour)):
        pass_on()
        yield work_ahead
    pass_on()
