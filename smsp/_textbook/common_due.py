"""Earliness and tardiness around one due date, by branch and bound on the side that each job takes (Sourd, 2009)."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from smsp._capacity.pricing import Prices
from smsp._engine.run import Run
from smsp._lagrangian.ascent import Patience, ascend_while_it_pays
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import Trait, algorithm
from smsp._textbook.sides import Roles, Sides
from smsp._textbook.vshape import Role, VShape

# Finer prices settle more jobs' sides, which pays where the graph would have many nodes.
_NODES_PER_STRETCH, _LEAST_STRETCHES, _MOST_STRETCHES = 100_000, 32, 512
_MOST_ITERATIONS, _REPAIR_EVERY, _PATIENCE = 2_000, 5, Patience(25, 0.05)


@dataclass(order=True, frozen=True)
class _Node:
    bound: int
    has_crossing: bool
    spans: Ints = field(compare=False)
    roles: Roles = field(compare=False)
    multipliers: Floats = field(compare=False)


def common_due_date(problem: Problem) -> int | None:
    """The time at which every job that has a cost should end, if there is one."""
    ends = np.unique((problem.due + problem.duration)[problem.late_rate + problem.early_rate > 0])
    return int(ends[0]) if len(ends) == 1 and ends[0] >= 0 else None


@algorithm(Trait.TARDINESS | Trait.EARLINESS)
def solve_common_due_date(run: Run) -> None:
    """Closes a run that has a schedule, if its problem has a `common_due_date`."""
    if (due := common_due_date(run.problem)) is None:
        return
    prices, sides = Prices(run), Sides(run.problem, due)
    stretches = len(run.problem) * int(run.problem.duration.sum()) // _NODES_PER_STRETCH
    prices.refine(min(max(stretches, _LEAST_STRETCHES), _MOST_STRETCHES))
    search_sides(run, sides, sides.roles(*prices.windows()))


def search_sides(run: Run, sides: Sides, roles: Roles) -> None:
    """Best bound first."""
    assert run.starts is not None
    multipliers = sides.multipliers(run.starts)
    nodes = [
        _Node(run.lower, has_crossing, sides.spans(allowed, has_crossing), allowed, multipliers)
        for has_crossing, allowed in ((False, roles & ~np.uint8(Role.ACROSS)), (True, roles))
    ]
    while nodes and not run.closed:
        node = heapq.heappop(nodes)
        for child in _expand(run, sides, node, nodes[0].bound if nodes else run.upper):
            heapq.heappush(nodes, child)
    run.raise_bound(run.upper)


def _expand(run: Run, sides: Sides, node: _Node, others_bound: int) -> Iterator[_Node]:
    """Bounds a node, and branches on the job that its paths get wrong most often."""
    problem = run.problem
    graph = VShape(problem, sides.order, node.spans, node.roles, node.has_crossing, run.budget)
    inner = Run(problem, run.budget)
    inner.starts, inner.upper, inner.lower, inner.stats = run.starts, run.upper, node.bound, run.stats

    def repair_and_report(iteration: int) -> None:
        assert inner.starts is not None
        if iteration % _REPAIR_EVERY == 1:
            starts = np.where(graph.counts == 1, graph.starts, inner.starts)
            run.offer(sides.schedule(sides.roles(starts, starts)))
        run.adopt(inner)
        inner.starts, inner.upper = run.starts, run.upper
        run.raise_bound(min(inner.lower, others_bound))
        run.checkpoint()

    dual, rule = Dual(inner, node.multipliers), Bundle(problem.duration / problem.duration.mean())
    errors = ascend_while_it_pays(dual, graph, rule, _MOST_ITERATIONS, _PATIENCE, repair_and_report)
    repair_and_report(0)
    if inner.closed or not graph.roles.all():
        return
    if not len(undecided := np.flatnonzero(graph.roles & (graph.roles - 1))):
        starts = sides.schedule(graph.roles)
        run.offer_found(problem.value(starts), starts)
        return
    job = undecided[np.argmax(errors[undecided])]
    for role in Role:
        if graph.roles[job] & role:
            roles = graph.roles.copy()
            roles[job] = role
            yield _Node(inner.lower, node.has_crossing, graph.spans, roles, dual.multipliers)
