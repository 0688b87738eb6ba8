"""The algorithms for tours. With no schedule, a run that is a sum needs an `upper` that is not far above its costs."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import PathParams, TourParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, until
from smsp._heuristics.scales import has_own_setups
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.narrowing import has_own_releases
from smsp._problem.problem import Problem
from smsp._problem.traits import SHOP, WINDOWS, Trait
from smsp._tours.assignment import assign
from smsp._tours.branching import branch_and_cut
from smsp._tours.guide import graph_of_arcs
from smsp._tours.levels import Levels, by_time, by_weight
from smsp._tours.patching import patched_order
from smsp._tours.paths import PathProof
from smsp._tours.potentials import Potentials
from smsp._tours.task import Task
from smsp._tours.tour import BYTES_PER_ARC, Tour

# Due dates may be there, as long as no job can miss one.
_TOURS = WINDOWS | SHOP | Trait.TIES | Trait.TARDINESS | Trait.FEES
_UNTIMED = Trait.RELEASES | Trait.INSTANTS | Trait.PRECEDENCES | Trait.SETUPS | Trait.TIES


def _costs_only_setups(problem: Problem) -> bool:
    return problem.costs_only_setups


def _suits_labels(problem: Problem) -> bool:
    return (problem.costs_only_setups or problem.bottleneck) and len(problem) <= TourParams.most_nodes


def _is_latency(problem: Problem) -> bool:
    if not problem.late_rate.any() or (problem.due > 0).any() or len(problem) > TourParams.most_nodes:
        return False
    levels = int(problem.late_rate.sum()) // int(np.gcd.reduce(problem.late_rate))
    return levels * len(problem) ** 2 <= PathParams.most_weighted_arcs and not has_own_releases(problem)


@algorithm(_TOURS, needs=Trait.SETUPS, only=_costs_only_setups, proves=True)
def cut_subtours(run: Run) -> Steps:
    problem = run.problem
    assert problem.setups is not None
    by_job = problem.has_deadlines or problem.precedences is not None
    nodes = len(problem) if by_job else problem.setups.time.shape[1]
    if nodes > (TourParams.most_assigned if has_own_setups(problem) or not by_job else TourParams.most_nodes):
        return
    yield _work_to_pose(problem, nodes)
    with run.budget.holding(BYTES_PER_ARC * nodes**2):
        tour = Tour.of_families(problem, run.budget)
        if (assigned := _assigned(run, tour)) is not None and nodes <= TourParams.most_nodes:
            yield None
            yield from branch_and_cut(run, tour, assigned.potentials)


@algorithm(_TOURS | Trait.BOTTLENECK, needs=Trait.SETUPS, only=_suits_labels, proves=True)
def label_by_assignment(run: Run) -> Steps:
    """For the largest lateness, `run` must have a schedule."""

    def close(task: Task, assigned: _Assigned) -> Steps:
        run.enter("dp")
        graph = graph_of_arcs(run, task.tour, assigned.reduced, task.relaxed.upper - assigned.bound)
        return until(lambda: task.is_over, task.labels(graph, assigned.bound, has_ways=False).passes())

    return _close_tasks(run, close)


@algorithm(_TOURS | Trait.BOTTLENECK, needs=Trait.SETUPS, only=_suits_labels, proves=True)
def label_by_paths(run: Run) -> Steps:
    """For the largest lateness, `run` must have a schedule."""
    proof: PathProof | None = None
    tick = math.inf

    def close(task: Task, assigned: _Assigned) -> Steps:
        nonlocal proof, tick
        allowed: Flags | None = assigned.bound + assigned.reduced <= task.relaxed.ceiling
        while allowed is not None:
            levels, tick, is_last = _levels(task, allowed, tick)
            yield Work.path_arc * levels.arcs
            proof = proof or PathProof(levels, -(assigned.potentials.leaving + assigned.potentials.entering)[:-1])
            allowed = yield from proof.close(task, levels, is_last=is_last)
            tick /= 1 if allowed is None else PathParams.finer

    return _close_tasks(run, close)


@algorithm(_UNTIMED, needs=Trait.SETUPS, only=_is_latency, proves=True)
def label_by_weights(run: Run) -> Steps:
    """`run` must have a schedule."""
    problem = run.problem
    yield _work_to_pose(problem, len(problem))
    with run.budget.holding(BYTES_PER_ARC * len(problem) ** 2):
        task = Task(run)
        levels = by_weight(problem, task.tour, task.tour.allowed)
        yield Work.path_arc * levels.arcs
        yield from PathProof(levels, _latency_prices(problem, run.order)).close(task, levels)


def _work_to_pose(problem: Problem, nodes: int) -> float:
    is_narrowed = (problem.has_deadlines or problem.bottleneck) and nodes <= TourParams.most_nodes
    return Work.tour_arc * nodes**2 + Work.narrowed_triple * nodes**3 * is_narrowed


class _Assigned(NamedTuple):
    potentials: Potentials
    bound: float
    reduced: Floats


def _assigned(run: Run, tour: Tour) -> _Assigned | None:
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
    return None if run.closed else _Assigned(potentials, bound, reduced)


def _close_tasks(run: Run, close: Callable[[Task, _Assigned], Steps]) -> Steps:
    while not run.closed:
        yield _work_to_pose(run.problem, len(run.problem))
        with run.budget.holding(BYTES_PER_ARC * len(run.problem) ** 2):
            task = Task(run)
            if (assigned := _assigned(task.relaxed, task.tour)) is not None and not task.is_over:
                yield from close(task, assigned)
        run.checkpoint()


def _levels(task: Task, allowed: Flags, most_tick: float) -> tuple[Levels, float, bool]:
    """Also their tick, and whether no finer one would fit."""
    run, tour = task.relaxed, task.tour
    if tour.windows is None:
        return by_weight(run.problem, tour, allowed), 1, True
    least_tick = max(math.ceil(by_time(tour, allowed, 1, run.budget).arcs / PathParams.most_timed_arcs), 1)
    short_lag = np.median(np.where(allowed[:-1, :-1], tour.windows.lag, run.problem.horizon).min(axis=1))
    tick = max(int(min(short_lag / PathParams.first_ticks_per_job, most_tick)), least_tick)
    return by_time(tour, allowed, tick, run.budget), tick, tick == least_tick


def _latency_prices(problem: Problem, order: Ints) -> Floats:
    """About what each job adds to the cost of this order."""
    length = (problem.setups_along(order) + problem.duration[order]).astype(float)
    weight, prices = problem.late_rate[order].astype(float), np.empty(len(order))
    prices[order] = -(weight * np.cumsum(length) + length * np.cumsum(weight[::-1])[::-1])
    return prices
