"""Proofs on clocks too fine for a graph: labels with exact times, guided by prices of time."""

from __future__ import annotations

from functools import lru_cache

from smsp._capacity.pricing import Prices
from smsp._dominance.rules import PRICED_LABELS, SLIDING
from smsp._engine.run import Run
from smsp._labels.expansion import Expansion
from smsp._labels.guide import Guide
from smsp._labels.priced_guide import BYTES_PER_CELL, priced_guide
from smsp._labels.search import LabelSearch
from smsp._labels.sliding import SlidingExpansion
from smsp._lagrangian.loop import Dual
from smsp._problem.traits import algorithm

# The labels' sums of duration x time must fit 64 bits.
MOST_TIME = 2**31
_CELLS_PER_JOB = 32
# Finer prices take a second or more, and close about a fifth of the gap.
_FINE_STRETCHES_PER_JOB, _LABELS_WORTH_FINE_PRICES = 5, 400_000
# Among ties a pass shows no gain until it is the proof. As nothing else can prove, a blind one gets half the time.
_LABELS_PER_SECOND, _MOST_LABELS = 400_000, 100_000_000


@algorithm(PRICED_LABELS.bears, proves=True)
def label_by_prices(run: Run) -> None:
    """Widens for as long as that may end in a proof. `run` must have a schedule. Does nothing beyond MOST_TIME."""
    _search(run, Expansion)


@algorithm(SLIDING.bears, needs=SLIDING.needs, proves=True)
def slide_by_prices(run: Run) -> None:
    """As `label_by_prices`."""
    _search(run, SlidingExpansion)


def _search(run: Run, expansion: type[Expansion]) -> None:
    if run.problem.horizon >= MOST_TIME:
        return
    problem, prices = run.problem, Prices(run)
    with run.phase("bound"):
        prices.refine()
    if run.closed:
        return
    tick = problem.horizon // (_CELLS_PER_JOB * len(problem)) + 1

    @lru_cache(maxsize=1)
    def guide(is_fine: bool) -> Guide:
        if is_fine:
            prices.refine(per_job=_FINE_STRETCHES_PER_JOB)
        by_edge = prices.dual.multipliers / prices.relaxation.capacity
        return priced_guide(problem, prices.relaxation.edges, by_edge, tick, run.ceiling)

    with run.phase("dp"), run.budget.holding(2 * BYTES_PER_CELL * len(problem) * (problem.horizon // tick + 1)):
        dual = Dual(run, guide(False).multipliers)
        labels = LabelSearch(dual, lambda effort: guide(effort > _LABELS_WORTH_FINE_PRICES), expansion)
        affordable = _LABELS_PER_SECOND * run.budget.time_limit
        while not (run.closed or labels.is_exhausted):
            if not (labels.is_cheap or labels.is_promising or labels.next_effort <= min(affordable, _MOST_LABELS)):
                return
            labels.widen()
