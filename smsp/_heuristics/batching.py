"""First schedules, and local search that needs none to begin from."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._heuristics.dispatch import dispatch
from smsp._heuristics.repair import repaired
from smsp._heuristics.search import LocalSearch
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._problem.traits import COMPLETE_SUMS, Trait


@algorithm(COMPLETE_SUMS | Trait.BOTTLENECK, needs=Trait.SETUPS)
def offer_batched(run: Run) -> None:
    """Sorts ever longer stretches of the orders of dispatching rules by family."""
    problem = run.problem
    assert problem.setups is not None
    place = np.argsort(_nearest_tour(problem.setups))[problem.setups.family]
    least, best = NO_SCHEDULE, None
    try:
        for order in _batched_orders(problem, _dispatched(problem), place):
            starts = problem.earliest_starts(order)
            if (starts <= problem.latest).all() and (cost := problem.value(starts, order)) < least:
                least, best = cost, order
            run.budget.check()
    finally:
        if best is not None:
            run.offer_order(best)


def _dispatched(problem: Problem) -> list[Ints]:
    rules = [problem.by_rank] if problem.is_linear else [problem.by_rank, problem.wspt_order]
    if problem.bottleneck:
        rules = [np.argsort(problem.due + problem.duration, kind="stable")]
    rules += [by_deadline(problem)] if problem.has_deadlines else []
    return [rule[dispatch(problem.duration[rule], problem.release[rule])] for rule in rules]


def _batched_orders(problem: Problem, orders: list[Ints], place: Ints) -> Iterator[Ints]:
    length = 1
    while length < 3 * len(problem):
        stretch = np.arange(len(problem)) // length
        yield from (repaired(problem, order[np.lexsort((place[order], stretch))]) for order in orders)
        length *= 3


def by_deadline(problem: Problem) -> Ints:
    return np.argsort(problem.latest + problem.duration, kind="stable")


def _nearest_tour(setups: Setups) -> Ints:
    """The families, each followed by the nearest that is left."""
    tour, is_left = [-1], np.ones(setups.time.shape[1], dtype=bool)
    for _ in range(len(is_left)):
        left = np.flatnonzero(is_left)
        tour.append(left[setups.time[tour[-1], left].argmin()])
        is_left[tour[-1]] = False
    return np.array(tour[1:], dtype=np.int64)


def reduce_overruns(run: Run, problem: Problem, order: Ints, kicks: int, attempt: int = 0) -> Ints:
    """Searches from an order that may miss the deadlines of `problem`, and offers `run` what comes of it."""
    # Moves of any length go by setups alone, and mostly add to the overruns.
    search = LocalSearch(problem, run.budget, (run.seed + attempt) % 2**64, relinks=False)
    search.load(problem.keeping_precedences(order), problem.release)
    try:
        search.iterate(kicks)
    finally:
        run.offer_order(search.order())
    return search.order()
