"""Wires the exact stages together."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from smsp._choices import DEFAULT_ITERATIONS
from smsp._core import TimeGraph
from smsp._dominance.rules import LOCAL_MOVES, RANKING
from smsp._dominance.windows import narrowed
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._labels.guide import GraphGuides
from smsp._labels.relaxing import link_survivors, relax
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.options import DEFAULTS, Options
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.traits import algorithm
from smsp._strategy.branching import branch_on_windows
from smsp._sublimation.rounds import splitting_rounds, sublimate

# Labels that do not look promising get one for each so many nodes and arcs that splitting has worked through.
_SIZE_PER_LABEL, _SIZE_PER_STALLED_LABEL = 4, 40


@algorithm(LOCAL_MOVES.bears, proves=True)
def close_exactly(run: Run, options: Options = DEFAULTS, dual: Dual | None = None) -> None:
    """Returns with `run.closed`, unless a limit raises Stop or MemoryError. `dual` can bring the first multipliers."""
    rule = options.dual or "bundle"
    iterations = DEFAULT_ITERATIONS if options.iterations is None else options.iterations
    with run.phase("bound"):
        dual = dual or Dual(run, warm_multipliers(run.problem, run.starts))
        if run.starts is None:
            dual.trial = _dearest_cost(run)
        nodes = relax(dual, TimeGraph(narrowed(run.problem), run.budget), rule, iterations)
    with run.phase("dp"):
        if isinstance(nodes, NeighbourGraph) and not dual.settled:
            _label_and_split(dual, nodes, rule)
            branch_on_windows(dual, nodes, rule)
        elif not dual.settled:
            sublimate(dual, link_survivors(dual, nodes, dual.limit(dual.multipliers)), rule)
    if run.starts is None:
        run.raise_bound(NO_SCHEDULE)


def _dearest_cost(run: Run) -> int:
    """No schedule costs more, so a bound above this proves that there is none."""
    problem, jobs = run.problem, np.arange(len(run.problem))
    if problem.table is not None:
        return int(problem.table.max(axis=1).sum())
    return int(np.maximum(problem.costs(jobs, problem.release), problem.costs(jobs, problem.latest)).sum())


def _label_and_split(dual: Dual, nodes: NeighbourGraph, rule: str) -> None:
    """Labels are far quicker where they can tell schedules apart, and splitting where many cost the same.

    Returns unsettled if the memory is too small.
    """
    guides = GraphGuides(dual, nodes, rule)
    labels, rounds, split_size = LabelSearch(dual, guides), _rounds(dual, nodes, guides, rule), 0
    with suppress(MemoryError):
        while not dual.settled:
            price = _SIZE_PER_STALLED_LABEL if labels.is_stalled else _SIZE_PER_LABEL
            is_due = labels.is_promising or price * labels.next_effort <= split_size
            if not labels.is_exhausted and (is_due or RANKING.applies(nodes.problem)):
                labels.widen()
            elif RANKING.applies(nodes.problem):
                if labels.is_near:
                    labels.search_in_parts()
                break
            else:
                split_size += next(rounds, 0)
    guides.forget()


def _rounds(dual: Dual, nodes: NeighbourGraph, guides: GraphGuides, rule: str) -> Iterator[int]:
    """On multipliers of their own, as the labels go on with those that suit `nodes`."""
    guides.tune()
    if not dual.settled:
        yield from splitting_rounds(copy.copy(dual), link_survivors(dual, nodes, dual.limit(dual.multipliers)), rule)
