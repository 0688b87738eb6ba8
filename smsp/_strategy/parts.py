"""Splits an instance where the machine falls idle, and solves the parts one by one.

Whatever the split, the parts' optima add up to a lower bound. Where their schedules do not overlap, they also form a
schedule, which proves the split right. Parts whose schedules do overlap are joined and solved again.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smsp._bounds.quick import least_costs
from smsp._engine.run import Run
from smsp._model.types import Ints
from smsp._problem.timing import best_starts
from smsp._problem.traits import DUE_DATE_COSTS, WINDOWS, Rule
from smsp._runtime.budget import Stop
from smsp._subsets.rows import SETS, job_rows, starts_in_order
from smsp._subsets.search import MAX_JOBS, SubsetSearch

SPLITTING = Rule(WINDOWS | DUE_DATE_COSTS)
_QUICK_WIDTH = 200
_SECONDS_BETWEEN_OFFERS = 0.5


@dataclass(eq=False, slots=True)
class _Part:
    jobs: Ints
    lower: int
    upper: int
    fixed: int = 0
    # Set once more time would not help.
    exhausted: bool = False

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper and not self.exhausted


def idle_cuts(run: Run) -> Ints:
    """The places in the incumbent's order that follow a gap long enough to be likely to last."""
    problem = run.problem
    assert run.starts is not None
    order = run.order
    gaps = np.diff(run.starts[order]) - problem.duration[order[:-1]]
    cuts = np.flatnonzero(gaps > problem.duration.mean()).astype(np.int64) + 1
    # With due dates a part can spread into its neighbours, and a dominant one would take all the time to find that out.
    if not problem.is_linear and 2 * np.diff(cuts, prepend=0, append=len(problem)).max() > len(problem):
        cuts = cuts[gaps[cuts - 1] > problem.duration.sum()]
    return cuts


class Parts:
    """`_starts` is a feasible schedule at all times."""

    def __init__(self, run: Run, cuts: Ints) -> None:
        problem = run.problem
        assert run.starts is not None
        self._run, self._starts, self._offered_at = run, run.starts.copy(), run.budget.elapsed
        order, firsts = run.order, np.append(0, cuts)
        lowers = np.add.reduceat(least_costs(problem)[order], firsts).tolist()
        uppers = np.add.reduceat(problem.costs(order, run.starts[order]), firsts).tolist()
        self._parts = list(map(_Part, np.split(order, cuts), lowers, uppers))
        self._lower = sum(lowers)

    def __len__(self) -> int:
        return len(self._parts)

    def solve(self, solve_whole: Callable[[Run], object]) -> None:
        """First the small parts, quickly. Then the others by `solve_whole`, each within its share of the time."""
        run = self._run
        try:
            if SETS.applies(run.problem):
                with run.phase("dp"):
                    self._search_small_parts()
            while any(part.is_open for part in self._parts):
                self._share_out(solve_whole)
        finally:
            run.fixed = sum(part.fixed for part in self._parts)
            run.offer(self._starts)
            run.raise_bound(self._lower)

    def _search_small_parts(self) -> None:
        problem, search = self._run.problem, SubsetSearch(self._run.budget)
        rows, rank = job_rows(problem), np.argsort(problem.by_ratio)
        at = 0
        while at < len(self._parts):
            part = self._parts[at]
            if part.is_open and len(part.jobs) <= MAX_JOBS:
                part.jobs = part.jobs[np.argsort(rank[part.jobs])]
                lower, order, _ = search.solve(rows[part.jobs], part.upper, _QUICK_WIDTH)
                at = self._record(at, lower, None if order is None else starts_in_order(rows[part.jobs], order))
                self._report()
            else:
                at += 1

    def _share_out(self, solve_whole: Callable[[Run], object]) -> None:
        jobs_left = sum(len(part.jobs) for part in self._parts if part.is_open)
        at = 0
        while at < len(self._parts):
            part = self._parts[at]
            if part.is_open:
                at = self._attempt(at, solve_whole, len(part.jobs) / max(jobs_left, len(part.jobs)))
                jobs_left -= len(part.jobs)
                self._report()
            else:
                at += 1

    def _attempt(self, at: int, solve_whole: Callable[[Run], object], share: float) -> int:
        run, part, budget = self._run, self._parts[at], self._run.budget
        problem, origin = run.problem.part(part.jobs)

        def watch(_: object) -> None:
            assert child.starts is not None
            self._report(child.lower - part.lower)
            if not problem.is_linear and child.upper < part.upper and any(self._overlaps(at, child.starts + origin)):
                raise Stop("overlap")

        child = Run(problem, budget, seed=run.seed, progress=watch)
        child.stats, child.phase_seconds = run.stats, run.phase_seconds
        child.offer(best_starts(problem, problem.order(self._starts[part.jobs])))
        child.raise_bound(part.lower)
        time_limit = budget.time_limit
        if math.isfinite(time_limit):
            budget.set_time_limit(budget.elapsed + share * budget.remaining)
        try:
            solve_whole(child)
            part.exhausted = True
        except Stop as stop:
            if stop.args[0] not in ("time-limit", "solver-limit", "overlap"):
                raise
            part.exhausted = stop.args[0] == "solver-limit"
        finally:
            budget.set_time_limit(time_limit)
            assert child.starts is not None
            whole = run.problem.select(part.jobs).variables
            part.fixed = whole - (problem.variables - child.fixed)
            at = self._record(at, child.lower, child.starts + origin if child.upper < part.upper else None)
        return at

    def _record(self, at: int, lower: int, starts: Ints | None) -> int:
        """Takes a part's new bound and better start times. Returns the part to look at next."""
        problem, part = self._run.problem, self._parts[at]
        self._lower += max(lower - part.lower, 0)
        part.lower = max(lower, part.lower)
        if starts is None:
            return at + 1
        with_previous, with_next = self._overlaps(at, starts)
        if with_previous:
            return self._join(at - 1, np.append(self._starts[self._parts[at - 1].jobs], starts))
        if with_next:
            return self._join(at, np.append(starts, self._starts[self._parts[at + 1].jobs]))
        self._starts[part.jobs], part.upper = starts, int(problem.costs(part.jobs, starts).sum())
        return at + 1

    def _overlaps(self, at: int, starts: Ints) -> tuple[bool, bool]:
        """Whether these start times for a part run into the part before, and into the one after."""
        begin, end = self._free_span(at)
        return starts.min() < begin, (starts + self._run.problem.duration[self._parts[at].jobs]).max() > end

    def _join(self, at: int, overlapping: Ints) -> int:
        """Joins a part and the next. Keeps the order of their `overlapping` starts if that fits and is better."""
        one, other = self._parts[at : at + 2]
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

    def _report(self, pending: int = 0) -> None:
        run = self._run
        if run.budget.elapsed - self._offered_at >= _SECONDS_BETWEEN_OFFERS:
            run.offer(self._starts)
            self._offered_at = run.budget.elapsed
        run.raise_bound(self._lower + pending)
        run.checkpoint()
