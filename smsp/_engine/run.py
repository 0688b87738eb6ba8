"""The state that the stages of one solve share: the incumbent, the bound, the limits and the progress report."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from smsp._engine.params import Work
from smsp._model.numbers import plain
from smsp._model.options import DEFAULTS, Options
from smsp._model.result import Progress, SurvivorMap
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import SKIPPED, Problem
from smsp._problem.scaling import Scale
from smsp._problem.timing import good_starts
from smsp._runtime.budget import Budget, Stop

# Above the cost of any schedule, so an `upper` of NO_SCHEDULE needs no special case in comparisons.
NO_SCHEDULE = 2**62
# Early on, reports come at each tenth of the time so far.
_LEAST_SECONDS_BETWEEN_REPORTS, _MOST_SECONDS_BETWEEN_REPORTS = 0.005, 0.1


class Phases:
    """The time spent in each named stage."""

    def __init__(self) -> None:
        self.current, self._since = "start", 0.0
        self.seconds: dict[str, float] = {}

    def enter(self, name: str, now: float) -> None:
        if self.current != "start":
            self.seconds[self.current] = self.seconds.get(self.current, 0.0) + now - self._since
        self.current, self._since = name, now


class Run:
    """Stages improve `upper` through `offer` and `lower` through `raise_bound`. Both are in problem costs.

    The two meet when the incumbent is proven optimal, or at NO_SCHEDULE when there is proven to be none.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget | None = None,
        scale: Scale | None = None,
        options: Options = DEFAULTS,
        on_schedule: Callable[[Run], object] | None = None,
    ) -> None:
        self.problem, self.budget, self.options = problem, budget or Budget(), options
        self.scale, self.seed = scale or Scale(), int(options.seed)
        self.starts: Ints | None = None
        # The incumbent's order, where its starts do not show it.
        self._order: Ints | None = None
        self.upper = NO_SCHEDULE
        # When the incumbent was found, in seconds. It is only reported.
        self.improved_at = 0.0
        # The least cost that a search has reached, whatever became of its schedule. No bound may pass it.
        self._reached = NO_SCHEDULE
        self.lower = -NO_SCHEDULE if problem.bottleneck else 0
        # The best bound of the method whose turn it is, even if others have done better. The chooser resets it.
        self.claim: float = self.lower
        # Bounds on the two parts of a sum.
        self.setup_cost_bound = self.job_cost_bound = 0
        # The jobs' multipliers that one relaxation leaves for a stronger one to begin from.
        self.multipliers: Floats | None = None
        self.conflict: Ints | None = None
        # By pair of families, as the setups.
        self.changes_at_fault: Flags | None = None
        self.fixed = 0
        self.survivors: SurvivorMap | None = None
        self.stats: dict[str, Any] = {"iterations": 0}
        # The methods that have gained, in that order.
        self.approaches: dict[str, None] = {}
        self.phases = Phases()
        # The stage of the MIP route that is at work.
        self.stage: str | None = None
        self.history: list[Progress] = []
        self._parent: Run | None = None
        self._is_branch = False
        self._on_schedule = on_schedule
        self._on_bound: Callable[[int], object] | None = None

    def derive(
        self,
        problem: Problem,
        *,
        on_schedule: Callable[[Run], object] | None = None,
        on_bound: Callable[[int], object] | None = None,
    ) -> Run:
        """A run on a relaxation, a restriction or a part of this one's problem, under the same limits.

        Each of its gains is passed at once to `on_schedule` or `on_bound`, which say what that means here. So a limit
        loses nothing. They must not check the limits themselves.
        """
        derived = Run(problem, self.budget, options=self.options, on_schedule=on_schedule)
        derived.stats, derived.phases = self.stats, self.phases
        derived._parent, derived._on_bound = self, on_bound
        return derived

    def branch(self, lower: int, on_bound: Callable[[int], object] | None = None) -> Run:
        """A run on some of this one's schedules, which cost at least `lower`. It begins with the same incumbent."""
        branch = self.derive(self.problem, on_schedule=self.adopt, on_bound=on_bound)
        branch.starts, branch._order, branch.upper, branch.lower = self.starts, self._order, self.upper, lower
        branch._is_branch = True
        return branch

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
    def open_share(self) -> float:
        """The relative gap in problem costs, which is always finite."""
        return (self.upper - self.lower) / max(abs(self.upper), abs(self.lower), 1)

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
        self.budget.count(Work.numpy_job * len(starts) + Work.python_step)
        if not self.problem.is_feasible(starts, order):
            return False
        value = self.problem.value(starts, order)
        if value >= self.upper:
            return False
        # The bound of a branch says nothing of the schedules outside it.
        if value < self.lower and not self._is_branch:
            raise AssertionError(f"a schedule costs {value}, below the bound {self.lower}")
        self.starts, self.upper = starts.copy(), value
        self.improved_at = self.budget.elapsed
        self._order = order.copy() if order is not None and self.problem.has_ties else None
        if self._on_schedule is not None:
            self._on_schedule(self)
        return True

    def offer_order(self, order: Ints) -> bool:
        return self.offer(good_starts(self.problem, order, self.budget), order)

    def offer_found(self, cost: int, starts: Ints, order: Ints | None = None) -> None:
        """For an exact search, with the cost that it reached itself. It can then claim all else to be ruled out."""
        self._reached = min(self._reached, cost)
        self.offer(starts, order)

    def offer_nothing(self) -> None:
        """Where every job may be skipped. A relaxation then need not hold the empty schedule."""
        if self.problem.is_optional.all():
            nothing = np.full(len(self.problem), SKIPPED)
            self.offer_found(self.problem.value(nothing), nothing, nothing[:0])

    def adopt(self, other: Run) -> None:
        """Takes the incumbent of a run with the same costs."""
        assert other.starts is not None
        self.offer_found(min(other.upper, other._reached), other.starts, other._order)

    def adopt_order(self, other: Run) -> None:
        """Times the order of a run with the same jobs."""
        self.offer_order(self.problem.keeping_precedences(other.order))

    def raise_bound(self, bound: float | Fraction) -> None:
        """Records that no schedule better than the incumbent costs less than `bound`."""
        # A NumPy float would round the whole numbers that it is compared with.
        bound = min(float(bound) if isinstance(bound, float) else bound, self._reached)
        self.claim = max(self.claim, float(bound))
        if bound > self.lower:
            self.lower = self.upper if bound >= self.upper else math.ceil(bound)
            if self._on_bound is not None:
                self._on_bound(self.lower)

    def raise_bound_in_parts(self, *, setups: int = 0, jobs: int = 0) -> None:
        """For a bound on what the setups of every schedule cost, or on what its jobs do."""
        self.setup_cost_bound, self.job_cost_bound = max(self.setup_cost_bound, setups), max(self.job_cost_bound, jobs)
        self.raise_bound(self.setup_cost_bound + self.job_cost_bound)

    def checkpoint(self) -> None:
        """Reports progress, and raises Stop at a limit, after Ctrl-C or at the wanted gap."""
        if self._parent is not None:
            self._parent.checkpoint()
            return
        self.budget.count(Work.checkpoint)
        elapsed = self.budget.elapsed
        pause = min(max(elapsed / 10, _LEAST_SECONDS_BETWEEN_REPORTS), _MOST_SECONDS_BETWEEN_REPORTS)
        if not self.history or elapsed - self.history[-1].elapsed >= pause:
            self.report()
        if self.closed:
            return
        self.budget.check()
        if self.options.gap and (gap := self.gap) is not None and gap <= self.options.gap:
            raise Stop("gap")

    def report(self) -> None:
        upper, lower = (
            plain(self.scale.user_cost(cost)) if abs(cost) < NO_SCHEDULE else None for cost in (self.upper, self.lower)
        )
        lower = lower if self.scale.keeps_bounds else None
        share = self.fixed / max(self.problem.variables, 1)
        self.history.append(Progress(self.budget.elapsed, self.phases.current, upper, lower, self.gap, share))
        if self.options.progress is not None:
            self.options.progress(self.history[-1])

    def enter(self, phase: str) -> None:
        """Names the stage that begins now."""
        self.phases.enter(phase, self.budget.elapsed)
