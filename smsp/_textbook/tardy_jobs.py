"""Weighted tardy jobs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from random import Random

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import TextbookParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.construct import dispatch_order
from smsp._model.types import Ints
from smsp._problem.traits import Trait
from smsp._textbook.contenders import Contenders
from smsp._textbook.selection import Selector
from smsp._textbook.verdicts import search_verdicts


@algorithm(Trait.FEES | Trait.RELEASES | Trait.INSTANTS, needs=Trait.FEES, proves=True)
def solve_tardy_jobs(run: Run) -> Steps:
    """With releases, it takes turns at trying an order of the jobs and at a branch and bound for the proof."""
    yield None
    run.enter("search")
    contenders = Contenders(run)
    problem = contenders.problem
    if not len(problem):
        contenders.offer(np.zeros(0, dtype=np.int64))
        run.raise_bound(contenders.forfeit)
        return
    run.raise_bound(contenders.relax(np.zeros(len(problem), dtype=np.int8)))
    selector = Selector(problem, *contenders.prices(), contenders.shed_fees(), run.budget)
    if (np.diff(problem.release) >= 0).all() and (problem.duration.all() or not problem.release.any()):
        yield from _solve_by_due_date(contenders, selector)
        return
    orders = _try_orders(contenders, selector)
    for number, _ in enumerate(search_verdicts(contenders)):
        if number % TextbookParams.nodes_per_selection == 0:
            next(orders)
        run.budget.count(3 * Work.python_step)
        yield None
    run.raise_bound(run.upper)


def _select(contenders: Contenders, selector: Selector, order: Ints, ceiling: int, width: int) -> Ints | None:
    """Offers and returns the best jobs of this order to run on time, if they cost at most `ceiling`."""
    runs = selector.select(order, ceiling - contenders.forfeit + contenders.margin, width)
    if runs is None:
        return None
    contenders.offer(on_time := order[runs[order]])
    return on_time


def _solve_by_due_date(contenders: Contenders, selector: Selector) -> Steps:
    """No job is released later and due sooner than another, so those on time can run by due date."""
    run, order = contenders.run, np.arange(len(contenders.problem))
    for width in (TextbookParams.narrow, TextbookParams.wide, 2**40):
        _select(contenders, selector, order, run.ceiling, width)
        if selector.was_complete:
            run.raise_bound(run.upper)
        yield None


def _try_orders(contenders: Contenders, selector: Selector) -> Iterator[None]:
    """Keeps the jobs on time in order, or dispatches them afresh, and puts each late job somewhere in its window."""
    run, problem = contenders.run, contenders.problem
    rng, on_time = Random(run.seed), np.flatnonzero(contenders.shedder.kept * 2 >= problem.duration)
    for number in count():
        if number % 2 == 0:
            blur = np.array([rng.random() for _ in on_time]) * problem.duration.mean() * rng.choice([0, 1, 4])
            on_time = dispatch_order(problem, on_time[np.argsort(contenders.due_end[on_time] + blur)], problem.release)
        lateness = np.clip([rng.uniform(-0.5, 2) for _ in range(len(problem))], 0, 1)
        times = problem.release + lateness * (problem.due - problem.release)
        times[on_time] = problem.select(on_time).earliest_starts(np.arange(len(on_time)))
        order = np.argsort(times + problem.duration / 2, kind="stable")
        found = _select(
            contenders, selector, order, run.upper, TextbookParams.narrow if number < 4 else TextbookParams.wide
        )
        on_time = on_time if found is None else found
        yield
