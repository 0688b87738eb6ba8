"""Splits nodes round by round, with new multipliers, incumbents and fixing in between."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from smsp._dominance.rules import LOCAL_MOVES
from smsp._engine.params import Patience
from smsp._engine.params import SublimationParams as Params
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import Steps
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual, miscounts, offer_path, path_starts
from smsp._lagrangian.precedence_steps import PRECEDENCE_PRICES, drop_precedence_prices
from smsp._model.types import Floats, Ints
from smsp._sublimation.graph import Graph
from smsp._sublimation.runs import drop_dominated_runs
from smsp._sublimation.splitting import MAX_TRACKED, track

# While a graph is split: bytes for each of its nodes, and for each node and arc of the next.
_OLD_NODE_BYTES, _NEW_NODE_BYTES, _NEW_ARC_BYTES = 40, 46, 5


def sublimate(dual: Dual, graph: Graph, search: Callable[[Graph], Steps] | None = None, growth: float = 1) -> Steps:
    """Goes on until the run is closed. Each round adds about the share `growth` to the nodes.

    Before each split, `search` may look for a better schedule in the graph.
    """
    run, problem = dual.run, dual.run.problem
    violations, spare = np.zeros(len(problem)), Params.spare_nodes
    # How often the recent shortest paths have broken each lag.
    breaches = np.zeros(len(graph.problem.lag_by_pair))

    def is_open() -> bool:
        return not run.closed and graph.size > 0

    def note_breaches() -> None:
        if (lags := graph.problem.lags) is not None:
            runs = graph.counts > 0
            breaches[graph.problem.broken_lags(graph.starts) & runs[lags.leader] & runs[lags.follower]] += 1

    dual.fix(graph)
    priced_rounds = Params.priced_rounds * PRECEDENCE_PRICES.applies(problem)
    patience, bound = _usual_patience(run), dual.bound
    while is_open():
        if LOCAL_MOVES.applies(problem):
            drop_dominated_runs(graph, _run_length(graph), dual.limit())
            dual.fix(graph)
        repair_every = max(Params.size_per_job_repaired * len(problem) // (graph.size + 1), 3)
        breaches /= 2
        ascent = ascend_pairs(dual, graph, patience, repair_every, note_breaches, prices_precedences=priced_rounds > 0)
        violations = violations / 2 + (yield from ascent)
        patience, bound = _next_patience(dual, patience, bound), dual.bound
        upper = run.upper
        if search is not None and is_open():
            yield from search(graph)
        yield None
        if run.upper < upper:
            dual.fix(graph)
        if is_open() and not miscounts(problem, graph).any():
            if (misordered := _misordered(graph)).any():
                violations += misordered
            elif problem.broken_lags(path_starts(graph)).any():
                note_breaches()
            elif not priced_rounds:
                violations += _settle_exactly(dual, graph)
            elif not (priced_rounds := priced_rounds - 1):
                drop_precedence_prices(dual, graph)
        if is_open():
            extra_nodes = _within_memory(graph, growth * (graph.node_count + spare), run.budget.memory_left)
            jobs, lags = _jobs_to_track(graph, violations), _lags_to_track(breaches)
            graph = track(graph, jobs, dual.limit(), extra_nodes, dual.skip_penalties(), lags)
            dual.fix(graph)
        spare *= Params.spare_growth


def _usual_patience(run: Run) -> Patience:
    return Params.with_wide_gap if run.open_share > Params.wide_gap else Params.patience


def _next_patience(dual: Dual, last: Patience, last_bound: float) -> Patience:
    is_stuck = dual.bound - last_bound < Params.stuck_share * (dual.run.ceiling - last_bound)
    if is_stuck and last.iterations < Params.most_patience:
        return last._replace(iterations=3 * last.iterations, share=Params.stuck_share)
    return _usual_patience(dual.run)


def _run_length(graph: Graph) -> int:
    return 4 if graph.node_count > max(Params.large_nodes, graph.arc_count / Params.sparse_arcs_per_node) else 3


def _settle_exactly(dual: Dual, graph: Graph) -> Ints:
    """For a shortest path that is a schedule, at costs so large that the rounding margin hides the proof.

    With optional jobs, a path costs what its schedule does only if their multipliers are at the floors.
    """
    problem, multipliers = dual.run.problem, np.round(dual.multipliers).clip(-NO_SCHEDULE, NO_SCHEDULE).astype(np.int64)
    if problem.skip_cost is not None:
        multipliers = np.where(problem.is_optional, -problem.skip_cost, multipliers)
        graph.shortest_path(multipliers.astype(float))
    if not miscounts(problem, graph).any():
        bound = graph.exact_bound(multipliers)
        if not miscounts(problem, graph).any():
            offer_path(dual.run, graph)
        dual.run.raise_bound(bound)
    violations = miscounts(problem, graph)
    if problem.skip_cost is not None:
        dual.fix(graph)
    return violations


def _misordered(graph: Graph) -> Ints:
    """How many precedences each job breaks on a shortest path that has no `miscounts`."""
    problem = graph.problem
    broken = problem.broken_precedences(problem.order(path_starts(graph), graph.order()))
    return np.bincount(broken.ravel(), minlength=len(problem))


def _within_memory(graph: Graph, wanted: float, memory_left: float) -> float:
    """Near the limit, smaller rounds still raise the bound, and fixing may then make room."""
    per_node = _NEW_NODE_BYTES + _NEW_ARC_BYTES * graph.arc_count / graph.node_count
    room = (memory_left - _OLD_NODE_BYTES * graph.node_count) / per_node - graph.node_count
    return min(wanted, max(room, wanted / 8))


def _jobs_to_track(graph: Graph, violations: Floats) -> Ints:
    """All if they fit. Otherwise those that paths skip or repeat, whose windows hold few nodes, and that come early."""
    first, last, nodes_before = graph.windows()
    share = (nodes_before[last + 1] - nodes_before[first]).clip(0) / graph.node_count + 1e-3
    merit = (violations + 0.1) / share / (first + 5 * graph.problem.duration.mean() + 1)
    return np.argsort(-merit, kind="stable")[:MAX_TRACKED].astype(np.int64)


def _lags_to_track(breaches: Floats) -> Ints:
    return np.argsort(-breaches, kind="stable")[: np.count_nonzero(breaches)]
