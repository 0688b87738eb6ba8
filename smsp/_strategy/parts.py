"""Splits an instance where the machine falls idle, and solves the parts in turns.

Whatever the split, the parts' optima add up to a lower bound. Where their schedules do not overlap, they also form a
schedule, which proves the split right. Parts whose schedules do overlap are joined and solved again.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from smsp._engine.params import ChooserParams, LabelParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo
from smsp._labels.guide import PreemptiveGuide
from smsp._labels.pruning import Pruning
from smsp._labels.search import search_alone
from smsp._model.types import Ints
from smsp._problem.allowances import least_costs
from smsp._problem.problem import Problem
from smsp._problem.timing import best_starts
from smsp._problem.traits import DUE_DATE_COSTS, WINDOWS, Rule

SPLITTING = Rule(WINDOWS | DUE_DATE_COSTS)


@dataclass(eq=False, slots=True)
class _Part:
    jobs: Ints
    lower: int
    upper: int
    fixed: int = 0
    # Its solve, once that has begun, and whether it has ended.
    steps: Steps | None = None
    is_over: bool = False
    # Better start times, which may run into a neighbour.
    found: Ints | None = None

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper and not self.is_over

    def stop(self) -> None:
        if self.steps is not None:
            self.steps.close()
        self.steps = None


def idle_cuts(run: Run) -> Ints:
    """The places in the incumbent's order that follow a gap long enough to be likely to last."""
    problem, most = run.problem, ChooserParams.part_jobs
    assert run.starts is not None
    order = run.order
    gaps = np.diff(run.starts[order]) - problem.duration[order[:-1]]
    cuts = np.flatnonzero(gaps > problem.duration.mean()).astype(np.int64) + 1
    if not len(cuts):
        return cuts
    # With due dates a part can spread into its neighbours, and a dominant one would take all the time to find that out.
    if not problem.is_linear and 2 * np.diff(cuts, prepend=0, append=len(problem)).max() > len(problem):
        cuts = cuts[gaps[cuts - 1] > problem.duration.sum()]
    is_large = np.diff(cuts, prepend=0, append=len(problem)) > most
    return cuts[is_large[:-1] | is_large[1:] | (np.diff(cuts // most, prepend=0) > 0)]


class Parts:
    """`_starts` is a feasible schedule at all times. `solve` takes the run of one part."""

    def __init__(self, run: Run, cuts: Ints, solve: Callable[[Run], Steps]) -> None:
        problem = run.problem
        assert run.starts is not None
        self._run, self._solve, self._starts = run, solve, run.starts.copy()
        order, firsts = run.order, np.append(0, cuts)
        lowers = np.add.reduceat(least_costs(problem)[order], firsts).tolist()
        uppers = np.add.reduceat(problem.costs(order, run.starts[order]), firsts).tolist()
        self._parts = list(map(_Part, np.split(order, cuts), lowers, uppers))
        self._lower, self._offered_at, self._is_short_of_memory = sum(lowers), run.budget.own_work, False

    def steps(self) -> Steps:
        """Each round gives every open part more work a job than the last."""
        run, work_per_job = self._run, ChooserParams.part_work_per_job
        yield None
        try:
            run.raise_bound(self._lower)
            while any(part.is_open for part in self._parts):
                at = 0
                while at < len(self._parts):
                    at = (yield from self._take_turn(at, work_per_job)) if self._parts[at].is_open else at + 1
                work_per_job *= 2
        finally:
            for part in self._parts:
                part.stop()
            run.fixed = sum(part.fixed for part in self._parts)
            run.offer(self._starts)
        if self._is_short_of_memory and not run.closed:
            raise MemoryError

    def _take_turn(self, at: int, work_per_job: int) -> StepsTo[int]:
        """Returns the part to look at next."""
        run, part, budget = self._run, self._parts[at], self._run.budget
        part.steps, until = part.steps or self._solve_part(part), budget.own_work + work_per_job * len(part.jobs)
        try:
            for work_ahead in part.steps:
                if budget.own_work + (work_ahead or 0) > until or (
                    not run.problem.is_linear and any(self._overlaps(at))
                ):
                    break
                yield work_ahead
            else:
                part.is_over = True
        except MemoryError:
            part.is_over = self._is_short_of_memory = True
        finally:
            at = self._record(at)
        # Parts that wait for their turn must leave the others room. One that has been stopped begins again.
        if not part.is_open or (budget.memory_used > budget.memory_left and sum(p.is_open for p in self._parts) > 1):
            part.stop()
        # An offer looks at all the jobs, so it waits until it is a small share of the work.
        if budget.own_work - self._offered_at > 50 * Work.numpy_job * len(run.problem):
            run.offer(self._starts)
            self._offered_at = budget.own_work
        yield None
        return at

    def _solve_part(self, part: _Part) -> Steps:
        run = self._run
        problem, origin = run.problem.part(part.jobs)
        if len(problem) <= 2 * ChooserParams.part_jobs and problem.is_regular:
            yield from self._try_labels(part, problem, origin)
        if not part.is_open:
            return

        def keep_schedule(own: Run) -> None:
            assert own.starts is not None
            part.found = own.starts + origin if own.upper < part.upper else None

        own = run.derive(problem, on_schedule=keep_schedule, on_bound=partial(self._raise_bound, part))
        own.offer(best_starts(problem, problem.order(self._starts[part.jobs] if part.found is None else part.found)))
        own.lower = part.lower
        try:
            yield from self._solve(own)
        finally:
            part.fixed = run.problem.select(part.jobs).variables - (problem.variables - own.fixed)

    def _try_labels(self, part: _Part, problem: Problem, origin: int) -> Steps:
        """Unless waiting pays, they settle most small parts in less time than it takes to set up a run."""
        budget, guide = self._run.budget, PreemptiveGuide(problem)
        order, cost, bound = yield from search_alone(
            Pruning(problem), guide, budget, part.upper - 1, *LabelParams.part_widths
        )
        if order is not None:
            part.found = best_starts(problem, order) + origin
        part.is_over = bound >= cost
        self._raise_bound(part, math.ceil(max(bound, part.lower)))

    def _raise_bound(self, part: _Part, lower: int) -> None:
        self._lower, part.lower = self._lower + lower - part.lower, lower
        self._run.raise_bound(self._lower)

    def _record(self, at: int) -> int:
        """Takes a part's better start times. Returns the part to look at next."""
        part, (with_previous, with_next) = self._parts[at], self._overlaps(at)
        starts, part.found = part.found, None
        if starts is None:
            return at + 1
        if with_previous:
            return self._join(at - 1, np.append(self._starts[self._parts[at - 1].jobs], starts))
        if with_next:
            return self._join(at, np.append(starts, self._starts[self._parts[at + 1].jobs]))
        self._starts[part.jobs], part.upper = starts, int(self._run.problem.costs(part.jobs, starts).sum())
        return at + 1

    def _overlaps(self, at: int) -> tuple[bool, bool]:
        """Whether the start times found for a part run into the part before, and into the one after."""
        part = self._parts[at]
        if part.found is None:
            return False, False
        begin, end = self._free_span(at)
        return part.found.min() < begin, (part.found + self._run.problem.duration[part.jobs]).max() > end

    def _join(self, at: int, overlapping: Ints) -> int:
        """Joins a part and the next. Keeps the order of their `overlapping` starts if that fits and is better."""
        one, other = self._parts[at : at + 2]
        one.stop()
        other.stop()
        part = _Part(np.append(one.jobs, other.jobs), one.lower + other.lower, one.upper + other.upper)
        self._parts[at : at + 2] = [part]
        joined = self._run.problem.select(part.jobs).between(*self._free_span(at))
        starts = best_starts(joined, joined.order(overlapping))
        if joined.is_feasible(starts) and joined.value(starts) < part.upper:
            self._starts[part.jobs], part.upper = starts, joined.value(starts)
        return at

    def _free_span(self, at: int) -> tuple[int, int]:
        """From the end of the part before to the start of the part after."""
        begin, end = 0, self._run.problem.horizon
        if at:
            before = self._parts[at - 1].jobs
            begin = int((self._starts[before] + self._run.problem.duration[before]).max())
        if at + 1 < len(self._parts):
            end = int(self._starts[self._parts[at + 1].jobs].min())
        return begin, end
