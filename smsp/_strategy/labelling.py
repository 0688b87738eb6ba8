"""The label search with no graph, so that its work does not depend on the clock."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager

import numpy as np

from smsp._capacity.pricing import Prices
from smsp._dominance.rules import NEIGHBOURS_ON_CELLS
from smsp._lagrangian.loop import Dual
from smsp._neighbours.pairing import pair_up
from smsp._strategy.graph_labels import NeighbourGuides
from smsp._strategy.relaxing import ascend_neighbours
from smsp._engine.algorithm import algorithm
from smsp._engine.params import LabelParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, finish, until
from smsp._labels.guide import Guide
from smsp._labels.lagrangian import PriceGuide
from smsp._labels.search import LabelSearch
from smsp._problem.problem import Problem
from smsp._problem.traits import SELECTIVE_SUMS, Trait
from smsp._setups.least import prices_for

# Of a guide from prices, for each job, while it is made.
_BYTES_PER_CELL = 64


@algorithm(SELECTIVE_SUMS | Trait.BOTTLENECK | Trait.SURCHARGE, proves=True)
def label_by_preemption(run: Run) -> Steps:
    """It needs no schedule."""
    yield Work.labelled_triple * len(run.problem) ** 3
    run.enter("dp")
    yield from LabelSearch(run).passes()


def prices_work(problem: Problem) -> float:
    return Work.any_prices + Work.priced_pair * len(problem) ** 2


@algorithm(SELECTIVE_SUMS, proves=True)
def label_by_prices(run: Run) -> Steps:
    """`run` must have a schedule."""
    problem = run.problem
    yield prices_work(problem)
    run.enter("bound")
    prices = prices_for(run)
    yield from prices.refine()
    shift = max((problem.horizon // (LabelParams.cells_per_job * len(problem))).bit_length() - 1, 0)
    guide: Guide | None = None
    is_fine = False

    def guide_for(labels: int) -> Guide:
        nonlocal guide, is_fine
        if not is_fine and labels > LabelParams.labels_worth_fine_prices and not search.is_near:
            guide, is_fine = None, True
            finish(prices.refine(per_job=LabelParams.fine_stretches_per_job))
        guide = guide or PriceGuide(problem, prices.relaxation.edges, prices.by_edge, shift, run.budget)
        return guide

    run.enter("dp")
    search = LabelSearch(run, guide_for)
    graph_shift = int(problem.duration.mean() / LabelParams.cells_per_duration).bit_length() - 1
    has_graph = graph_shift > 0 and NEIGHBOURS_ON_CELLS.applies(problem)
    most_labels = LabelParams.labels_per_cell * (problem.horizon >> graph_shift) if has_graph else math.inf
    with _holding_cells(run, shift):
        yield from until(lambda: search.next_count > most_labels and not search.is_near, search.passes())
    if not run.closed:
        yield from _label_on_cells(run, prices, graph_shift)


def _holding_cells(run: Run, shift: int) -> AbstractContextManager[None]:
    return run.budget.holding(_BYTES_PER_CELL * len(run.problem) * ((run.problem.horizon >> shift) + 1))


def _label_on_cells(run: Run, prices: Prices, shift: int) -> Steps:
    """The graph of neighbours about halves the gap that prices leave."""
    problem = run.problem
    yield Work.graph_variable * len(problem) * (problem.horizon >> shift)
    with _holding_cells(run, shift):
        guide = PriceGuide(problem, prices.relaxation.edges, prices.by_edge, shift, run.budget)
        alive, cell_prices = guide.survivors(run.ceiling + guide.margin(run.ceiling))
        dual = Dual(run, np.asarray(guide.multipliers))
        graph = pair_up(problem, rows_on_cells(problem, alive, shift), run.budget, shift, cell_prices)
        del guide, alive
    dual.fix(graph)
    yield from ascend_neighbours(dual, graph)
    with NeighbourGuides(dual, graph) as guides:
        labels = LabelSearch(run, guides)
        while not run.closed and not labels.is_exhausted:
            yield labels.next_work
            yield from guides.ascend_before(labels.next_work)
            yield from labels.widen()


def rows_on_cells(problem, alive, shift):
    """By row and cell, from the same by job. See `cells.pxd`."""
    size, rows = 1 << shift, np.repeat(alive, 2, axis=0)
    for job, (duration, release, latest) in enumerate(zip(problem.duration.tolist(), problem.release.tolist(), problem.latest.tolist())):
        carried = size - duration % size
        for row, first, last in ((rows[2 * job], 0, carried - 1), (rows[2 * job + 1], carried, size - 1)):
            row[: -((last - release) // size)] = False
            row[(latest - first) // size + 1 if first <= last else 0 :] = False
    return rows
