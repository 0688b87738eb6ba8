"""Finds good prices level by level. Each has twice the stretches of the last, and a lower temperature."""

from __future__ import annotations

import numpy as np

from smsp._capacity.edges import edges_along
from smsp._capacity.relaxation import PricedTime
from smsp._capacity.rounding import offer_rounded
from smsp._capacity.steps import Newton, Projected
from smsp._choices import DEFAULT_ITERATIONS
from smsp._engine.params import PriceParams
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo
from smsp._lagrangian.loop import Dual, ascend
from smsp._model.types import Floats, Ints


class Prices:
    """Prices of time for a run that has a schedule. They raise its bound and improve its schedule.

    They ignore whole jobs, precedences, lags and setups, which only weakens the bound.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._work = run, max(float(run.problem.duration.sum()), 1)
        self._stretches, self._damping = PriceParams.first_stretches, PriceParams.first_damping
        self._begin_level(self._edges(), PriceParams.first_blur * run.upper / self._work, np.zeros(1), np.zeros(1))

    def refine(
        self,
        stretches: int = PriceParams.most_stretches,
        iterations: int = DEFAULT_ITERATIONS,
        rule: str | None = None,
        per_job: int = PriceParams.stretches_per_job,
    ) -> Steps:
        """Goes on to this many stretches, or as many as the jobs can use and the memory can hold."""
        run, jobs = self._run, len(self._run.problem)
        stretches = max(min(stretches, per_job * jobs), self._stretches)
        while not run.closed and iterations > 0:
            with run.budget.holding(PricedTime.bytes_needed(jobs, len(self.relaxation.edges))):
                iterations -= yield from self._ascend(iterations, rule)
                is_fine = (
                    self._stretches >= min(stretches, PriceParams.polished_stretches) > PriceParams.first_stretches
                )
                offer_rounded(run, self.relaxation, polish=is_fine)
            run.multipliers = -self.relaxation.balanced.least
            if run.closed or not self._next_level(stretches):
                return

    @property
    def by_edge(self) -> Floats:
        """The best price of a unit of time at each of the relaxation's edges."""
        return self.dual.multipliers / self.relaxation.capacity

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
        multipliers = np.interp(edges, old_edges, old_prices) * self.relaxation.capacity
        self.dual = Dual(self._run, multipliers, prices_jobs=False)

    def _next_level(self, most_stretches: int) -> bool:
        run, old = self._run, self.relaxation
        stretches = min(2 * self._stretches, most_stretches)
        temperature = max(
            old.temperature / PriceParams.cooling, PriceParams.least_blur * (run.upper - run.lower) / self._work
        )
        if (
            stretches > self._stretches
            and PricedTime.bytes_needed(len(run.problem), 2 * stretches) < run.budget.memory_left
        ):
            self._stretches = stretches
            self._begin_level(self._edges(), min(temperature, old.temperature), old.edges, old.balanced.prices)
        elif 2 * temperature < old.temperature:
            self._begin_level(old.edges, temperature, old.edges, old.balanced.prices)
        return self.relaxation is not old

    def _ascend(self, iterations: int, rule: str | None) -> StepsTo[int]:
        """Returns how many iterations it took."""
        relaxation, iteration = self.relaxation, 1
        if rule is not None:
            steps, most = Projected(rule, relaxation.capacity), min(iterations, PriceParams.most_first_order_steps)
            for iteration in ascend(self.dual, relaxation, steps, most, fix_every=None):  # noqa: B007
                yield None
            return iteration
        newton = Newton(relaxation, self._run.budget, self._damping)
        enough = PriceParams.settled * relaxation.temperature * self._work
        for iteration in ascend(self.dual, relaxation, newton, min(iterations, PriceParams.most_steps), fix_every=None):
            if iteration > 2 and 0 <= newton.promised < enough:
                break
            yield None
        self._damping = min(PriceParams.cooling * newton.damping, PriceParams.first_damping)
        return iteration
