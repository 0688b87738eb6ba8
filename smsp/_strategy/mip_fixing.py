"""Fixes variables by dominance, probing and splitting, for a MIP solver to close the gap on what is left."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from smsp._core import TimeGraph
from smsp._cuts.network import Network, neighbour_network
from smsp._cuts.probing import probing_rounds
from smsp._engine.params import MipParams
from smsp._engine.steps import Steps, finish
from smsp._labels.beams import Beams
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.survivors import allowed_starts
from smsp._model.types import Ints
from smsp._strategy.relaxing import link_survivors, relax
from smsp._sublimation.graph import Graph
from smsp._sublimation.rounds import sublimate
from smsp._sublimation.runs import drop_dominated_runs


def fix_by_neighbours(dual: Dual, starts: TimeGraph) -> Iterator[list[Ints] | Network]:
    """Yields each job's surviving starts, or the arcs among them, unless the incumbent is proven on the way."""
    run, beams = dual.run, Beams(dual)
    if run.closed:
        return
    run.stage = "dominance"
    nodes = finish(relax(dual, starts))
    if run.closed:
        return
    yield allowed_starts(nodes.survivors())
    graph = link_survivors(dual, nodes)
    dual.fix(graph)
    for length in MipParams.run_lengths:
        _drop_runs(dual, graph, length, beams)
        if run.closed:
            return
        network = neighbour_network(run.problem, *graph.listed())
        yield _for_a_model(network, len(run.problem))
    run.stage, rounds = "probing", probing_rounds(dual, network)
    while len(network.job) <= MipParams.most_probed_variables and (smaller := next(rounds, None)):
        network = smaller
        yield _for_a_model(network, len(run.problem))
    if not run.closed:
        run.stage = "dominance"
        yield from _split(dual, graph, len(network.job), beams.follow)


def _drop_runs(dual: Dual, graph: Graph, length: int, beams: Beams) -> None:
    if not dual.run.closed:
        drop_dominated_runs(graph, length, dual.limit())
        dual.fix(graph)
        finish(ascend_pairs(dual, graph, MipParams.patience, prices_precedences=False))
    if not dual.run.closed:
        finish(beams.follow(graph))
        dual.fix(graph)


def _for_a_model(network: Network, jobs: int) -> list[Ints] | Network:
    return network if len(network.tail) <= MipParams.most_stated_arcs else network.allowed(jobs)


def _split(
    dual: Dual, graph: Graph, variables: int, search: Callable[[Graph], Steps]
) -> Iterator[list[Ints] | Network]:
    """The gap is a sum of local ones, whose branches a solver would multiply. Small rounds leave it the last few."""
    problem, networks = dual.run.problem, []

    def note_network(split: Graph) -> Steps:
        networks.append(neighbour_network(problem, *split.listed()))
        return search(split)

    for _ in sublimate(dual, graph, note_network, MipParams.split_growth):
        if networks and not dual.run.closed and len((network := networks.pop()).job) <= variables:
            yield _for_a_model(network, len(problem))
