"""The jobs that compete to be on time, and their preemptive relaxation. A late job needs no place: it can go last."""

from __future__ import annotations

import heapq
import sys

import numpy as np
from numpy.typing import NDArray

from smsp._engine.run import Run
from smsp._model.numbers import distinct
from smsp._model.types import Floats, Ints
from smsp._textbook.shedding import Shedder, Verdict

Verdicts = NDArray[np.int8]


class Contenders:
    """`problem` lists them by due date. `forfeit` is the fees of the jobs that are late even alone."""

    def __init__(self, run: Run) -> None:
        whole = run.problem
        jobs = np.flatnonzero((whole.release <= whole.due) & (whole.late_fee > 0))
        self.run, self._jobs = run, jobs[np.lexsort((whole.release[jobs], (whole.due + whole.duration)[jobs]))]
        self.problem = problem = whole.select(self._jobs)
        self.due_end = problem.due + problem.duration
        self.forfeit = int(whole.late_fee.sum() - problem.late_fee.sum())
        # Far more than rounding can add to a bound, whose terms together are a few times the fees at most.
        self.margin = 16 * (len(jobs) + 1) * sys.float_info.epsilon * float(whole.late_fee.sum())
        self._ratio = problem.late_fee / np.maximum(problem.duration, 1)
        rank = np.argsort(whole.wspt_order)[self._jobs].astype(np.int64)
        self.shedder = Shedder(problem.duration, problem.release, self.due_end, rank, run.budget)
        self._instants = np.flatnonzero(problem.duration == 0)

    def offer(self, on_time: Ints) -> None:
        """These run in this order, and all other jobs after them."""
        whole = self.run.problem
        if (fees := int(whole.late_fee.sum() - self.problem.late_fee[on_time].sum())) >= self.run.upper:
            return
        is_late = np.ones(len(whole), dtype=bool)
        is_late[self._jobs[on_time]] = False
        self.run.offer_found(fees, whole.earliest_starts(np.append(self._jobs[on_time], np.flatnonzero(is_late))))

    def relax(self, verdicts: Verdicts) -> float:
        """A bound on the schedules that keep to these verdicts."""
        if not self.shedder.shed(verdicts):
            return np.inf
        shed = float(self.shed_fees().sum())
        if len(self._instants):
            shed += float(self._ratio[self._instants[verdicts[self._instants] == Verdict.LATE]].sum())
        return self.forfeit + shed - self.margin

    def shed_fees(self) -> Floats:
        """By job, in the last relaxation."""
        return self._ratio * (self.problem.duration - self.shedder.kept)

    def prices(self) -> tuple[Ints, Floats, Floats]:
        """The last relaxation's dual: edges, the price of time from each on, and the least that each job then pays.

        Time costs the highest ratio of any work that was shed to make room in it.
        """
        problem, shedder = self.problem, self.shedder
        shed = np.flatnonzero(shedder.kept < problem.duration)
        edges, prices = _upper_envelope(shedder.since[shed], shedder.until[shed], self._ratio[shed])
        by_release = np.argsort(problem.release, kind="stable")
        first = np.searchsorted(edges, problem.release, side="right") - 1
        spans = np.column_stack([first, np.searchsorted(edges, self.due_end)])[by_release]
        lowest = np.empty(len(problem))
        lowest[by_release] = np.minimum.reduceat(np.append(prices, 0), spans.ravel())[::2]
        return edges, prices, np.minimum(problem.late_fee, problem.duration * lowest)


def _upper_envelope(since: Ints, until: Ints, heights: Floats) -> tuple[Ints, Floats]:
    waiting = sorted(zip(since.tolist(), (-heights).tolist(), until.tolist(), strict=True), reverse=True)
    covering: list[tuple[float, int]] = []
    edges, prices = [], [-1.0]
    for time in distinct(np.concatenate([[0], since, until])).tolist():
        while waiting and waiting[-1][0] <= time:
            heapq.heappush(covering, waiting.pop()[1:])
        while covering and covering[0][1] <= time:
            heapq.heappop(covering)
        if (price := -covering[0][0] if covering else 0.0) != prices[-1]:
            edges.append(time)
            prices.append(price)
    return np.array(edges, dtype=np.int64), np.array(prices[1:])
