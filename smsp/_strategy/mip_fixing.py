"""Fixes variables for a MIP solver by dominance among neighbouring jobs, and by probing. No node is ever split."""

from __future__ import annotations

from collections.abc import Iterator

from smsp._core import TimeGraph
from smsp._cuts.network import Network, neighbour_network
from smsp._cuts.probing import probing_rounds
from smsp._engine.params import MipParams
from smsp._engine.steps import finish
from smsp._labels.beams import Beams
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.survivors import allowed_starts
from smsp._model.types import Ints
from smsp._strategy.relaxing import link_survivors, relax
from smsp._sublimation.runs import drop_dominated_runs


def fix_by_neighbours(dual: Dual, starts: TimeGraph) -> Iterator[list[Ints]]:
    """Yields each job's surviving starts, fewer each time, unless the incumbent is proven on the way."""
    run, beams = dual.run, Beams(dual)
    nodes = finish(relax(dual, starts))
    if run.closed:
        return
    yield allowed_starts(nodes.survivors())
    graph = link_survivors(dual, nodes)
    dual.fix(graph)
    for length in MipParams.run_lengths:
        if not run.closed:
            drop_dominated_runs(graph, length, dual.limit())
            dual.fix(graph)
            finish(ascend_pairs(dual, graph, MipParams.patience, prices_precedences=False))
        if not run.closed:
            finish(beams.follow(graph))
            dual.fix(graph)
        if run.closed:
            return
        network = neighbour_network(run.problem, *graph.listed())
        yield network.allowed(len(run.problem))
    rounds = probing_rounds(dual, network)
    while not _is_easy(network) and (smaller := next(rounds, None)):
        network = smaller
        yield network.allowed(len(run.problem))


def _is_easy(network: Network) -> bool:
    variables = len(network.job)
    return variables <= MipParams.easy_variables and len(network.tail) <= MipParams.easy_arcs_per_variable * variables
