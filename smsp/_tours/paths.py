"""Closes a tour by labels, which ever stronger relaxations guide."""

from __future__ import annotations

import math
import os
import sys
from collections import Counter, deque
from collections.abc import Iterable

import numpy as np

from smsp._engine.params import PathParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._labels.guide import Guide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import while_it_pays
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual, ascend
from smsp._model.types import Flags, Floats, Ints
from smsp._tours.graph import TourGraph
from smsp._tours.guide import TourGuide
from smsp._tours.levels import Levels
from smsp._tours.remembering import MOST_NEIGHBOURS, remember
from smsp._tours.tour import Tour
from smsp._tours.unrolling import unroll


def LOG(run, *a):
    if os.environ.get("V"): print(f"{run.budget.elapsed:6.2f} w{run.budget.own_work/1e9:6.2f} [{run.lower} {run.upper}]", *a, file=sys.stderr)


def guide_by_arcs(run: Run, tour: Tour, bound: float, reduced: Floats) -> Guide:
    """For a `bound` with the reduced costs of its arcs. The graph has one node for each job."""
    by_node = np.roll(bound + reduced[:, :-1] <= run.ceiling, 1, axis=0)
    tails, heads = np.nonzero(by_node)
    job, first = np.roll(np.arange(len(tour)), 1), np.searchsorted(tails, np.arange(len(tour) + 1))
    arcs = (job.astype(np.intc), first.astype(np.intc), (heads + 1).astype(np.intc), reduced[job[tails], heads])
    return TourGuide(run.problem, tour, arcs, bound, abs(bound))


def close_along_paths(run: Run, tour: Tour, levels: Levels, multipliers: Floats) -> Steps:
    """Each round moves the multipliers, tries labels, and forbids the cycles that the shortest paths had."""
    dual, graph, began = Dual(run, multipliers), unroll(run.problem, levels, run.budget), run.budget.own_work
    neighbours, label_work, orders = np.zeros_like(tour.before), 0, deque[Ints](maxlen=PathParams.paths)
    LOG(run, "built", graph.node_count, graph.arc_count)
    dual.fix(graph)
    patience = PathParams.first_patience
    while not run.closed:
        rule = Bundle(np.ones(len(multipliers)), PathParams.first_step)
        it = 0
        for it in while_it_pays(dual, ascend(dual, graph, rule, patience.most, PathParams.fix_every), patience):
            orders.append(graph.order())
            yield None
        patience = PathParams.patience
        dual.fix(graph)
        LOG(run, "ascent", it, round(dual.bound, 1), graph.node_count, graph.arc_count, neighbours.sum(axis=1).mean())
        if run.closed:
            return
        work_before, upper = run.budget.own_work, run.upper
        yield from _label(dual, graph, tour, work_before - began - label_work, label_work)
        label_work += run.budget.own_work - work_before
        if run.upper < upper:
            dual.fix(graph)
        if run.closed:
            return
        more = _more_neighbours(neighbours, tour.before, orders)
        run.budget.count(Work.python_step * len(orders) * len(tour) // 50)
        if (more == neighbours).all():
            yield from _label(dual, graph, tour, math.inf, 0)
            return
        neighbours, limit = more, dual.limit()
        detailed = limit - (1 - PathParams.detailed_share) * (run.ceiling - dual.bound)
        graph = remember(graph, neighbours, tour.before, limit, detailed)
        LOG(run, "split", graph.node_count, graph.arc_count)
        dual.fix(graph)


def _label(dual: Dual, graph: TourGraph, tour: Tour, graph_work: float, label_work: float) -> Steps:
    run = dual.run
    with run.budget.holding(12 * graph.arc_count + 8 * graph.node_count):
        guide = TourGuide(run.problem, tour, graph.listed(), dual.bound, float(np.abs(dual.multipliers).sum()))
        labels = LabelSearch(run, lambda _: guide)
        while not run.closed and not labels.is_exhausted:
            share = PathParams.near_share if labels.is_near else PathParams.trial_share
            if labels.next_work > share * graph_work - label_work:
                return
            yield from labels.widen()
            label_work += labels.work
            LOG(run, "   labels", labels.width // 8, labels.count, round(labels.passes_to_go, 1))
    if labels.is_exhausted and graph_work == math.inf:
        raise MemoryError


def _more_neighbours(neighbours: Flags, before: Flags, orders: Iterable[Ints]) -> Flags:
    """Forbids the faults that most of the orders have for the fewest neighbours, with a few more for each job."""
    neighbours, added = neighbours.copy(), np.zeros(len(neighbours), dtype=np.int64)
    barred = before.T | np.eye(len(before), dtype=bool)
    faults = Counter(fault for order in orders for fault in _faults(order, barred))

    def lacking(fault: tuple[int, ...]) -> list[int]:
        return [job for job in fault[1:] if not neighbours[job, fault[0]]]

    for fault in sorted(faults, key=lambda fault: len(lacking(fault)) / faults[fault]):
        jobs = lacking(fault)
        if (added[jobs] < PathParams.new_neighbours).all() and (neighbours[jobs].sum(axis=1) < MOST_NEIGHBOURS).all():
            neighbours[jobs, fault[0]] = True
            added[jobs] += 1
    return neighbours


def _faults(order: Ints, barred: Flags) -> set[tuple[int, ...]]:
    """Each is a job, and the different jobs between it and the next that may not come after it."""
    is_barred, jobs = np.triu(barred[np.ix_(order, order)], 1), order.tolist()
    places = np.flatnonzero(is_barred.any(axis=1))
    spans = zip(places.tolist(), is_barred[places].argmax(axis=1).tolist(), strict=True)
    return {
        (jobs[first], *sorted(set(jobs[first + 1 : last])))
        for first, last in spans
        if last - first <= PathParams.longest_cycle
    }
