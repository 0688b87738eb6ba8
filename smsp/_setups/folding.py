"""Relaxations that keep only the setups that no order can avoid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smsp._bounds.quick import bound_quickly
from smsp._engine.run import Run
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._problem.traits import SHOP, SUM_COSTS, WINDOWS, Trait, algorithm
from smsp._setups.batching import offer_batched

_NEVER = 2**61


@algorithm(WINDOWS | SUM_COSTS | SHOP | Trait.TIES, needs=Trait.SETUPS)
def bound_folded(run: Run, method: Callable[[Run], object] = bound_quickly) -> None:
    """Lets `method` work on the folded problem. Passes its bound on, and its order if it finds a better one."""
    problem = run.problem
    assert problem.setups is not None
    relaxed = Run(folded(problem), run.budget, seed=run.seed)
    if run.starts is not None:
        relaxed.offer(run.starts + problem.duration - relaxed.problem.duration)
    given = relaxed.upper
    try:
        method(relaxed)
    finally:
        run.raise_bound(relaxed.lower + problem.setups.rate * least_total_setup(problem.setups))
    if relaxed.starts is not None and relaxed.upper < given:
        offer_batched(run, [relaxed.order])


def folded(problem: Problem) -> Problem:
    """The problem with no setups, in which each job begins with its least setup, and ends as it did.

    A break within that setup can only make the job seem earlier, so with breaks earliness costs nothing here.
    """
    assert problem.setups is not None
    least = least_setups(problem.setups) * (problem.table is None)
    return replace(
        problem,
        duration=problem.duration + least,
        release=np.maximum(problem.release - least, 0),
        latest=problem.latest - least,
        due=problem.due - least,
        early_rate=problem.early_rate * (problem.breaks is None),
        breaks=problem.breaks and replace(problem.breaks, whole=np.zeros_like(problem.breaks.whole)),
        precedences=None,
        setups=None,
    )


def least_setups(setups: Setups) -> Ints:
    """By job: the shortest setup that it can have."""
    families, sizes = np.unique(setups.family, return_counts=True)
    least = np.zeros(setups.time.shape[1], dtype=np.int64)
    entering = _changes(setups, families).min(axis=0)
    least[families] = np.where(sizes > 1, np.minimum(entering, setups.time[families, families]), entering)
    return least[setups.family]


def least_total_setup(setups: Setups) -> int:
    """Every job has its least setup, and one of each family comes from elsewhere."""
    families, first = np.unique(setups.family, return_index=True)
    least = least_setups(setups)
    return int(least.sum() + (_changes(setups, families).min(axis=0) - least[first]).sum())


def tour_of_families(setups: Setups) -> tuple[Problem, Ints]:
    """A problem with one job for each of the families returned. It costs the setup time beyond the jobs' least.

    Any order first meets the families in some sequence. Between two such jobs it can pass only through families of
    more than one job, so the shortest ways through those give a relaxation, with no triangle inequality.
    """
    families, first, sizes = np.unique(setups.family, return_index=True, return_counts=True)
    time = _changes(setups, families) - least_setups(setups)[first]
    np.fill_diagonal(time, 0)
    for bridge in np.flatnonzero(sizes > 1):
        time = np.minimum(time, time[:, bridge, None] + time[bridge])
    zeros = np.zeros_like(families)
    latest = zeros + len(families) + time.max(axis=0).sum()
    tour = Setups(np.arange(len(families)), time, rate=1)
    return Problem(zeros + 1, zeros, latest, zeros, zeros, zeros, zeros, setups=tour), families


def _changes(setups: Setups, families: Ints) -> Ints:
    """The setups into these families from each other one, and in a last row from the start."""
    time: Ints = setups.time[np.ix_(np.append(families, -1), families)]
    np.fill_diagonal(time, _NEVER)
    return time
