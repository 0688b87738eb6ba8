"""Solves for the least setup time alone, and says what that means for a problem with other costs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smsp._engine.params import Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, until
from smsp._heuristics.batching import by_deadline, offer_batched
from smsp._heuristics.improver import search_locally
from smsp._problem.narrowing import has_own_releases
from smsp._problem.problem import Problem
from smsp._problem.traits import WINDOWS, Rule, Trait
from smsp._setups.least import question_of, room_for_setups
from smsp._strategy.questions import bound_by_work
from smsp._tours.condensing import Condensed, condensed

_NEVER_IDLE = Rule(WINDOWS | Trait.BOTTLENECK | Trait.BREAKS | Trait.PRECEDENCES | Trait.SETUPS | Trait.TIES)


def is_bare_tour(problem: Problem) -> bool:
    """Whether every order is feasible, and the one with the least setup time is the best."""
    if problem.setups is None or problem.has_deadlines:
        return False
    if not problem.bottleneck:
        return problem.costs_only_setups
    ends_together = problem.late_rate.all() and not np.ptp(problem.due + problem.duration)
    return bool(ends_together and _NEVER_IDLE.applies(problem) and not has_own_releases(problem))


def setup_time_counts(problem: Problem) -> bool:
    return problem.setups is not None and (problem.bottleneck or problem.setups.rate > 0)


def tour_families(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """Drops the windows, and then most jobs of each family."""
    problem = run.problem
    yield _work_to_condense(problem)
    bare = condensed(problem, run.budget)
    if not (problem.costs_only_setups and problem.has_deadlines and len(bare.problem) == len(problem)):
        yield from _bound_by(run, _tour_of(run, bare, is_relaxation=True), bare.inner_setups, solve)


def tour_unordered_families(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """Also drops the precedences, which can keep many jobs of a family apart."""
    yield _work_to_condense(run.problem)
    bare = condensed(replace(run.problem, precedences=None), run.budget)
    yield from _bound_by(run, _tour_of(run, bare, is_relaxation=True), bare.inner_setups, solve)


def search_whole_batches(run: Run) -> Steps:
    """Local search in which the jobs that nothing tells apart stay together."""
    yield _work_to_condense(run.problem)
    bare = condensed(run.problem, run.budget, keeps_shortcuts=False)
    if 2 * len(bare.problem) <= len(run.problem):
        yield from search_locally.steps(_tour_of(run, bare, is_relaxation=False))


def _work_to_condense(problem: Problem) -> float:
    assert problem.setups is not None
    return Work.tour_arc * problem.setups.time.size + Work.numpy_job * len(problem)


def _tour_of(run: Run, bare: Condensed, *, is_relaxation: bool) -> Run:
    problem = run.problem
    priority = np.argsort(by_deadline(problem)) if problem.has_deadlines else problem.release
    if not (problem.is_linear or problem.costs_only_setups):
        priority = np.argsort(problem.by_rank)

    def spread(tour: Run) -> None:
        run.offer_order(problem.keeping_precedences(bare.spread(tour.order, priority)))

    on_bound = _bounding(run, bare.inner_setups) if is_relaxation else None
    tour = run.derive(bare.problem, on_schedule=spread, on_bound=on_bound)
    if run.starts is not None:
        tour.offer_order(np.argsort(np.unique(bare.proxy[run.order], return_index=True)[1]))
    offer_batched(tour)
    return tour


def tour_within_windows(run: Run, solve: Callable[[Run], Steps]) -> Steps:
    """Drops the jobs' own costs. `run` must have a schedule."""
    yield Work.tour_arc * len(run.problem) ** 2
    tour = run.derive(question_of(run.problem), on_schedule=run.adopt_order, on_bound=_bounding(run, 0))
    tour.offer_order(run.order)
    yield from _bound_by(run, tour, 0, solve)


def _bounding(run: Run, more_setups: int) -> Callable[[int], None] | None:
    """For a tour such that every schedule of `run` has `more_setups` than one of its own. Only a sum is bounded so."""
    assert run.problem.setups is not None
    rate = run.problem.setups.rate
    return (
        None if run.problem.bottleneck else lambda lower: run.raise_bound_in_parts(setups=rate * (more_setups + lower))
    )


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
