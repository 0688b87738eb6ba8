"""The first exact stages: from all (job, start) pairs to a graph of neighbouring pairs that are not dominated."""

from __future__ import annotations

import numpy as np

from smsp._choices import DEFAULT_ITERATIONS
from smsp._core import TimeGraph
from smsp._dominance.order import tie_order
from smsp._dominance.rules import NEIGHBOURS, RANKING
from smsp._lagrangian.ascent import Patience, ascend_while_it_pays, repairing
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.precedence_steps import TOLL_PATIENCE, TOLLS, ascend_with_tolls
from smsp._lagrangian.steps import step_rule
from smsp._lagrangian.survivors import record_survivors
from smsp._neighbours.graph import NeighbourGraph
from smsp._neighbours.pairing import pair_up
from smsp._sublimation.graph import Graph
from smsp._sublimation.link import link

_PATIENCE, _RANKED_PATIENCE = Patience(20, 0.03), Patience(10, 0.03)
_REPAIR_EVERY = 10
# The graph of neighbours takes over once fixing has left no more nodes than this for each iteration so far.
_NODES_PER_ITERATION = 6000
_LISTED_NODE_BYTES = 32


def relax(dual: Dual, graph: TimeGraph, rule: str, iterations: int) -> TimeGraph | NeighbourGraph:
    """Raises the bound and fixes nodes, with pair dominance wherever that holds."""
    run, problem = dual.run, dual.run.problem
    nodes: TimeGraph | NeighbourGraph = graph
    try:
        dual.fix(graph)
        # The preemptive prices of linear costs are already about the best for the time graph.
        if not RANKING.applies(problem):
            _ascend_times(dual, graph, rule, iterations)
        if NEIGHBOURS.applies(problem) and not dual.settled:
            nodes = neighbours_among(dual, graph)
            ascend_neighbours(dual, nodes, rule, iterations)
    finally:
        record_survivors(run, nodes)
    return nodes


def _ascend_times(dual: Dual, graph: TimeGraph, rule: str, iterations: int) -> None:
    problem, repair = dual.run.problem, repairing(dual, graph, _REPAIR_EVERY)
    has_next_stage = NEIGHBOURS.applies(problem)

    def may_move_on(iteration: int) -> bool:
        repair(iteration)
        return has_next_stage and iteration * _NODES_PER_ITERATION >= graph.size

    steps = step_rule(rule, problem, starts=dual.run.starts)
    ascend_while_it_pays(dual, graph, steps, iterations, _PATIENCE, may_move_on)


def ascend_neighbours(dual: Dual, graph: NeighbourGraph, rule: str, iterations: int = DEFAULT_ITERATIONS) -> None:
    steps = step_rule(rule, graph.problem, with_pairs=True, starts=dual.run.starts)
    if RANKING.applies(graph.problem):
        ascend_while_it_pays(dual, graph, steps, iterations, _RANKED_PATIENCE)
    elif TOLLS.applies(graph.problem):
        ascend_with_tolls(dual, graph, 2 * iterations, TOLL_PATIENCE, repairing(dual, graph, _REPAIR_EVERY))
    else:
        ascend_while_it_pays(dual, graph, steps, iterations, _PATIENCE, repairing(dual, graph, _REPAIR_EVERY))


def neighbours_among(dual: Dual, graph: TimeGraph) -> NeighbourGraph:
    problem, budget = dual.run.problem, dual.run.budget
    with budget.holding(len(problem) * problem.horizon):
        return pair_up(problem, graph.survivors(), budget)


def link_survivors(dual: Dual, nodes: TimeGraph | NeighbourGraph, limit: float) -> Graph:
    """`nodes` must have just been fixed at the best multipliers."""
    problem, budget = dual.run.problem, dual.run.budget
    with budget.holding(_LISTED_NODE_BYTES * (nodes.size + problem.horizon)):
        if isinstance(nodes, NeighbourGraph):
            listed, tolls = nodes.nodes(), nodes.tolls
        else:
            order, tolls = tie_order(problem), None
            listed = nodes.nodes(order[np.argsort(problem.duration[order] == 0, kind="stable")])
        return link(problem, budget, *listed, dual.multipliers, limit, tolls)
