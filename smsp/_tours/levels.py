"""What a path of `TourGraph` counts as it goes. Every feasible order is a path, at no more than its cost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.shop import shortest_ways
from smsp._runtime.budget import Budget
from smsp._tours.tour import Tour, Windows


@dataclass(frozen=True)
class Levels:
    """`windows` holds levels. A job that comes too soon `waits` for its first, or else cannot come.

    A path begins with a job at its `opening` level, and can end with one from its `closing` level on. By arc, with the
    depot last: a cost, and what it adds for each level that the tail is short of its closing one.
    """

    windows: Windows
    waits: bool
    opening: Ints
    closing: Ints
    allowed: Flags
    before: Flags
    cost: Floats
    delay: Floats

    @property
    def arcs(self) -> float:
        """About how many the graph has."""
        windows, first, last = self.windows, self.windows.release[:, None], self.windows.latest[:, None]
        levels = np.minimum(last, windows.latest - windows.lag) + 1.0 - first
        return float(levels.clip(min=0)[self.allowed[:-1, :-1]].sum())

    def slots(self) -> Ints:
        """By job: how many jobs can run at one level, up to it. A node for each keeps the graph free of cycles."""
        is_instant = self.allowed[:-1, :-1] & (self.windows.lag == 0)
        jobs, slots = np.flatnonzero(is_instant.any(axis=0) | is_instant.any(axis=1)), np.ones_like(self.opening)
        reaches = is_instant[np.ix_(jobs, jobs)] | np.eye(len(jobs), dtype=bool)
        for job in range(len(jobs)):
            reaches[reaches[:, job]] |= reaches[job]
        slots[jobs] = reaches.sum(axis=0)
        return slots


def by_weight(problem: Problem, tour: Tour, allowed: Flags) -> Levels:
    """For linear costs from time 0 on: the weight of the jobs before (Picard and Queyranne, 1978).

    All the rest of the weight waits for each job and setup. Where no job has a cost, the level is the place.
    """
    assert problem.setups is not None
    rates, setup = problem.late_rate * (not problem.costs_only_setups), tour.setup.astype(float)
    unit = int(np.gcd.reduce(rates))
    weight = rates // unit if unit else np.ones_like(rates)
    total, lag = int(weight.sum()), np.repeat(weight[:, None], len(problem), axis=1)
    windows = Windows(weight @ tour.before, total - weight - tour.before @ weight, lag, lag)
    delay = unit * (setup + np.append(problem.duration, 0)[:, None])
    cost = problem.setups.rate * setup
    cost[-1] += total * delay[-1] + float(rates.astype(float) @ -problem.due)
    return Levels(windows, False, 0 * weight, total - weight, allowed, tour.before, cost, delay)


def by_time(tour: Tour, allowed: Flags, tick: int, budget: Budget) -> Levels:
    """For the setups alone: the start, with every time rounded down to whole ticks."""
    assert tour.windows is not None
    exact, lag = tour.windows, tour.windows.lag // tick
    least_lag = exact.least_lag if tick == 1 else shortest_ways(lag, np.arange(len(lag)), budget)
    windows = Windows(exact.release // tick, exact.latest // tick, lag, least_lag)
    cost = tour.cost.astype(float)
    return Levels(windows, True, tour.setup[-1, :-1] // tick, 0 * exact.latest, allowed, tour.before, cost, 0 * cost)
