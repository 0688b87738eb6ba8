"""Labels on a fine clock, guided by a graph of neighbours on cells. It about halves the gap that prices leave."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager

import numpy as np

from smsp._capacity.pricing import Prices
from smsp._dominance.rules import NEIGHBOURS_ON_CELLS
from smsp._engine.params import LabelParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._labels.lagrangian import PriceGuide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._model.types import Flags
from smsp._neighbours.graph import NeighbourGraph
from smsp._neighbours.pairing import pair_up
from smsp._problem.problem import Problem
from smsp._strategy.graph_labels import NeighbourGuides
from smsp._strategy.relaxing import ascend_neighbours

# Of a guide from prices, for each job, while it is made.
_BYTES_PER_CELL = 64


def first_shift(run: Run) -> int:
    """Of the first cells for a graph, or 0 where it is of no use. No job may be shorter than a cell."""
    duration = run.problem.duration
    most = int(min(duration.min(), duration.mean() / LabelParams.fewest_cells_per_duration)).bit_length() - 1
    shift = fitting_shift(run, min(int(duration.mean() / LabelParams.cells_per_duration).bit_length() - 1, most))
    return shift if NEIGHBOURS_ON_CELLS.applies(run.problem) and shift <= most else 0


def fitting_shift(run: Run, shift: int) -> int:
    """The least from this one on whose cells leave half of the memory."""
    cells = run.budget.memory_left / 2 / (_BYTES_PER_CELL * len(run.problem))
    return max(shift, int(run.problem.horizon / max(cells, 1)).bit_length())


def holding_cells(run: Run, shift: int) -> AbstractContextManager[None]:
    return run.budget.holding(_BYTES_PER_CELL * len(run.problem) * ((run.problem.horizon >> shift) + 1))


def label_on_cells(run: Run, prices: Prices, shift: int) -> Steps:
    """For `NEIGHBOURS_ON_CELLS`. The first cells are 2**`shift` units long. Wider passes get finer ones."""
    dual = None
    for bits in range(shift, 0, -LabelParams.finer_bits):
        yield _graph_work(run.problem, bits)
        with holding_cells(run, bits):
            guide = PriceGuide(run.problem, prices.relaxation.edges, prices.by_edge, bits, run.budget)
            dual = Dual(run, np.asarray(guide.multipliers) if dual is None else dual.multipliers)
            graph = graph_on_cells(run, guide, bits)
            del guide
        finer = bits - LabelParams.finer_bits
        is_last = finer <= 0 or fitting_shift(run, finer) > finer
        most_work = math.inf if is_last else LabelParams.work_for_finer_cells * _graph_work(run.problem, finer)
        yield from _label(dual, graph, most_work)
        del graph
        if run.closed:
            return


def _graph_work(problem: Problem, shift: int) -> float:
    return Work.graph_variable * len(problem) * (problem.horizon >> shift)


def graph_on_cells(run: Run, guide: PriceGuide, shift: int) -> NeighbourGraph:
    """On the starts that the guide's prices do not fix."""
    alive, cell_prices = guide.survivors(run.ceiling + guide.margin(run.ceiling))
    return pair_up(run.problem, _by_row(run.problem, alive, shift), run.budget, shift, cell_prices)


def _by_row(problem: Problem, alive: Flags, shift: int) -> Flags:
    """Each job's row without a carry and then with one, in the cells where its window has such a start."""
    size, rows = 1 << shift, np.repeat(alive, 2, axis=0)
    for job, duration in enumerate(problem.duration.tolist()):
        release, latest, carried = int(problem.release[job]), int(problem.latest[job]), size - duration % size
        for row, first, last in ((rows[2 * job], 0, carried - 1), (rows[2 * job + 1], carried, size - 1)):
            row[: -((last - release) // size)] = False
            row[(latest - first) // size + 1 if first <= last else 0 :] = False
    return rows


def _label(dual: Dual, graph: NeighbourGraph, most_work: float) -> Steps:
    """Until the run is closed, or a pass that is not likely to end it would take `most_work`."""
    run = dual.run
    dual.fix(graph)
    yield from ascend_neighbours(dual, graph)
    with NeighbourGuides(dual, graph) as guides:
        labels = LabelSearch(run, guides)
        while not run.closed and (labels.next_work < most_work or labels.is_near):
            if labels.is_exhausted:
                yield from labels.search_in_parts()
                return
            yield labels.next_work
            yield from guides.ascend_before(labels.next_work)
            yield from labels.widen()
