"""What setups add to the programme: the flow from batch to batch, and the pricing of each family."""

from __future__ import annotations

import sys

import numpy as np

from smsp._columns.changes import cheapest_entries
from smsp._columns.periods import Periods
from smsp._columns.pool import Changes, Pieces, with_time
from smsp._columns.pricing import Pricer
from smsp._columns.ragged import first_indices
from smsp._columns.rows import Succession
from smsp._columns.subtours import SubtourCuts
from smsp._model.types import Floats
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget


class Families:
    def __init__(self, problem: Problem, periods: Periods, budget: Budget) -> None:
        assert problem.setups is not None
        self._setups, self._periods, self._budget = problem.setups, periods, budget
        family, families = problem.setups.family, problem.setups.time.shape[1]
        self._members = np.split(np.argsort(family, kind="stable"), first_indices(family, families)[1:-1])
        self._between = np.ascontiguousarray(problem.setups.time[:-1].T, dtype=float)
        np.fill_diagonal(self._between, 0)
        self._longest = self._between.max(axis=0)
        np.fill_diagonal(self._between, np.inf)
        longest = int(min(max(self._longest.max(), problem.setups.time[-1].max()), problem.horizon))
        self._earliest = periods.of_starts(periods.edges[:-1] - longest)
        closing = int(periods.of_ends(np.array([problem.earliest_end]))[0])
        self.succession = Succession(closing, np.zeros((len(periods), families)))
        self.subtours = SubtourCuts(family, families, len(periods), budget)

    def price(self, pricer: Pricer, prices: Floats, prizes: Floats) -> tuple[Changes, Pieces]:
        """Lowers the `prizes`, and returns what `Pool.of` takes. A setup pays the least price that it could meet."""
        paying = np.array([first + prices[first : last + 1].argmin() for last, first in enumerate(self._earliest)])
        rate, potentials = self._setups.rate + prices[paying], self.succession.potentials
        entering, leaving = cheapest_entries(
            self._between, np.maximum(rate, sys.float_info.min), potentials, self.subtours.sets(), self._budget
        )
        families, opening_time = np.arange(len(self._members)), self._setups.time[-1]
        period = self._periods.of_ends(opening_time)
        opening = opening_time * rate[period] + self.succession.opening
        is_first = opening < entering[period, families]
        entering[period[is_first], is_first], leaving[period[is_first], is_first] = opening[is_first], len(families)
        begun, running = self.subtours.rewards()
        entering, ending = (np.ascontiguousarray(each.T) for each in (entering + begun - running, -potentials - begun))
        for each, members in enumerate(self._members):
            pricer.price_family(each, members, prizes, entering[each], ending[each], self._longest[each])
        (family, first, last), pieces = pricer.found()
        left = leaving[first, family]
        setups = np.arange(len(family)), paying[first], self._setups.time[left, family]
        return (left, family, first, last), with_time(pieces, *setups)
