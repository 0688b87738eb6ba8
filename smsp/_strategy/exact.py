"""The exact solver over time: relax and fix, and then close the gap by labels, sublimation or branching."""

from __future__ import annotations

import copy
from contextlib import suppress

from smsp._core import TimeGraph
from smsp._dominance.rules import WSPT
from smsp._dominance.windows import narrowed
from smsp._engine.algorithm import algorithm
from smsp._engine.chooser import Competitor, share_work
from smsp._engine.params import LabelParams, LagParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._labels.beams import Beams
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.warm import warm_multipliers
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.problem import Problem
from smsp._problem.traits import SELECTIVE_SUMS
from smsp._setups.network import count_links
from smsp._strategy.branching import BRANCHING, WindowBranching
from smsp._strategy.graph_labels import NeighbourGuides
from smsp._strategy.labelling import label_by_prices
from smsp._strategy.relaxing import link_survivors, linking_work, relax
from smsp._strategy.with_setups import close_with_setups
from smsp._sublimation.rounds import sublimate


def graph_work(problem: Problem, tick: int = 1) -> float:
    """Until the first graph has a bound of use, on a clock that is `tick` times coarser."""
    work = Work.graph_variable * (problem.variables + 4 * problem.horizon)
    if problem.setups is not None:
        work += Work.graph_arc * count_links(problem) * problem.horizon
    return Work.any_graph + work / tick


@algorithm(SELECTIVE_SUMS, proves=True)
def close_over_time(run: Run) -> Steps:
    """With no schedule, `run` needs an `upper` that is not far above the costs."""
    problem = run.problem
    yield graph_work(problem)
    run.enter("bound")
    dual = Dual(run, warm_multipliers(problem, run.starts, run.multipliers))
    try:
        if problem.setups is not None:
            yield from close_with_setups(dual)
        else:
            yield from _close_without_setups(dual)
    finally:
        run.multipliers = dual.multipliers


def _close_without_setups(dual: Dual) -> Steps:
    run, nodes = dual.run, None
    with suppress(MemoryError):
        nodes = yield from relax(dual, TimeGraph(narrowed(run.problem), run.budget))
    if nodes is None:
        # On fewer jobs, those labels are at work anyway.
        if run.starts is None or not LabelParams.most_jobs < len(run.problem) <= LabelParams.most_jobs_without_graphs:
            raise MemoryError
        yield from label_by_prices.steps(run)
        return
    run.enter("dp")
    if run.closed:
        return
    if not isinstance(nodes, NeighbourGraph):
        yield linking_work(run.problem, nodes.size)
        yield from sublimate(dual, link_survivors(dual, nodes), Beams(dual).follow)
        return
    with NeighbourGuides(dual, nodes) as guides:
        labels = LabelSearch(run, guides)
        with suppress(MemoryError):
            yield from _label_and_split(dual, nodes, guides, labels)
        if run.closed:
            return
        # Each counts as begun, so that neither waits for the other.
        within_memory = [Competitor(labels.search_in_parts(), work=1)]
        if BRANCHING.applies(run.problem):
            within_memory.append(Competitor(WindowBranching(dual, nodes).steps(), work=1))
        yield from share_work(run, within_memory)


def _label_and_split(dual: Dual, nodes: NeighbourGraph, guides: NeighbourGuides, labels: LabelSearch) -> Steps:
    """Labels are far quicker where they can tell schedules apart, and sublimation where many cost the same."""
    run, is_linear = dual.run, WSPT.applies(dual.run.problem)
    while not run.closed and (labels.is_promising or (is_linear and not labels.is_exhausted)):
        if is_linear:
            yield from guides.ascend_before(labels.next_work)
        yield from labels.widen()
        yield labels.next_work
    if run.problem.lags is not None and len(run.problem.lags.time) > LagParams.most_to_split:
        yield from labels.passes()
    elif not is_linear:
        both = [Competitor(labels.passes(), work=labels.work), Competitor(_split(dual, nodes), work=1)]
        yield from share_work(run, both[::-1] if labels.is_stalled else both)


def _split(dual: Dual, nodes: NeighbourGraph) -> Steps:
    """On multipliers of its own, as the labels go on with those that suit `nodes`."""
    yield Work.split_node * nodes.size
    dual.fix(nodes)
    if not dual.run.closed:
        own = copy.copy(dual)
        yield from sublimate(own, link_survivors(dual, nodes), Beams(own).follow)
