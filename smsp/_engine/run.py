"""The state that the stages of one solve share: the incumbent, the bound, the limits and the progress report."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from smsp._model.numbers import plain
from smsp._model.result import Progress, SurvivorMap
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.scaling import Scale
from smsp._problem.timing import good_starts
from smsp._runtime.budget import Budget, Stop

# Above the cost of any schedule, so an `upper` of NO_SCHEDULE needs no special case in comparisons.
NO_SCHEDULE = 2**62
_SECONDS_BETWEEN_REPORTS = 0.1


class Run:
    """Stages improve `upper` through `offer` and `lower` through `raise_bound`. Both are in problem costs.

    The two meet when the incumbent is proven optimal, or at NO_SCHEDULE when there is proven to be none.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget | None = None,
        scale: Scale | None = None,
        *,
        gap: float = 0.0,
        seed: int = 0,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.problem = problem
        self.budget = budget or Budget()
        self.scale = scale or Scale()
        self.seed = seed
        self.starts: Ints | None = None
        # The incumbent's order, where its starts do not show it.
        self._order: Ints | None = None
        self.upper = NO_SCHEDULE
        # The least cost that a search has reached, whatever became of its schedule. No bound may pass it.
        self._reached = NO_SCHEDULE
        self.lower = -NO_SCHEDULE if problem.bottleneck else 0
        self.conflict: Ints | None = None
        self.fixed = 0
        self.survivors: SurvivorMap | None = None
        self.stats: dict[str, Any] = {"iterations": 0}
        self.phase_seconds: dict[str, float] = {}
        self.history: list[Progress] = []
        self.wanted_gap = gap
        self._progress = progress
        self._phase = "start"

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    @property
    def order(self) -> Ints:
        assert self.starts is not None
        return self.problem.order(self.starts, self._order)

    @property
    def ceiling(self) -> int:
        """The highest cost still worth looking for. Costs are whole, so it is one below the incumbent's."""
        return self.upper - 1

    @property
    def gap(self) -> float | None:
        """The relative gap in the user's costs, or None if it is not finite."""
        if self.starts is None or self.lower == -NO_SCHEDULE or not self.scale.keeps_bounds:
            return None
        objective = self.scale.user_cost(self.upper)
        if self.closed or objective:
            return float(self.scale.unit * (self.upper - self.lower) / (abs(objective) or 1))
        return None

    def offer(self, starts: Ints, order: Ints | None = None) -> bool:
        """Takes these start times as the incumbent if they are feasible and better."""
        if not self.problem.is_feasible(starts, order):
            return False
        value = self.problem.value(starts, order)
        if value >= self.upper:
            return False
        if value < self.lower:
            raise AssertionError(f"a schedule costs {value}, below the bound {self.lower}")
        self.starts, self.upper = starts.copy(), value
        self._order = order.copy() if order is not None and self.problem.has_ties else None
        return True

    def offer_order(self, order: Ints) -> bool:
        return self.offer(good_starts(self.problem, order, self.budget), order)

    def offer_found(self, cost: int, starts: Ints, order: Ints | None = None) -> None:
        """For an exact search, with the cost that it reached itself. It can then claim all else to be ruled out."""
        self._reached = min(self._reached, cost)
        self.offer(starts, order)

    def adopt(self, other: Run) -> None:
        """Takes what a search has found on another run with the same costs."""
        self._reached = min(self._reached, other._reached)
        if other.starts is not None and other.upper < self.upper:
            self.offer_found(other.upper, other.starts, other._order)

    def raise_bound(self, bound: float | Fraction) -> None:
        """Records that no schedule better than the incumbent costs less than `bound`."""
        # A NumPy float would round the whole numbers that it is compared with.
        bound = min(float(bound) if isinstance(bound, float) else bound, self._reached)
        if bound > self.lower:
            self.lower = self.upper if bound >= self.upper else math.ceil(bound)

    def checkpoint(self) -> None:
        """Reports progress, and raises Stop at a limit, after Ctrl-C or at the wanted gap."""
        elapsed = self.budget.elapsed
        if not self.history or elapsed - self.history[-1].elapsed >= min(_SECONDS_BETWEEN_REPORTS, elapsed / 20):
            self.report()
        if self.closed:
            return
        self.budget.check()
        if self.wanted_gap and (gap := self.gap) is not None and gap <= self.wanted_gap:
            raise Stop("gap")

    def report(self) -> None:
        upper, lower = (
            plain(self.scale.user_cost(cost)) if abs(cost) < NO_SCHEDULE else None for cost in (self.upper, self.lower)
        )
        lower = lower if self.scale.keeps_bounds else None
        share = self.fixed / max(self.problem.variables, 1)
        self.history.append(Progress(self.budget.elapsed, self._phase, upper, lower, self.gap, share))
        if self._progress is not None:
            self._progress(self.history[-1])

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Names and times a stage. Stages do not nest."""
        self._phase, began = name, self.budget.elapsed
        try:
            yield
        finally:
            self.phase_seconds[name] = self.phase_seconds.get(name, 0.0) + self.budget.elapsed - began
