"""The disjunctive model of Manne (1960): a start time for each job and a binary for the order of each pair."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._milp.model import Allowed, Formulation, Model, Names, Reduction
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem, Schedule


class Disjunctive(Formulation):
    """Its size does not depend on the horizon. Of a reduction it uses only each job's first and last time."""

    legend = "start_j is the model time at which job j starts. before_i_j is 1 if job i precedes job j."

    def __init__(self, problem: Problem, reduction: Reduction) -> None:
        self._problem = problem
        self._first, last = _windows(problem, reduction.allowed)
        self._last = np.maximum(last, self._first)
        self._jobs = np.arange(len(problem), dtype=np.int64)
        self.model = Model()
        self._starts = self.model.add_columns(Names("start", (self._jobs + 1,)), 0, self._first, self._last)
        self._add_costs()
        self._add_orders()
        if problem.precedences is not None:
            self._add_precedences(*np.unique(problem.precedences, axis=0).T)
        # An empty row rules out a job with no start time. File readers refuse bounds that cross.
        self.model.add_rows(Names("no_start", (self._jobs[last < self._first] + 1,)), "=", 1)

    def _add_costs(self) -> None:
        """Prices each start by its distance from the cheapest time in the job's window."""
        problem, model, first, last = self._problem, self.model, self._first, self._last
        cheapest = np.clip(problem.due, first, last)
        model.constant = int(problem.costs(self._jobs, cheapest).sum())
        rows = model.add_rows(Names("timing", (self._jobs + 1,)), "=", cheapest)
        model.add_entries(rows, self._starts, 1)
        late = model.add_columns(Names("late", (self._jobs + 1,)), problem.late_rate, upper=last - cheapest)
        model.add_entries(rows, late, -1)

        opening = np.clip(problem.ideal_starts(), first, last)
        for name, rate, room in (
            ("early", problem.early_rate, opening - first),
            ("in_time", 0 * first, cheapest - opening),
        ):
            jobs = self._jobs[room > 0]
            model.add_entries(rows[jobs], model.add_columns(Names(name, (jobs + 1,)), rate[jobs], upper=room[jobs]), 1)

        jobs = self._jobs[(problem.late_fee > 0) & (first <= problem.due) & (problem.due < last)]
        tardy = model.add_columns(Names("tardy", (jobs + 1,)), problem.late_fee[jobs], binary=True)
        rows = model.add_rows(Names("fee", (jobs + 1,)), "<", 0)
        model.add_entries(rows, late[jobs], 1)
        model.add_entries(rows, tardy, (cheapest - last)[jobs])

    def _add_orders(self) -> None:
        """For each pair whose windows meet, one ends before the other starts. Each big M is as small as it can be."""
        model, duration = self.model, self._problem.duration
        overrun = (self._last + duration)[:, None] - self._first
        one, other = np.nonzero(np.triu((overrun > 0) & (overrun.T > 0), 1))
        before = model.add_columns(Names("before", (one + 1, other + 1)), binary=True)
        for earlier, later, binds_at_one in ((one, other, True), (other, one, False)):
            big_m = overrun[earlier, later]
            rows = model.add_rows(
                Names("order", (earlier + 1, later + 1)), "<", big_m * binds_at_one - duration[earlier]
            )
            model.add_entries(rows, self._starts[earlier], 1)
            model.add_entries(rows, self._starts[later], -1)
            model.add_entries(rows, before, big_m if binds_at_one else -big_m)

    def _add_precedences(self, earlier: Ints, later: Ints) -> None:
        apart = self._problem.duration[earlier] + self._problem.lags_between(earlier, later)
        rows = self.model.add_rows(Names("after", (earlier + 1, later + 1)), "<", -apart)
        self.model.add_entries(rows, self._starts[earlier], 1)
        self.model.add_entries(rows, self._starts[later], -1)

    def decode(self, values: Floats) -> Schedule:
        """Keeps the solver's order, and mends the small overlaps that a big M lets through."""
        problem, times = self._problem, values[self._starts]
        order = np.argsort(times + problem.duration / 2, kind="stable").astype(np.int64)
        if not problem.is_regular:
            problem = replace(problem, release=np.clip(np.rint(times).astype(np.int64), self._first, self._last))
        order = problem.keeping_precedences(order)
        return problem.earliest_starts(order), order


def _windows(problem: Problem, allowed: Allowed) -> tuple[Ints, Ints]:
    if allowed is None:
        return problem.release, problem.latest
    ends = np.array([(times[0], times[-1]) if len(times) else (0, -1) for times in allowed], dtype=np.int64)
    return ends[:, 0], ends[:, 1]
