"""Earliness and tardiness around one due date, by branch and bound on the side that each job takes (Sourd, 2009)."""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field

import numpy as np

from smsp._capacity.pricing import Prices
from smsp._engine.algorithm import algorithm
from smsp._engine.params import TextbookParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo
from smsp._lagrangian.ascent import ascend_while_it_pays
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual
from smsp._model.numbers import distinct
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import Trait
from smsp._textbook.sides import Roles, Sides
from smsp._textbook.vshape import Role, VShape


@dataclass(order=True, frozen=True)
class _Node:
    bound: int
    has_crossing: bool
    spans: Ints = field(compare=False)
    roles: Roles = field(compare=False)
    multipliers: Floats = field(compare=False)


def common_due_date(problem: Problem) -> int | None:
    """The time at which every job that has a cost should end, if there is one."""
    ends = distinct((problem.due + problem.duration)[problem.late_rate + problem.early_rate > 0])
    return int(ends[0]) if len(ends) == 1 and ends[0] >= 0 else None


@algorithm(Trait.TARDINESS | Trait.EARLINESS)
def solve_common_due_date(run: Run) -> Steps:
    """Closes a run that has a schedule, if its problem has a `common_due_date`."""
    if (due := common_due_date(run.problem)) is None:
        return
    yield None
    run.enter("dp")
    prices, sides = Prices(run), Sides(run.problem, due)
    stretches = len(run.problem) * int(run.problem.duration.sum()) // TextbookParams.nodes_per_stretch
    yield from prices.refine(min(max(stretches, TextbookParams.least_stretches), TextbookParams.most_stretches))
    yield from search_sides(run, sides, sides.roles(*prices.windows()))


def search_sides(run: Run, sides: Sides, roles: Roles) -> Steps:
    """Best bound first."""
    assert run.starts is not None
    multipliers = sides.multipliers(run.starts)
    nodes = [
        _Node(run.lower, has_crossing, sides.spans(allowed, has_crossing), allowed, multipliers)
        for has_crossing, allowed in ((False, roles & ~np.uint8(Role.ACROSS)), (True, roles))
    ]
    while nodes and not run.closed:
        node = heapq.heappop(nodes)
        for child in (yield from _expand(run, sides, node, nodes[0].bound if nodes else run.upper)):
            heapq.heappush(nodes, child)
    run.raise_bound(run.upper)


def _expand(run: Run, sides: Sides, node: _Node, others_bound: int) -> StepsTo[list[_Node]]:
    """Bounds a node, and branches on the job that its paths get wrong most often."""
    problem = run.problem
    # On a fine clock, a single pass can take longer than a proof by labels.
    yield Work.side_node * float(np.diff(node.spans).clip(0).sum(dtype=float))
    graph = VShape(problem, sides.order, node.spans, node.roles, node.has_crossing, run.budget)
    branch = run.branch(node.bound, on_bound=lambda lower: run.raise_bound(min(lower, others_bound)))
    dual, rule = Dual(branch, node.multipliers), Bundle(problem.duration / problem.duration.mean())
    errors = np.zeros(len(problem))
    for iteration, _ in enumerate(ascend_while_it_pays(dual, graph, rule, TextbookParams.patience)):
        errors += np.abs(graph.counts - 1)
        if iteration % TextbookParams.repair_every == 0:
            assert branch.starts is not None
            starts = np.where(graph.counts == 1, graph.starts, branch.starts)
            branch.offer(sides.schedule(sides.roles(starts, starts)))
        yield None
    if branch.closed or not graph.roles.all():
        return []
    if not len(undecided := np.flatnonzero(graph.roles & (graph.roles - 1))):
        starts = sides.schedule(graph.roles)
        run.offer_found(problem.value(starts), starts)
        return []
    job, children = undecided[np.argmax(errors[undecided])], []
    for role in Role:
        if graph.roles[job] & role:
            roles = graph.roles.copy()
            roles[job] = role
            children.append(_Node(branch.lower, node.has_crossing, graph.spans, roles, dual.multipliers))
    return children
