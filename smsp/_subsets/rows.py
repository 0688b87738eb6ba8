"""Jobs as the rows that the search over sets reads."""

from __future__ import annotations

import numpy as np

from smsp._engine.run import NO_SCHEDULE
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem, earliest_starts
from smsp._problem.traits import WINDOWS, Rule, Trait
from smsp._subsets.search import SubsetSearch

DURATION, RELEASE, LATEST, DUE, RATE, FEE = range(6)
_NARROW = 4
SETS = Rule(WINDOWS | Trait.TARDINESS | Trait.FEES)


def job_rows(problem: Problem) -> Ints:
    columns = (problem.duration, problem.release, problem.latest, problem.due, problem.late_rate, problem.late_fee)
    return np.column_stack(columns)


def narrow_then_wide(
    search: SubsetSearch, rows: Ints, width: int, cutoff: int | None = None, overdue_prices: Floats | None = None
) -> tuple[int, Ints, int]:
    """A bound, an order and its cost, for jobs that fit in any order. A quick first schedule prunes the real search."""
    lower, order, upper = search.solve(rows, NO_SCHEDULE, _NARROW, cutoff, overdue_prices)
    assert order is not None
    if lower == upper:
        return lower, order, upper
    stronger, better, upper = search.solve(rows, upper, width, cutoff, overdue_prices)
    return max(lower, stronger), order if better is None else better, upper


def starts_in_order(rows: Ints, order: Ints) -> Ints:
    """Each row's start if they run in this order, as early as they can."""
    return earliest_starts(rows[:, DURATION], rows[:, RELEASE], order)
