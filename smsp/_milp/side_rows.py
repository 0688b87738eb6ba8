"""Rows over the binaries of a time-indexed model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._cuts.inequalities import Cuts
from smsp._milp.model import Model, Names
from smsp._model.types import Ints
from smsp._problem.lags import lag_ends
from smsp._problem.problem import Problem


class Binaries(NamedTuple):
    """By job and then `begin`. That and `end` count slots where the problem has ties. `indices` name each binary."""

    job: Ints
    start: Ints
    begin: Ints
    end: Ints
    indices: tuple[Ints, ...]
    columns: Ints


def add_precedences(model: Model, problem: Problem, binaries: Binaries) -> None:
    """By no time has a job begun further than its predecessor, and any lag, has ended (Christofides et al., 1987)."""
    pairs, lags = problem.precedences, problem.lag_by_pair
    assert pairs is not None
    begun = _add_running_sums(model, np.flatnonzero(np.isin(binaries.job, pairs)), binaries)
    first = np.searchsorted(binaries.job, np.arange(pairs.max() + 2))
    sides = []
    for earlier, later in np.unique(pairs, axis=0).tolist():
        own, theirs = np.arange(first[later], first[later + 1]), np.arange(first[earlier], first[earlier + 1])
        ends, begins = binaries.end[theirs], binaries.begin[own]
        if lag := lags.get((earlier, later)):
            durations = problem.duration[binaries.job[theirs]]
            ends, begins = (
                lag_ends(problem.breaks, binaries.start[theirs], durations, np.array(lag)),
                binaries.start[own],
            )
        ended = np.searchsorted(ends, begins, side="right")
        # Of the times with the same starts of the predecessor behind them, the last one's row implies the others.
        binds = ((ended < len(theirs)) | problem.is_optional[earlier]) & (np.diff(ended, append=-1) != 0)
        sides.append((np.full(binds.sum(), earlier), own[binds], ended[binds]))
    before, own, ended = map(np.concatenate, zip(*sides, strict=True))
    rows = model.add_rows(Names("after", (before + 1, *(index[own] for index in binaries.indices))), "<", 0)
    model.add_entries(rows, begun[own], 1)
    model.add_entries(rows[ended > 0], begun[(first[before] + ended - 1)[ended > 0]], -1)


def _add_running_sums(model: Model, chosen: Ints, binaries: Binaries) -> Ints:
    """For each chosen variable, the column that sums its job's binaries up to it."""
    job, columns = binaries.job, binaries.columns
    indices, sums = tuple(index[chosen] for index in binaries.indices), np.full(len(job), -1)
    sums[chosen] = model.add_columns(Names("begun", indices))
    rows = model.add_rows(Names("sum", indices), "=", 0)
    follows = np.diff(job[chosen], prepend=-1) == 0
    model.add_entries(rows, sums[chosen], -1)
    model.add_entries(rows, columns[chosen], 1)
    model.add_entries(rows[follows], sums[chosen[follows] - 1], 1)
    return sums


def add_cuts(model: Model, cuts: Cuts, duration: Ints, job: Ints, start: Ints, columns: Ints) -> None:
    rows = model.add_rows(Names("cut", (cuts.job + 1, cuts.first, cuts.last)), "<", 1)
    order = np.argsort(start, kind="stable")
    job, start, columns = job[order], start[order], columns[order]
    end = start + duration[job]
    nearby = map(slice, np.searchsorted(start, cuts.first - duration.max()), np.searchsorted(start, cuts.last + 1))
    for cut, near in enumerate(nearby):
        held = columns[near][cuts.holds(cut, job[near], start[near], end[near])]
        model.add_entries(np.full(len(held), rows[cut]), held, 1)
