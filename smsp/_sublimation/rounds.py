"""The last exact stage: splits nodes round by round, with new multipliers, incumbents and fixing in between."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from smsp._dominance.rules import LOCAL_MOVES
from smsp._engine.run import NO_SCHEDULE
from smsp._heuristics.improver import Improver
from smsp._lagrangian.ascent import Patience, ascend_while_it_pays, repairing
from smsp._lagrangian.loop import Dual, offer_path
from smsp._lagrangian.precedence_steps import TOLLS, ascend_with_tolls, waive_tolls
from smsp._lagrangian.steps import step_rule
from smsp._model.types import Floats, Ints
from smsp._sublimation.beam import beam_search
from smsp._sublimation.focus import shares_by_gap
from smsp._sublimation.graph import Graph
from smsp._sublimation.runs import drop_dominated_runs
from smsp._sublimation.splitting import MAX_TRACKED, track

_PATIENCE = Patience(10, 0.02)
_MOST_ITERATIONS, _MOST_PATIENCE, _STUCK_SHARE = 600, 90, 0.01
# Tolls make a schedule look cheaper than it is. They go once this many rounds have ended on one.
_TOLLED_ROUNDS = 3
# Repairing a path takes about as long as a pass over this many nodes and arcs for each job.
_SIZE_PER_JOB_REPAIRED = 20_000
_LARGE_NODES, _SPARSE_ARCS_PER_NODE = 300_000, 12
# A round may double the nodes. Small graphs get this many more besides, and more each round, so that none stalls.
_SPARE_NODES, _SPARE_GROWTH = 3000.0, 1.25
# Beam labels for each node and arc. The first beam is the widest, as a better incumbent pays most then.
_FIRST_BEAM, _LATER_BEAMS = 0.15, 0.03
# While a graph is split: bytes for each of its nodes, and for each node and arc of the next.
_OLD_NODE_BYTES, _NEW_NODE_BYTES, _NEW_ARC_BYTES = 40, 46, 5


def sublimate(dual: Dual, graph: Graph, rule: str) -> None:
    """Returns once nothing within the ceiling is left to find."""
    rounds = splitting_rounds(dual, graph, rule)
    # Each graph is freed when the next replaces it.
    del graph
    for _ in rounds:
        pass


def splitting_rounds(dual: Dual, graph: Graph, rule: str) -> Iterator[int]:
    """Pauses before each split, and yields the size of the graph."""
    run, problem = dual.run, dual.run.problem
    improver = Improver(run)
    violations, spare, beam = np.zeros(len(problem)), _SPARE_NODES, _FIRST_BEAM
    dual.fix(graph)
    tolled_rounds = _TOLLED_ROUNDS * TOLLS.applies(problem)
    patience, bound = _PATIENCE, dual.bound
    while not dual.settled:
        if LOCAL_MOVES.applies(problem):
            drop_dominated_runs(graph, _run_length(graph), dual.limit(dual.multipliers))
            dual.fix(graph)
        repair = repairing(dual, graph, max(_SIZE_PER_JOB_REPAIRED * len(problem) // (graph.size + 1), 3))
        if tolled_rounds:
            violations = violations / 2 + ascend_with_tolls(dual, graph, _MOST_ITERATIONS, patience, repair)
        else:
            steps = step_rule(rule, problem, with_pairs=True, starts=run.starts)
            violations = violations / 2 + ascend_while_it_pays(dual, graph, steps, _MOST_ITERATIONS, patience, repair)
        # A bound that hardly moves is often held down by the multipliers, which among ties need long to find a way up.
        is_stuck = dual.bound - bound < _STUCK_SHARE * (dual.ceiling - bound) and patience.iterations < _MOST_PATIENCE
        patience, bound = Patience(3 * patience.iterations, _STUCK_SHARE) if is_stuck else _PATIENCE, dual.bound
        if not dual.settled:
            _improve_incumbent(dual, graph, improver, beam * graph.size + spare)
        if not dual.settled:
            ceiling = dual.ceiling
            yield graph.size
            if dual.ceiling < ceiling:
                dual.fix(graph)
        if not dual.settled and (graph.counts == 1).all():
            if not problem.is_feasible(graph.starts, graph.order()):
                violations += _misordered(graph)
            elif not tolled_rounds:
                violations += _settle_exactly(dual, graph)
            elif not (tolled_rounds := tolled_rounds - 1):
                waive_tolls(dual, graph)
        if not dual.settled:
            extra_nodes = _within_memory(graph, graph.node_count + spare, run.budget.memory_left)
            jobs = _jobs_to_track(dual, graph, violations)
            graph = track(graph, jobs, dual.limit(dual.multipliers), extra_nodes, shares_by_gap(dual, graph))
            dual.fix(graph)
        spare, beam = spare * _SPARE_GROWTH, _LATER_BEAMS


def _run_length(graph: Graph) -> int:
    """Runs of four pay only where there is much to remove, and few ways to extend a run."""
    return 4 if graph.node_count > max(_LARGE_NODES, graph.arc_count / _SPARSE_ARCS_PER_NODE) else 3


def _improve_incumbent(dual: Dual, graph: Graph, improver: Improver, labels: float) -> None:
    ceiling = dual.ceiling
    improver.repair(graph.counts, graph.starts)
    if (found := beam_search(graph, dual.limit(dual.multipliers), labels)) is not None:
        improver.polish(*found)
    if dual.ceiling < ceiling:
        dual.fix(graph)


def _settle_exactly(dual: Dual, graph: Graph) -> Ints:
    """For a shortest path that is a schedule, at costs so large that the rounding margin hides the proof."""
    bound = graph.exact_bound(np.round(dual.multipliers).clip(-NO_SCHEDULE, NO_SCHEDULE).astype(np.int64))
    if (graph.counts == 1).all():
        offer_path(dual.run, graph)
    dual.run.raise_bound(min(bound, dual.ceiling + 1))
    return np.abs(graph.counts - 1)


def _misordered(graph: Graph) -> Ints:
    """How many precedences each job breaks on a shortest path that runs every job once."""
    problem = graph.problem
    broken = problem.broken_precedences(problem.order(graph.starts, graph.order()))
    return np.bincount(broken.ravel(), minlength=len(problem))


def _within_memory(graph: Graph, wanted: float, memory_left: float) -> float:
    """Near the limit, smaller rounds still raise the bound, and fixing may then make room."""
    per_node = _NEW_NODE_BYTES + _NEW_ARC_BYTES * graph.arc_count / graph.node_count
    room = (memory_left - _OLD_NODE_BYTES * graph.node_count) / per_node - graph.node_count
    return min(wanted, max(room, wanted / 8))


def _jobs_to_track(dual: Dual, graph: Graph, violations: Floats) -> Ints:
    """All if they fit. Otherwise those that paths skip or repeat, whose windows hold few nodes, and that come early."""
    first, last, nodes_before = graph.windows()
    share = (nodes_before[last + 1] - nodes_before[first]).clip(0) / graph.node_count + 1e-3
    promise = (violations + 0.1) / share / (first + 5 * dual.run.problem.duration.mean() + 1)
    return np.argsort(-promise, kind="stable")[:MAX_TRACKED].astype(np.int64)
