"""Closes a tour by labels, which ever stronger relaxations guide."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from smsp._engine.params import PathParams, Patience, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import while_it_pays
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual, ascend
from smsp._model.types import Floats, Ints
from smsp._tours.graph import TourGraph
from smsp._tours.guide import TourGuide
from smsp._tours.levels import Levels
from smsp._tours.memories import Memories
from smsp._tours.tour import Tour
from smsp._tours.unrolling import unroll


def close_along_paths(run: Run, tour: Tour, levels: Levels, multipliers: Floats) -> Steps:
    """Each round moves the multipliers, tries labels, and forbids the cycles that the shortest paths had."""
    budget, began, label_work = run.budget, run.budget.own_work, 0
    memories: Memories | None = Memories.nearest(tour.before, np.where(levels.allowed, tour.setup, np.inf)[:-1, :-1])
    dual, graph = Dual(run, multipliers), unroll(run.problem, levels, budget)
    patience = PathParams.first_patience
    while memories is not None:
        graph.remember(memories)
        gap = run.upper - dual.bound
        orders = yield from _ascend(dual, graph, patience)
        if run.closed:
            return
        memories, patience = memories.against(orders), PathParams.patience
        budget.count(Work.python_step * (len(tour) + len(orders)) + Work.remembered_pair * len(tour) ** 2)
        is_slow = run.upper - dual.bound > (1 - PathParams.slow_round) * gap
        work_before = budget.own_work
        graph_work = math.inf if memories is None else work_before - began - label_work
        yield from _label(dual, graph, tour, graph_work, label_work, is_slow)
        label_work += budget.own_work - work_before
    if not run.closed:
        raise MemoryError


def _ascend(dual: Dual, graph: TourGraph, patience: Patience) -> StepsTo[list[Ints]]:
    """Ends with the graph fixed at the best multipliers. Returns the last paths, and the best one several times."""
    orders, rule = deque[Ints](maxlen=PathParams.paths), Bundle(np.ones(len(dual.multipliers)), PathParams.first_step)
    for _ in while_it_pays(dual, ascend(dual, graph, rule, patience.most, PathParams.fix_every), patience):
        orders.append(graph.order())
        yield None
    dual.fix(graph)
    return [*orders, *[graph.order()] * PathParams.best_path_weight]


def _label(dual: Dual, graph: TourGraph, tour: Tour, graph_work: float, label_work: float, is_slow: bool) -> Steps:
    """Widens the passes for as long as their share of the graph's work allows."""
    run = dual.run
    guide = TourGuide(run.problem, tour, graph, -float(dual.multipliers.sum()))
    labels = LabelSearch(run, lambda _: guide)
    while not run.closed and not labels.is_exhausted:
        share = PathParams.near_share if labels.is_near else PathParams.slow_share if is_slow else PathParams.trial_share
        if labels.width > PathParams.cheap_width and labels.next_work > share * graph_work - label_work:
            return
        yield from labels.widen()
        label_work += labels.work
