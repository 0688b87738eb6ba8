"""Closes a tour by labels, which ever stronger relaxations guide."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from smsp._engine.params import PathParams, Patience, Work
from smsp._engine.steps import Steps, StepsTo
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import while_it_pays
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual, ascend
from smsp._model.types import Flags, Floats, Ints
from smsp._tours.graph import TourGraph
from smsp._tours.levels import Levels
from smsp._tours.memories import Memories, nearest_neighbours
from smsp._tours.task import Task
from smsp._tours.unrolling import unroll


class PathProof:
    """Keeps its multipliers and memories from one task of a run to the next."""

    def __init__(self, levels: Levels, multipliers: Floats) -> None:
        self._multipliers, self._patience = multipliers, PathParams.first_patience
        self._neighbours = nearest_neighbours(np.where(levels.allowed, levels.cost + levels.delay, np.inf)[:-1, :-1])

    def close(self, task: Task, levels: Levels, *, is_last: bool = True) -> StepsTo[Flags | None]:
        """Each round moves the multipliers, tries labels, and forbids the cycles that the shortest paths had.

        Unless the levels are the last, a slow round ends it. It then returns the arcs that fixing has left.
        """
        run, budget, began, label_work = task.relaxed, task.run.budget, task.run.budget.own_work, 0
        if task.is_over:
            return None
        run.enter("bound")
        dual, graph = Dual(run, self._multipliers), unroll(run.problem, levels, budget)
        memories: Memories | None = Memories(levels.before, self._neighbours)
        while memories is not None:
            graph.remember(memories)
            gap = run.upper - dual.bound
            orders = yield from _ascend(dual, graph, self._patience)
            self._multipliers, self._neighbours = dual.multipliers, memories.neighbours
            if task.is_over:
                return None
            memories, self._patience = memories.against(orders), PathParams.patience
            budget.count(Work.python_step * (len(task.tour) + len(orders)) + Work.remembered_pair * len(task.tour) ** 2)
            is_slow = run.upper - dual.bound > (1 - PathParams.slow_round) * gap
            if not is_last and (is_slow or memories is None):
                return graph.pairs()
            work_before = budget.own_work
            graph_work = math.inf if memories is None else work_before - began - label_work
            labels = task.labels(graph, -float(dual.multipliers.sum()))
            yield from _widen(task, labels, graph_work, label_work, is_slow)
            label_work += budget.own_work - work_before
            if task.is_over:
                return None
        raise MemoryError


def _ascend(dual: Dual, graph: TourGraph, patience: Patience) -> StepsTo[list[Ints]]:
    """Ends with the graph fixed at the best multipliers. Returns the last paths, and the best one several times."""
    orders, rule = deque[Ints](maxlen=PathParams.paths), Bundle(np.ones(len(dual.multipliers)), PathParams.first_step)
    for _ in while_it_pays(dual, ascend(dual, graph, rule, patience.most, PathParams.fix_every), patience):
        orders.append(graph.order())
        yield None
    dual.fix(graph)
    return [*orders, *[graph.order()] * PathParams.best_path_weight]


def _widen(task: Task, labels: LabelSearch, graph_work: float, label_work: float, is_slow: bool) -> Steps:
    """For as long as the labels' share of the graph's work allows."""
    while not task.is_over and not labels.is_exhausted:
        share = (
            PathParams.near_share if labels.is_near else PathParams.slow_share if is_slow else PathParams.trial_share
        )
        if labels.width > PathParams.cheap_width and labels.next_work > share * graph_work - label_work:
            return
        yield from labels.widen()
        label_work += labels.work
