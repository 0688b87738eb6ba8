"""The label search with no graph, so that its work does not depend on the clock."""

from __future__ import annotations

import math
from contextlib import suppress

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
from smsp._strategy.cells import first_shift, fitting_shift, holding_cells, label_on_cells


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
    shift = fitting_shift(run, shift)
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
    graph_shift = first_shift(run)
    most_labels = LabelParams.labels_per_cell * (problem.horizon >> graph_shift) if graph_shift else math.inf
    with holding_cells(run, shift):
        yield from until(lambda: search.next_count > most_labels and not search.is_near, _to_any_width(search))
    if not run.closed:
        guide = None
        with suppress(MemoryError):
            yield from label_on_cells(run, prices, graph_shift)
        with holding_cells(run, shift):
            yield from _to_any_width(search)


def _to_any_width(search: LabelSearch) -> Steps:
    with suppress(MemoryError):
        yield from search.passes()
    yield from search.search_in_parts()
