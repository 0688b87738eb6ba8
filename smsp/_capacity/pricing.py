"""Finds good prices level by level. Each has twice the stretches of the last, and a lower temperature."""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

import numpy as np

from smsp._capacity.edges import edges_along
from smsp._capacity.relaxation import PricedTime
from smsp._capacity.rounding import offer_redrawn, offer_rounded
from smsp._capacity.steps import Newton, Projected
from smsp._choices import DEFAULT_ITERATIONS
from smsp._engine.run import Run
from smsp._heuristics.windows import search_windows
from smsp._lagrangian.loop import Dual, ascend
from smsp._model.types import Floats, Ints
from smsp._problem.traits import SHOP, SUM_COSTS, WINDOWS, Trait, algorithm

_FIRST_STRETCHES, _POLISHED_STRETCHES, _MOST_STRETCHES, _STRETCHES_PER_JOB = 8, 128, 1024, 2
# Smoothing blurs the bound by about temperature x total duration. As shares: of the cost at first, of the gap at last.
_FIRST_BLUR, _LEAST_BLUR, _COOLING = 0.1, 0.05, 3
# A level ends when a step promises less than this share of the blur.
_SETTLED, _MOST_STEPS, _MOST_FIRST_ORDER_STEPS = 0.005, 30, 300
_FIRST_DAMPING = 0.01
_REDRAWS_PER_SEARCH, _SEARCHED_JOBS, _MOST_KICKS = 10, (30, 90), 200


class Effort(NamedTuple):
    """After the prices, the search for schedules goes on until `patience` attempts in a row gain nothing."""

    stretches: int = _MOST_STRETCHES
    iterations: int = DEFAULT_ITERATIONS
    patience: float = 0


_LEAST_EFFORT = Effort(iterations=5, patience=1)


class Prices:
    """Prices of time for a run that has a schedule. They raise its bound and improve its schedule."""

    def __init__(self, run: Run) -> None:
        self._run, self._work = run, max(float(run.problem.duration.sum()), 1)
        self._stretches, self._damping = _FIRST_STRETCHES, _FIRST_DAMPING
        self._begin_level(self._edges(), _FIRST_BLUR * run.upper / self._work, np.zeros(1), np.zeros(1))

    def refine(
        self,
        stretches: int = _MOST_STRETCHES,
        iterations: int = DEFAULT_ITERATIONS,
        rule: str | None = None,
        per_job: int = _STRETCHES_PER_JOB,
    ) -> None:
        """Goes on to this many stretches, or as many as the jobs can use and the memory can hold."""
        run, jobs = self._run, len(self._run.problem)
        stretches = max(min(stretches, per_job * jobs), self._stretches)
        last_iteration = run.stats["iterations"] + iterations
        while not run.closed and run.stats["iterations"] < last_iteration:
            with run.budget.holding(PricedTime.bytes_needed(jobs, len(self.relaxation.edges))):
                self._ascend(last_iteration - run.stats["iterations"], rule)
                offer_rounded(
                    run,
                    self.relaxation,
                    polish=self._stretches >= min(stretches, _POLISHED_STRETCHES) > _FIRST_STRETCHES,
                )
            if run.closed or not self._next_level(stretches):
                return

    def job_multipliers(self) -> Floats:
        """Multipliers at which the time-indexed relaxation is at least as strong as these prices."""
        self.dual.evaluate(self.relaxation, self.dual.multipliers)
        return -self.relaxation.last.least

    def windows(self) -> tuple[Ints, Ints]:
        """First and last starts that every schedule better than the incumbent keeps to. Empty ones close the run."""
        self.dual.fix(self.relaxation)
        return self.relaxation.release, self.relaxation.latest

    def _edges(self) -> Ints:
        assert self._run.starts is not None
        return edges_along(self._run.problem, self._run.starts, self._stretches)

    def _begin_level(self, edges: Ints, temperature: float, old_edges: Ints | Floats, old_prices: Floats) -> None:
        self.relaxation = PricedTime(self._run.problem, edges, self._run.budget, temperature)
        self.dual = Dual(self._run, np.interp(edges, old_edges, old_prices) * self.relaxation.capacity)

    def _next_level(self, most_stretches: int) -> bool:
        run, old = self._run, self.relaxation
        stretches = min(2 * self._stretches, most_stretches)
        temperature = max(old.temperature / _COOLING, _LEAST_BLUR * (run.upper - run.lower) / self._work)
        if (
            stretches > self._stretches
            and PricedTime.bytes_needed(len(run.problem), 2 * stretches) < run.budget.memory_left
        ):
            self._stretches = stretches
            self._begin_level(self._edges(), min(temperature, old.temperature), old.edges, old.balanced.prices)
        elif 2 * temperature < old.temperature:
            self._begin_level(old.edges, temperature, old.edges, old.balanced.prices)
        return self.relaxation is not old

    def _ascend(self, iterations: int, rule: str | None) -> None:
        relaxation = self.relaxation
        if rule is not None:
            steps = Projected(rule, relaxation.capacity)
            ascend(self.dual, relaxation, steps, min(iterations, _MOST_FIRST_ORDER_STEPS), fix_every=None)
            return
        newton, enough = (
            Newton(relaxation, self._run.budget, self._damping),
            _SETTLED * relaxation.temperature * self._work,
        )

        def has_settled(iteration: int) -> bool:
            return iteration > 2 and 0 <= newton.promised < enough

        ascend(self.dual, relaxation, newton, min(iterations, _MOST_STEPS), fix_every=None, on_path=has_settled)
        self._damping = min(_COOLING * newton.damping, _FIRST_DAMPING)


# Prices ignore whole jobs, precedences and setups, which only weakens the bound.
@algorithm(WINDOWS | SUM_COSTS | SHOP | Trait.TIES)
def price_time(run: Run, effort: Effort = _LEAST_EFFORT) -> None:
    """`run` must have a schedule."""
    prices, rng, fruitless = Prices(run), np.random.default_rng(run.seed), 0
    with run.phase("bound"):
        prices.refine(effort.stretches, effort.iterations)
    for attempt in count(1):
        if run.closed or fruitless >= effort.patience:
            return
        before, (searches, redraws) = run.upper, divmod(attempt, _REDRAWS_PER_SEARCH)
        with run.phase("windows"):
            if redraws:
                offer_redrawn(run, prices.relaxation, rng)
            else:
                search_windows(run, int(rng.integers(*_SEARCHED_JOBS)), min(10 * searches, _MOST_KICKS), seed=attempt)
        fruitless = 0 if run.upper < before else fruitless + 1
