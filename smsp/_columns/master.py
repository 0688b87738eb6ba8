"""The restricted programme on one set of periods, and the bound that pricing makes of its duals."""

from __future__ import annotations

import sys
from typing import Protocol

import numpy as np

from smsp._columns.cuts import Charges, PrecedenceCuts
from smsp._columns.families import Families
from smsp._columns.periods import Periods
from smsp._columns.pool import Pool
from smsp._columns.pricing import Pricer
from smsp._columns.program import Program
from smsp._columns.ragged import first_indices
from smsp._columns.rows import Capacity, Rows
from smsp._columns.subtours import SubtourCuts
from smsp._engine.params import ColumnParams, Work
from smsp._model.types import Floats
from smsp._problem.jobs import Jobs
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

_BYTES_PER_ENTRY = 150


class Constraints(Protocol):
    def rows(self, pool: Pool) -> Rows: ...
    def adopt(self, duals: Floats) -> None: ...


class Master:
    """Setups within a family count as idle time. `pool` must hold a schedule and no more."""

    def __init__(self, problem: Problem, periods: Periods, pool: Pool, capacity: Capacity, budget: Budget) -> None:
        self.problem, self.periods, self.pool, self.capacity, self._budget = problem, periods, pool, capacity, budget
        self._jobs = Jobs(problem)
        self._precedences = None if problem.precedences is None else PrecedenceCuts(problem, periods)
        self._families = None if problem.setups is None else Families(problem, periods, budget)
        # The value of the duals, which is a bound only once no column is missing.
        self.value = -np.inf
        # By optional job: its cost, and the value of the variable that skips it.
        self._skip_cost = problem.skip_cost_or_inf[problem.is_optional]
        self._skipped = 1.0 - np.bincount(pool.visits.job, minlength=len(problem))[problem.is_optional]

    @property
    def cost(self) -> float:
        """Of the variables' values, which may break some rows."""
        return self.pool.cost + float(self._skip_cost @ self._skipped)

    def price(self, tolerance: float) -> float:
        """Adds the batches that are more than `tolerance` below 0, and returns a bound. No prize passes a skip cost."""
        problem, charges = self.problem, self._charges()
        prices, prizes = self.capacity.prices, np.minimum(self.capacity.prizes, problem.skip_cost_or_inf)
        listed = np.lexsort((charges.period, charges.job))
        by_job = (first_indices(charges.job, len(problem)), charges.period[listed], charges.amounts[listed])
        pricer = Pricer(self._jobs, self.periods.edges, prices, by_job, tolerance, self._budget)
        worth, opening = float((prices * self.periods.lengths).sum()), 0.0
        magnitude = worth + float(np.abs(prizes).sum() + np.abs(charges.amounts).sum())
        if self._families is None:
            pricer.price_jobs(prizes)
            prizes = np.minimum(prizes, problem.skip_cost_or_inf)
            (family, first, last), pieces = pricer.found()
            changes = (family, family, first, last)
        else:
            (changes, pieces), opening = self._families.price(pricer, prices, prizes), self._families.succession.opening
            magnitude += abs(opening) + 2 * float(np.abs(self._families.succession.potentials).max())
        self.pool = self.pool.joined(Pool.of(problem, self.periods, changes, pieces))
        self.value = float(self.capacity.prizes.sum()) - worth - opening
        # A schedule has a batch for each job at most, and each takes so many roundings.
        roundings = 16 * (len(problem) + len(self.periods) + len(charges.job) + 16)
        margin = roundings * sys.float_info.epsilon * (magnitude + float(np.abs(prizes).sum()))
        return float(prizes.sum()) - worth - opening - len(problem) * (tolerance + margin)

    def improve(self, steps: int, weight: float) -> None:
        """Takes so many steps towards the optimum, and drops the batches that have long been of no use."""
        parts: list[Constraints] = [self.capacity, *self._cuts()]
        if self._families is not None:
            parts.append(self._families.succession)
        blocks = [part.rows(self.pool) for part in parts]
        offsets = np.cumsum([0, *(len(block.right) for block in blocks)])
        entries = [
            (columns, rows + offset, values)
            for block, offset in zip(blocks, offsets, strict=False)
            for columns, rows, values in block.entries
        ]
        batches = len(self.pool.batches.cost)
        entries += self.capacity.skipping(batches)
        right, floor, duals = (np.concatenate(each) for each in list(zip(*blocks, strict=True))[1:])
        size = sum(len(columns) for columns, _, _ in entries)
        self._budget.count(Work.listed_entry * size + 30 * Work.python_step)
        with self._budget.holding(_BYTES_PER_ENTRY * (size + len(right))):
            columns, rows, values = map(np.concatenate, zip(*entries, strict=True))
            program = Program(
                np.append(self.pool.batches.cost, self._skip_cost), right, floor, columns, rows, values, self._budget
            )
            values, duals = program.improve(np.append(self.pool.batches.value, self._skipped), duals, steps, weight)
        for part, own in zip(parts, np.split(duals, offsets[1:-1]), strict=True):
            part.adopt(own)
        pool, self._skipped = self.pool.with_values(values[:batches]), values[batches:]
        self.pool = pool.select(pool.batches.age < ColumnParams.oldest_batch)

    def separate(self, *, subtours: bool) -> None:
        if self._precedences is not None:
            self._precedences.separate(self.pool, len(self.problem))
        if subtours and self._families is not None:
            self._families.subtours.separate(self.pool)

    def _cuts(self) -> list[PrecedenceCuts | SubtourCuts]:
        subtours = None if self._families is None else self._families.subtours
        return [cuts for cuts in (self._precedences, subtours) if cuts is not None]

    def _charges(self) -> Charges:
        nothing = Charges(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros((0, 2)))
        return Charges(*map(np.concatenate, zip(nothing, *(cuts.charges() for cuts in self._cuts()), strict=True)))
