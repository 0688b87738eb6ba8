"""The algorithms for tours."""

from __future__ import annotations

import math

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import PathParams, TourParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._labels.search import LabelSearch
from smsp._model.types import Floats, Ints
from smsp._problem.narrowing import has_own_releases
from smsp._problem.problem import Problem
from smsp._problem.traits import SHOP, WINDOWS, Trait
from smsp._tours.assignment import assign
from smsp._tours.branching import branch_and_cut
from smsp._tours.guide import guide_by_arcs
from smsp._tours.levels import by_time, by_weight
from smsp._tours.patching import patched_order
from smsp._tours.paths import close_along_paths
from smsp._tours.potentials import Potentials
from smsp._tours.tour import BYTES_PER_ARC, Tour

TOURS = WINDOWS | SHOP | Trait.TIES


def is_tour(problem: Problem) -> bool:
    return problem.costs_only_setups


def is_latency(problem: Problem) -> bool:
    return bool(problem.late_rate.any()) and not has_own_releases(problem)


def _assigned(run: Run, tour: Tour) -> tuple[Potentials, float, Floats] | None:
    """Raises the bound to that of the assignment, and offers its patched cycles. None once that has closed the run."""
    run.enter("bound")
    costs = tour.costs()
    np.fill_diagonal(costs, np.inf)
    if (assignment := assign(costs, run.budget)) is None:
        run.raise_bound(math.inf)
        return None
    potentials = Potentials.of_heads(costs, assignment[1])
    bound, reduced = potentials.bound(tour, run.ceiling)
    run.budget.count(10 * Work.python_step + 30 * costs.size)
    run.raise_bound(bound)
    run.offer_order(run.problem.keeping_precedences(patched_order(tour, assignment[0], run.budget)))
    return None if run.closed else (potentials, bound, reduced)


@algorithm(TOURS, needs=Trait.SETUPS, only=is_tour, proves=True)
def cut_subtours(run: Run) -> Steps:
    """With no schedule, `run` needs an `upper` that is not far above the costs."""
    problem = run.problem
    assert problem.setups is not None
    by_job = problem.has_deadlines or problem.precedences is not None
    nodes = len(problem) if by_job else problem.setups.time.shape[1]
    if nodes > TourParams.most_assigned:
        return
    yield Work.tour_arc * nodes**2
    with run.budget.holding(BYTES_PER_ARC * nodes**2):
        tour = Tour.of_families(problem, run.budget)
        if (assigned := _assigned(run, tour)) is not None and len(tour) <= TourParams.most_nodes:
            yield None
            yield from branch_and_cut(run, tour, assigned[0])


@algorithm(TOURS, needs=Trait.SETUPS, only=is_tour, proves=True)
def label_by_assignment(run: Run) -> Steps:
    """It needs no schedule."""
    jobs = len(run.problem)
    if jobs > TourParams.most_nodes:
        return
    yield Work.tour_arc * jobs**2
    with run.budget.holding(BYTES_PER_ARC * jobs**2):
        tour = Tour.of_jobs(run.problem, run.budget)
        if (assigned := _assigned(run, tour)) is not None:
            run.enter("dp")
            guide = guide_by_arcs(run.problem, tour, *assigned[1:], run.upper, run.budget)
            yield from LabelSearch(run, lambda _: guide).passes()


@algorithm(TOURS, needs=Trait.SETUPS, only=is_tour, proves=True)
def label_by_paths(run: Run) -> Steps:
    """With no schedule, `run` needs an `upper` that is not far above the costs."""
    problem, jobs = run.problem, len(run.problem)
    if jobs > TourParams.most_nodes:
        return
    yield 4 * Work.tour_arc * jobs**2
    with run.budget.holding(BYTES_PER_ARC * jobs**2):
        tour = Tour.of_jobs(problem, run.budget)
        if (assigned := _assigned(run, tour)) is None:
            return
        potentials, bound, reduced = assigned
        allowed = bound + reduced <= run.ceiling
        if tour.windows is None:
            levels = by_weight(problem, tour, allowed)
        else:
            tick = math.ceil(by_time(problem, tour, allowed, 1, run.budget).arcs / PathParams.timed_arcs)
            levels = by_time(problem, tour, allowed, max(tick, 1), run.budget)
        yield Work.path_arc * levels.arcs
        yield from close_along_paths(run, tour, levels, -(potentials.leaving + potentials.entering)[:-1])


@algorithm(TOURS & ~Trait.DEADLINES & ~Trait.BREAKS & ~Trait.WHOLE_JOBS, needs=Trait.SETUPS, only=is_latency, proves=True)
def label_by_weights(run: Run) -> Steps:
    """`run` must have a schedule."""
    problem, jobs = run.problem, len(run.problem)
    if jobs > TourParams.most_nodes:
        return
    yield Work.tour_arc * jobs**2
    with run.budget.holding(BYTES_PER_ARC * jobs**2):
        tour = Tour.of_jobs(problem, run.budget)
        levels = by_weight(problem, tour, tour.allowed)
        yield Work.path_arc * levels.arcs
        run.enter("bound")
        yield from close_along_paths(run, tour, levels, _latency_prices(problem, run.order))


def _latency_prices(problem: Problem, order: Ints) -> Floats:
    """About what each job adds to the cost of this order."""
    length, weight = (problem.setups_along(order) + problem.duration[order]).astype(float), problem.late_rate[order]
    prices = np.empty(len(order))
    prices[order] = -(weight * np.cumsum(length) + length * np.cumsum(weight[::-1])[::-1])
    return prices
