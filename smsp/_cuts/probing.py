"""The fixing test with multipliers of its own for each variable: set it to 1, raise the bound, and see.

The plain test keeps every variable that the best multipliers' paths use. This one can remove them, so the bound
rises, and the plain test then removes more.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from smsp._cuts.graph import CutGraph
from smsp._cuts.network import Network
from smsp._engine.params import AscentParams, MipParams, Patience, ProbingEffort
from smsp._lagrangian.ascent import while_it_pays
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual, ascend
from smsp._model.types import Floats

# As a multiple of the gap: a reward that makes every short path take the variable.
_REWARD = 1000


def probing_rounds(dual: Dual, network: Network) -> Iterator[Network]:
    """Yields what is left after each round, until the most thorough removes nothing or the run is closed."""
    run, level, last_level = dual.run, 0, len(MipParams.probing_efforts) - 1
    dual, graph = Dual(run, dual.multipliers), CutGraph(run.problem, run.budget, network)
    earlier: dict[tuple[int, int], Floats] = {}
    while not run.closed:
        earlier = _probe_fractional(dual, graph, MipParams.probing_efforts[level], earlier)
        removed = int(np.isinf(graph.costs).sum())
        if not removed and level == last_level:
            return
        level = min(level + 1, last_level) if removed < MipParams.good_probing_yield else min(level, 1)
        dual.fix(graph)
        if not run.closed:
            yield graph.network


def _probe_fractional(
    dual: Dual, graph: CutGraph, effort: ProbingEffort, earlier: dict[tuple[int, int], Floats]
) -> dict[tuple[int, int], Floats]:
    """Gives what it rules out an infinite cost. Returns the multipliers at which each probe ended, by (job, start)."""
    run, network, costs, ended = dual.run, graph.network, graph.costs, {}
    graph.mean[:] = 0
    for _ in _ascend(dual, graph, MipParams.ascent_before_probing):
        graph.blend(MipParams.mean_path_share)
    chosen = np.flatnonzero((graph.mean > effort.least) & (graph.mean < effort.most))
    for variable in chosen[np.argsort(network.start[chosen], kind="stable")][: effort.probes]:
        if run.closed:
            break
        job, start = network.job[variable], network.start[variable]
        graph.costs, multipliers = np.where(network.job == job, math.inf, costs), dual.multipliers.copy()
        graph.costs[variable] = costs[variable]
        multipliers[job] -= _REWARD * (run.upper - dual.bound)
        forced = Dual(run.branch(run.lower), dual.multipliers)
        if forced.floors is not None:
            forced.floors[job] = -math.inf
        forced.multipliers = earlier.get((job, start), multipliers)
        for _ in _ascend(forced, graph, effort.patience):
            pass
        ended[job, start] = forced.multipliers
        if forced.run.closed:
            costs[variable] = math.inf
    graph.costs = costs
    return ended


def _ascend(dual: Dual, graph: CutGraph, patience: Patience) -> Iterator[int]:
    rule = Bundle(np.ones(len(dual.multipliers)), AscentParams.first_step_with_pairs, dual.floors)
    return while_it_pays(dual, ascend(dual, graph, rule, patience.most, fix_every=None), patience)
