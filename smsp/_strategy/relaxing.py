"""The graphs of the exact solver without setups: all (job, start) pairs, their neighbours, and the explicit graph."""

from __future__ import annotations

import numpy as np

from smsp._core import TimeGraph
from smsp._dominance.order import tie_order
from smsp._dominance.rules import NEIGHBOURS, URGENCY, WSPT
from smsp._engine.params import AscentParams, GraphParams, Work
from smsp._engine.steps import Steps, StepsTo
from smsp._lagrangian.ascent import ascend_pairs, ascend_while_it_pays
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.steps import step_rule
from smsp._lagrangian.survivors import record_survivors
from smsp._neighbours.graph import NeighbourGraph
from smsp._neighbours.pairing import pair_up
from smsp._neighbours.tail import fix_tail
from smsp._problem.problem import Problem
from smsp._sublimation.graph import Graph
from smsp._sublimation.link import link

_LISTED_NODE_BYTES = 32


def relax(dual: Dual, graph: TimeGraph) -> StepsTo[TimeGraph | NeighbourGraph]:
    """Raises the bound and fixes nodes, with dominance among neighbours wherever that holds."""
    run, problem = dual.run, dual.run.problem
    nodes: TimeGraph | NeighbourGraph = graph
    try:
        dual.fix(graph)
        # The preemptive prices of linear costs are already about the best for the time graph.
        if not WSPT.applies(problem):
            yield from _ascend_times(dual, graph)
        if NEIGHBOURS.applies(problem) and not run.closed:
            yield _pairing_work(problem, graph.size)
            nodes = neighbours_among(dual, graph)
            yield from ascend_neighbours(dual, nodes)
    finally:
        record_survivors(run, nodes)
    return nodes


def _pairing_work(problem: Problem, nodes: int) -> float:
    """Where urgency cannot order them, the nodes are compared as in linking."""
    return nodes * Work.paired_node + (0 if URGENCY.applies(problem) else linking_work(problem, nodes))


def _ascend_times(dual: Dual, graph: TimeGraph) -> Steps:
    run, has_next_stage = dual.run, NEIGHBOURS.applies(dual.run.problem)
    rule = step_rule(run.options.dual or "bundle", run.problem, starts=run.starts)
    ascent = ascend_while_it_pays(dual, graph, rule, AscentParams.usual, AscentParams.repair_every)
    for iteration, _ in enumerate(ascent, 1):
        if has_next_stage and iteration * GraphParams.nodes_per_iteration >= graph.size:
            dual.fix(graph)
            return
        yield None


def ascend_neighbours(dual: Dual, graph: NeighbourGraph) -> StepsTo[object]:
    if WSPT.applies(graph.problem):
        return ascend_pairs(dual, graph, AscentParams.linear)
    patience = AscentParams.usual if graph.problem.precedences is None else AscentParams.with_precedences
    return ascend_pairs(dual, graph, patience, AscentParams.repair_every)


def neighbours_among(dual: Dual, graph: TimeGraph) -> NeighbourGraph:
    """`graph` must have just been fixed at the best multipliers."""
    problem, budget = dual.run.problem, dual.run.budget
    with budget.holding(len(problem) * problem.horizon):
        alive = graph.survivors()
        if WSPT.applies(problem):
            fix_tail(problem, alive.view(np.uint8), graph.paths(), dual.multipliers, dual.limit(), budget)
        return pair_up(problem, alive, budget)


def linking_work(problem: Problem, nodes: int) -> float:
    """Without a graph of neighbours, each node is compared with all that end as it starts."""
    return Work.compared_pair * nodes * nodes / (problem.horizon + 1)


def link_survivors(dual: Dual, nodes: TimeGraph | NeighbourGraph, limit: float | None = None) -> Graph:
    """`nodes` must have just been fixed at the best multipliers."""
    problem, budget = dual.run.problem, dual.run.budget
    with budget.holding(_LISTED_NODE_BYTES * (nodes.size + problem.horizon)):
        if isinstance(nodes, NeighbourGraph):
            listed, prices = nodes.nodes(), nodes.precedence_prices
        else:
            order, prices = tie_order(problem), None
            listed = nodes.nodes(order[np.argsort(problem.duration[order] == 0, kind="stable")])
        return link(problem, budget, *listed, dual.multipliers, dual.limit() if limit is None else limit, prices)
