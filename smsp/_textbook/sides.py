"""The two sides of a common due date.

Some optimal schedule has no idle time between jobs, and on each side the rate for a unit of work rises towards the due
date. Either no job runs across the due date, or the first starts at 0.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.timing import best_starts
from smsp._textbook.vshape import Role

# By job, the sum of the roles that it may take.
Roles = NDArray[np.uint8]


class Sides:
    def __init__(self, problem: Problem, due: int) -> None:
        self._problem, self._due = problem, due
        self._early, self._late = replace(problem, late_rate=problem.early_rate).wspt_order[::-1], problem.wspt_order
        self.order = np.concatenate([self._early, [-1], self._late])

    def roles(self, first: Ints, last: Ints) -> Roles:
        """For jobs that start within these limits."""
        last_early = self._due - self._problem.duration
        crosses = np.maximum(first, last_early + 1) <= np.minimum(last, self._due - 1)
        roles = (first <= last_early) * Role.EARLY + crosses * Role.ACROSS + (last >= self._due) * Role.LATE
        return np.array(roles, dtype=np.uint8)

    def spans(self, roles: Roles, has_crossing: bool) -> Ints:
        """The first and last time that a path can reach at each level."""
        duration = self._problem.duration
        overhang = np.array([1, duration.max() - 1]) * has_crossing
        before = self._work(self._early[::-1], roles, Role.EARLY)[::-1]
        after = self._work(self._late, roles, Role.LATE)
        spans = np.concatenate([(self._due - overhang - before)[:, ::-1], self._due + overhang + after])
        spans[:, 0] = np.maximum(spans[:, 0], 0)
        if has_crossing:
            pinned = np.concatenate([before[0] - before, (duration.sum() - after[-1] + after)[:, ::-1]])
            spans[:, 0], spans[:, 1] = np.maximum(spans[:, 0], pinned[:, 0]), np.minimum(spans[:, 1], pinned[:, 1])
        return spans

    def schedule(self, roles: Roles) -> Ints:
        """The best start times for jobs with one role each."""
        early, late = self._early[roles[self._early] == Role.EARLY], self._late[roles[self._late] == Role.LATE]
        return best_starts(self._problem, np.concatenate([early, np.flatnonzero(roles == Role.ACROSS), late]))

    def multipliers(self, starts: Ints) -> Floats:
        """Half way between what each job would add to either side of this schedule."""
        problem = self._problem
        is_early = 2 * starts + problem.duration < 2 * self._due
        early = self._added_costs(self._early[::-1], problem.early_rate, is_early)
        late = self._added_costs(self._late, problem.late_rate, ~is_early) + problem.late_rate * problem.duration
        # If time before the due date is scarce, its price is the gain of the first work that does not fit.
        gain = (late - early) / problem.duration
        by_gain = np.argsort(-gain, kind="stable")
        price = gain[by_gain[np.cumsum(problem.duration[by_gain]) > self._due]].max(initial=0)
        multipliers: Floats = -(early + price * problem.duration + late) / 2
        return multipliers

    def _work(self, outwards: Ints, roles: Roles, side: Role) -> Ints:
        """The least and the most work on a side, among none, one, two and more of its jobs."""
        takes = np.column_stack([roles == side, roles & side > 0]) * self._problem.duration[:, None]
        return np.cumsum(np.vstack([[0, 0], takes[outwards]]), axis=0)

    def _added_costs(self, outwards: Ints, rate: Ints, is_member: Flags) -> Floats:
        """Each job waits for the members nearer to the due date, and pushes the others away."""
        duration, rate, is_member = self._problem.duration[outwards], rate[outwards].astype(float), is_member[outwards]
        nearer = np.cumsum(duration * is_member) - duration * is_member
        further = (rate * is_member).sum() - np.cumsum(rate * is_member)
        costs = np.empty(len(outwards))
        costs[outwards] = rate * nearer + duration * further
        return costs
