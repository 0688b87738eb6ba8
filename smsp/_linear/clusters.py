"""A lower bound for linear costs that adds the price of not preempting, cluster by cluster.

In the preemptive schedule, call the best job waiting when a job ends its parent. A job and its descendants form a
cluster: they run without a break from their first release. Let theta be the parent's weight / duration, and split each
member's weight into theta x duration and the rest. The optimum is at least the sum of the optima for the two shares,
and the preemptive bound is exactly the sum of its values for them. So for the rest, which only the cluster has, an
exact solve can replace the preemptive value. Disjoint clusters add up.
"""

from __future__ import annotations

import math

import numpy as np

from smsp._bounds.preemptive import ROUNDING, PreemptiveSchedule
from smsp._engine.params import LabelParams
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import Steps, StepsTo
from smsp._labels.guide import PreemptiveGuide
from smsp._labels.pruning import Pruning
from smsp._labels.search import search_alone
from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import Ints
from smsp._problem.problem import Problem


class ClusterBound:
    """Jobs are numbered as in `PreemptiveSchedule`, and a cluster by its top job."""

    def __init__(self, run: Run, schedule: PreemptiveSchedule) -> None:
        self._run, self._schedule, self._release = run, schedule, run.problem.release[schedule.jobs]
        sizes = [1] * (len(run.problem) + 1)
        for job, parent in enumerate(schedule.waiting.tolist()):
            sizes[parent] += sizes[job]
        self._size = np.array(sizes[:-1])
        self._parent_size = np.where(schedule.waiting >= 0, self._size[schedule.waiting], NO_SCHEDULE)
        # By end, each cluster is the stretch of jobs up to its top.
        self._by_end = np.lexsort((np.arange(len(sizes) - 1), schedule.end))
        self._place = np.argsort(self._by_end)
        # At the top's place: what each cluster in use adds to the bound, and its first release.
        self._gain, self._begin = np.zeros(len(run.problem)), np.zeros(len(run.problem), dtype=np.int64)
        self._solved = np.zeros(len(run.problem), dtype=bool)

    def improve(self, most_jobs: int, width: int) -> Steps:
        """Solves the largest clusters of at most `most_jobs`, and keeps each one that beats the clusters inside it."""
        tops = np.flatnonzero((self._size > 1) & (self._size <= most_jobs) & (self._parent_size > most_jobs))
        for top in tops[~self._solved[tops]].tolist():
            place = self._place[top]
            inside = slice(place + 1 - self._size[top], place + 1)
            members = np.sort(self._by_end[inside])
            gain = yield from self._solve(top, members, width)
            if gain > self._gain[inside].sum():
                self._gain[inside] = 0
                self._gain[place], self._begin[place] = gain, self._release[members].min()
            yield None

    def gain(self, since: int = 0) -> float:
        """What the clusters released from `since` on add to the preemptive bound."""
        return float(self._gain[self._begin >= since].sum()) * (1 - ROUNDING)

    def _solve(self, top: int, members: Ints, width: int) -> StepsTo[float]:
        schedule, parent = self._schedule, self._schedule.waiting[top]
        weight, duration = (int(schedule.weight[parent]), int(schedule.duration[parent])) if parent >= 0 else (0, 1)
        durations, first = schedule.duration[members], self._release[members].min()
        if not duration or int(schedule.weight[members].sum()) * duration * 2 * int(durations.sum()) >= MAX_TOTAL:
            return 0.0
        # The rest of each weight, times the parent's duration to keep it whole.
        rest = schedule.weight[members] * duration - weight * durations
        cluster = Problem.linear(durations, self._release[members] - first, rest)
        pruning, guide, widths = Pruning(cluster), PreemptiveGuide(cluster), (LabelParams.quick_width, width)
        _, upper, lower = yield from search_alone(pruning, guide, self._run.budget, NO_SCHEDULE, *widths)
        self._solved[top] = lower == upper
        whole, interrupted = int(rest @ (schedule.first[members] - first)), float(rest @ schedule.delay[members])
        return float(((math.ceil(lower) - whole) * (1 - ROUNDING) - interrupted * (1 + ROUNDING)) / duration)
