"""The exact solver over time: relax and fix, and then close the gap by labels, sublimation or branching."""

from __future__ import annotations

import copy
from contextlib import suppress

from smsp._core import TimeGraph
from smsp._dominance.rules import WSPT
from smsp._dominance.windows import narrowed
from smsp._engine.algorithm import algorithm
from smsp._engine.chooser import Competitor, share_work
from smsp._engine.params import AscentParams, GraphParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo
from smsp._labels.beams import Beams
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.survivors import record_survivors
from smsp._lagrangian.warm import warm_multipliers
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.problem import Problem
from smsp._problem.traits import SHOP_SUMS
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._setups.network import count_links
from smsp._strategy.branching import branch_on_windows
from smsp._strategy.graph_labels import NeighbourGuides, PathProofs
from smsp._strategy.relaxing import link_survivors, relax
from smsp._sublimation.graph import Graph
from smsp._sublimation.rounds import sublimate


def graph_work(problem: Problem, tick: int = 1) -> float:
    """Until the first graph has a bound of use, on a clock that is `tick` times coarser."""
    work = Work.graph_variable * (problem.variables + 4 * problem.horizon)
    if problem.setups is not None:
        work += Work.graph_arc * count_links(problem) * problem.horizon
    return Work.any_graph + work / tick


@algorithm(SHOP_SUMS, proves=True)
def close_over_time(run: Run) -> Steps:
    """With no schedule, `run` needs an `upper` that is not far above the costs."""
    problem = run.problem
    yield graph_work(problem)
    run.enter("bound")
    dual = Dual(run, warm_multipliers(problem, run.starts, run.multipliers))
    try:
        if problem.setups is not None:
            yield from _close_with_setups(dual)
            return
        nodes = yield from relax(dual, TimeGraph(narrowed(problem), run.budget))
        run.enter("dp")
        if isinstance(nodes, NeighbourGraph) and not run.closed:
            with suppress(MemoryError):
                yield from _label_and_split(dual, nodes)
            yield from branch_on_windows(dual, nodes)
        elif not run.closed:
            yield from sublimate(dual, link_survivors(dual, nodes), Beams(dual).follow)
    finally:
        run.multipliers = dual.multipliers


def _close_with_setups(dual: Dual) -> Steps:
    beams, proofs = Beams(dual), PathProofs(dual)

    def search(graph: Graph) -> Steps:
        upper = dual.run.upper
        yield from beams.follow(graph)
        if dual.run.upper == upper:
            yield from proofs.follow(graph)

    yield from sublimate(dual, (yield from _relax_with_setups(dual, beams)), search)


def _relax_with_setups(dual: Dual, beams: Beams) -> StepsTo[Graph]:
    run, rows = dual.run, SetupGraph(dual.run.problem, dual.run.budget)
    try:
        for stage, patience in enumerate(GraphParams.with_setups):
            if stage > 1 and run.open_share < GraphParams.wide_gap:
                break
            is_priced = stage > 0 and run.problem.precedences is not None
            patience = AscentParams.with_precedences if is_priced else patience
            yield from ascend_pairs(dual, rows, patience, prices_precedences=is_priced)
            yield from beams.follow(rows, is_new_relaxation=True)
        dual.fix(rows)
    finally:
        record_survivors(run, rows)
    run.enter("dp")
    return link(rows, dual.limit())


def _label_and_split(dual: Dual, nodes: NeighbourGraph) -> Steps:
    """Labels are far quicker where they can tell schedules apart, and sublimation where many cost the same."""
    run = dual.run
    with NeighbourGuides(dual, nodes) as guides:
        labels = LabelSearch(run, guides)
        while not run.closed and (labels.is_promising or (WSPT.applies(run.problem) and not labels.is_exhausted)):
            yield from labels.widen()
            yield labels.next_work
        if not WSPT.applies(run.problem):
            # Each counts as begun, so that neither waits for the other.
            both = [Competitor(labels.passes(), work=labels.work), Competitor(_split(dual, nodes), work=1)]
            yield from share_work(run, both[::-1] if labels.is_stalled else both)
        elif labels.is_near and not run.closed:
            yield from labels.search_in_parts()


def _split(dual: Dual, nodes: NeighbourGraph) -> Steps:
    """On multipliers of its own, as the labels go on with those that suit `nodes`."""
    yield Work.split_node * nodes.size
    dual.fix(nodes)
    if not dual.run.closed:
        own = copy.copy(dual)
        yield from sublimate(own, link_survivors(dual, nodes), Beams(own).follow)
