"""Lagrangian prices for the precedences, which a relaxed path would otherwise break for free.

Each pair has a curve over time that never falls. The earlier job pays its value where it ends, or where its lag does,
and the later one gets back its value where it starts. So no schedule pays anything on balance, and a path that breaks
the pair does. A job that is skipped counts as running after all time, so with optional jobs the curves end at 0.
"""

from __future__ import annotations

import sys

import numpy as np

from smsp._model.types import Floats, Ints
from smsp._problem.lags import lag_ends
from smsp._problem.narrowing import precedence_table
from smsp._problem.problem import Problem


class PricedPairs:
    """The precedences that no others imply, and those with lags.

    A pair is led from a *port*. Each job's end is one, and after them comes the end of each lag.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, jobs, lags = problem, len(problem), problem.lags
        is_plain, self.port_job = np.asarray(precedence_table(problem) == 1), np.arange(jobs)
        if lags is not None:
            is_plain[lags.leader, lags.follower], self.port_job = False, np.append(self.port_job, lags.leader)
        self.port, self.later = np.nonzero(is_plain)
        if lags is not None:
            self.port = np.append(self.port, jobs + np.arange(len(lags.leader)))
            self.later = np.append(self.later, lags.follower)

    def __len__(self) -> int:
        return len(self.port)

    def ports_of(self, jobs: Ints, starts: Ints) -> tuple[Ints, Ints, Ints]:
        """For each port that these runs pass: the run, the port, and its time up to the horizon."""
        problem, runs, lags = self.problem, np.arange(len(jobs)), self.problem.lags
        ends = starts + problem.duration[jobs]
        if lags is None:
            return runs, jobs, ends
        first = np.searchsorted(lags.leader, jobs)
        counts = np.searchsorted(lags.leader, jobs, side="right") - first
        leading = np.repeat(runs, counts)
        rows = np.arange(len(leading)) + (first + counts - np.cumsum(counts))[leading]
        later = lag_ends(problem.breaks, starts[leading], problem.duration[jobs[leading]], lags.time[rows])
        return (
            np.append(runs, leading),
            np.append(jobs, len(problem) + rows),
            np.append(ends, later.clip(0, problem.horizon)),
        )


class PrecedencePrices:
    """`leading` sums the curves of the pairs that a port leads, and `following` of those that a job follows in.

    Both are by stretch and port, and each is a line: its value where the stretch begins, and its slope.
    """

    def __init__(self, pairs: PricedPairs, slopes: Floats, shift: int) -> None:
        """`slopes` is by pair and by stretch of 2**`shift` units. None may be negative."""
        self.pairs, self.slopes, self.shift, ports = pairs, slopes, shift, len(pairs.port_job)
        rises = slopes * 2.0**shift
        values = np.cumsum(rises, axis=1)
        values -= rises if pairs.problem.skip_cost is None else rises + values[:, -1:]
        lines = np.stack([values, slopes], axis=2)
        self.leading, self.following = (_sums_by_port(lines, side, ports) for side in (pairs.port, pairs.later))
        # Every price is this much lower, which is more than rounding can add to a schedule's.
        self.margin = 16 * (ports + slopes.shape[1] + 4) * sys.float_info.epsilon * rises.sum()

    def at(self, jobs: Ints, starts: Ints) -> Floats:
        """What each of these runs pays."""
        runs, ports, times = self.pairs.ports_of(jobs, starts)
        paid = np.bincount(runs, self._along(self.leading, ports, times), len(jobs))
        return paid - self._along(self.following, jobs, starts)

    def refunds(self, times: Ints) -> Floats:
        """By time and job. The jobs left get back at least the sum of theirs, for predecessors that are done."""
        ports, refunds = np.arange(len(self.pairs.port_job)), np.zeros((len(times), len(self.pairs.problem)))
        by_port = self._along(self.following, ports, times[:, None]) - self._along(self.leading, ports, times[:, None])
        np.add.at(refunds.T, self.pairs.port_job, by_port.T)
        return np.asarray(refunds - self.margin)

    def _along(self, lines: Floats, ports: Ints, times: Ints) -> Floats:
        line = lines[times >> self.shift, ports]
        return np.asarray(line[..., 0] + line[..., 1] * (times % 2**self.shift))


def _sums_by_port(lines: Floats, port: Ints, ports: int) -> Floats:
    cells = 2 * port[:, None] + (2 * ports * np.arange(lines.shape[1])[:, None] + np.arange(2)).ravel()
    return np.bincount(cells.ravel(), lines.ravel(), 2 * ports * lines.shape[1]).reshape(-1, ports, 2).astype(float)
