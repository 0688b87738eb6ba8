"""Fixes variables for a MIP solver by dominance among neighbouring jobs, and by probing. No node is ever split."""

from __future__ import annotations

from collections.abc import Iterator

from smsp._core import TimeGraph
from smsp._heuristics.improver import Improver
from smsp._labels.relaxing import link_survivors, relax
from smsp._lagrangian.ascent import Patience, ascend_while_it_pays
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.network import Network, neighbour_network
from smsp._lagrangian.probing import probing_rounds
from smsp._lagrangian.steps import step_rule
from smsp._lagrangian.survivors import allowed_starts
from smsp._model.types import Ints
from smsp._sublimation.beam import beam_search
from smsp._sublimation.graph import Graph
from smsp._sublimation.runs import drop_dominated_runs

_MOST_ITERATIONS = 400
_PATIENCE = Patience(20, 0.01)
_RUN_LENGTHS = (3, 4, 6, 8)
_LABELS_PER_JOB = 3000
# With so few variables, each with so few possible neighbours, CBC's own cuts close the gap within seconds.
_EASY_VARIABLES, _EASY_ARCS_PER_VARIABLE = 3000, 3.2


def fix_by_neighbours(dual: Dual, starts: TimeGraph) -> Iterator[list[Ints]]:
    """Yields each job's surviving starts, fewer each time, unless the incumbent is proven on the way."""
    run = dual.run
    nodes = relax(dual, starts, "bundle", _MOST_ITERATIONS)
    if dual.settled:
        return
    yield allowed_starts(nodes.survivors())
    graph = link_survivors(dual, nodes, dual.limit(dual.multipliers))
    dual.fix(graph)
    for length in _RUN_LENGTHS:
        if not dual.settled:
            drop_dominated_runs(graph, length, dual.limit(dual.multipliers))
            dual.fix(graph)
            rule = step_rule("bundle", run.problem, with_pairs=True)
            ascend_while_it_pays(dual, graph, rule, _MOST_ITERATIONS, _PATIENCE)
        if not dual.settled:
            _improve_incumbent(dual, graph)
        if dual.settled:
            return
        network = neighbour_network(run.problem, *graph.listed())
        yield network.allowed(len(run.problem))
    rounds = probing_rounds(dual, network)
    while not _is_easy(network) and (smaller := next(rounds, None)):
        network = smaller
        yield network.allowed(len(run.problem))


def _is_easy(network: Network) -> bool:
    return len(network.job) <= _EASY_VARIABLES and len(network.tail) <= _EASY_ARCS_PER_VARIABLE * len(network.job)


def _improve_incumbent(dual: Dual, graph: Graph) -> None:
    found = beam_search(graph, dual.limit(dual.multipliers), _LABELS_PER_JOB * len(dual.multipliers))
    if found is not None:
        Improver(dual.run).polish(*found)
        dual.fix(graph)
