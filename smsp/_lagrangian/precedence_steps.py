"""A step rule that moves the `PrecedencePrices` together with the jobs' multipliers."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from smsp._engine.params import AscentParams, Work
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual, Relaxation
from smsp._lagrangian.precedence_prices import PrecedencePrices, PricedPairs
from smsp._model.types import Floats, Ints
from smsp._problem.traits import SELECTIVE_SUMS, Rule, Trait

PRECEDENCE_PRICES = Rule(SELECTIVE_SUMS, needs=Trait.PRECEDENCES)


class Chargeable(Relaxation, Protocol):
    @property
    def precedence_prices(self) -> PrecedencePrices | None: ...
    def charge(self, prices: PrecedencePrices) -> None: ...
    def path(self) -> Ints: ...


class PrecedenceSteps:
    """Each step also charges the graph. A point holds a multiplier for each job and then the curves' slopes.

    The prices count from the incumbent's times, so that a change of slope does not also tempt paths to skip or
    repeat the job. Those of an optional job count from its being skipped, so that its multiplier keeps its floor.
    """

    def __init__(self, dual: Dual, graph: Chargeable) -> None:
        problem, starts = dual.run.problem, dual.run.starts
        self._dual, self._graph = dual, graph
        self._jobs, self._duration = np.arange(len(problem)), problem.duration
        self._pairs, self._must_run = PricedPairs(problem), np.flatnonzero(~problem.is_optional)
        self._ends_at_0 = problem.skip_cost is not None
        most = AscentParams.most_stretches if problem.lags is None else AscentParams.most_stretches_with_lags
        most = min(most, AscentParams.most_slopes // len(self._pairs) + 1)
        self._shift = (problem.horizon // most).bit_length()
        self._edges = np.arange(0, problem.horizon + 1 + self._ends_at_0 * 2**self._shift, 2**self._shift)
        self._starts = (problem.release if starts is None else starts)[self._must_run]
        self._ramps = self._passed(self._must_run, self._starts)
        self.point = np.append(dual.multipliers, np.zeros(len(self._pairs) * len(self._edges)))
        if (prices := graph.precedence_prices) is not None:
            self.point = np.append(dual.multipliers + self._offsets(prices), prices.slopes)
        floors = (
            None if dual.floors is None else np.append(dual.floors, np.full(len(self.point) - len(problem), -np.inf))
        )
        self._bundle = Bundle(self._scale(), AscentParams.first_step_with_pairs, floors)
        self._best, self._best_bound = prices or self._prices(), -math.inf
        # A bound counts only together with the prices that gave it.
        dual.bound = -math.inf

    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats:
        jobs = len(self._jobs)
        self._dual.run.budget.count(Work.priced_slope * len(self.point))
        if bound > self._best_bound:
            self._best, self._best_bound = self._graph.precedence_prices or self._best, bound
        by_slope = self._slopes_subgradient(subgradient)
        by_slope *= (self.point[jobs:] > 0) | (by_slope > 0)
        self.point = self._bundle.step(self.point, np.concatenate((subgradient, by_slope)), bound, target)
        self.point[jobs:] = np.maximum(self.point[jobs:], 0)
        return self.charge()

    def charge(self) -> Floats:
        """Charges the graph with the point's prices, and returns the multipliers that go with them."""
        self._graph.charge(prices := self._prices())
        return self._dual.lifted(self.point[: len(self._jobs)] - self._offsets(prices))

    def charge_best(self) -> None:
        """With the prices of the best multipliers. A better bound than any step has seen is the graph's last."""
        if self._dual.bound <= self._best_bound:
            self._graph.charge(self._best)

    def _prices(self) -> PrecedencePrices:
        slopes = self.point[len(self._jobs) :].reshape(len(self._pairs), -1)
        return PrecedencePrices(self._pairs, slopes, self._shift)

    def _slopes_subgradient(self, excess: Floats) -> Floats:
        pairs, (by_port, by_job) = self._pairs, self._passed(*self._graph.path().T)
        by_port -= excess[pairs.port_job, None] * self._ramps[0]
        by_job -= excess[:, None] * self._ramps[1]
        return np.asarray(by_port[pairs.port] - by_job[pairs.later], dtype=np.float64).ravel()

    def _passed(self, jobs: Ints, starts: Ints) -> tuple[Floats, Floats]:
        """How much of each stretch these runs have behind them: by port, and by job where they start."""
        _, ports, times = self._pairs.ports_of(jobs, starts)
        by_port, by_job = (np.zeros((len(rows), len(self._edges))) for rows in (self._pairs.port_job, self._jobs))
        np.add.at(by_port, ports, self._ramp(times))
        np.add.at(by_job, jobs, self._ramp(starts))
        return by_port, by_job

    def _scale(self) -> Floats:
        mean = max(float(self._duration.mean()), 1)
        own, by_slope = np.sqrt(np.maximum(self._duration, 1) / mean), AscentParams.slope_share / mean / 2**self._shift
        return np.append(own, np.full(len(self._pairs) * len(self._edges), by_slope))

    def _ramp(self, times: Ints) -> Floats:
        length = 2.0**self._shift
        ramp: Floats = np.minimum(np.maximum(times[:, None] - self._edges, 0), length)
        return ramp - length if self._ends_at_0 else ramp

    def _offsets(self, prices: PrecedencePrices) -> Floats:
        offsets = np.zeros(len(self._jobs))
        offsets[self._must_run] = prices.at(self._must_run, self._starts)
        return offsets


def drop_precedence_prices(dual: Dual, graph: Chargeable) -> None:
    """Leaves the graph fixed at the true costs."""
    steps = PrecedenceSteps(dual, graph)
    steps.point[len(dual.multipliers) :] = 0
    dual.multipliers = steps.charge()
    dual.fix(graph)
