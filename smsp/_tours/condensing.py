"""The least setup time with no windows, on as few jobs as give the same answer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._model.changeovers import numbered_labels
from smsp._model.numbers import distinct
from smsp._model.precedence import successor_lists
from smsp._model.types import Flags, Ints
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._runtime.budget import Budget


class Condensed(NamedTuple):
    """Each job of the whole runs with its `proxy` in `problem`. That adds `inner_setups` to the setup time."""

    problem: Problem
    proxy: Ints
    inner_setups: int

    def spread(self, order: Ints, priority: Ints) -> Ints:
        """The order of all jobs. Those of one proxy go by their priority."""
        return np.lexsort((priority, np.argsort(order)[self.proxy]))


def condensed(problem: Problem, budget: Budget, *, keeps_shortcuts: bool = True) -> Condensed:
    """Jobs of one family with the same predecessors and successors can run together, unless they are a shortcut.

    Without the shortcuts, the least setup time may be lost.
    """
    assert problem.setups is not None
    setups = _merged_twins(problem.setups)
    kind = _kinds(setups.family, problem.precedences)
    visit = _visits(setups, kind, budget) if keeps_shortcuts else 0
    _, jobs, proxy = np.unique(kind * len(kind) + visit, return_index=True, return_inverse=True)
    pairs = None if problem.precedences is None else np.unique(proxy[problem.precedences], axis=0)
    family, inner = setups.family[jobs], np.diagonal(setups.time)
    zeros = np.zeros_like(family)
    latest = zeros + len(jobs) + setups.time.max(axis=0)[family].sum()
    bare = Problem(
        zeros + 1, zeros, latest, zeros, zeros, zeros, zeros, precedences=pairs, setups=Setups(family, setups.time, 1)
    )
    return Condensed(bare, proxy, int(inner[setups.family].sum() - inner[family].sum()))


def _visits(setups: Setups, kind: Ints, budget: Budget) -> Ints:
    """Numbers the jobs of each kind, up to the most visits that it can need.

    If no change into a family is shorter than its inner setup, a kind need not come twice between two first visits.
    """
    sizes, by_kind, rank = np.bincount(kind), np.argsort(kind, kind="stable"), np.empty_like(kind)
    rank[by_kind] = np.arange(len(kind)) - (np.cumsum(sizes) - sizes)[kind[by_kind]]
    if (np.diagonal(setups.time) <= setups.time.min(axis=0)).all():
        rank = np.minimum(rank, len(sizes) - 1)
    return np.asarray(rank * _shortcuts(setups.time, distinct(setups.family[rank > 0]), budget)[setups.family])


def _merged_twins(setups: Setups) -> Setups:
    """Families with the same setups to and from all, themselves included, are one. None is left without a job."""
    families, family, sizes = np.unique(setups.family, return_inverse=True, return_counts=True)
    time = setups.among(families)
    np.fill_diagonal(time, np.where(sizes > 1, np.diagonal(time), 0))
    _, kind = numbered_labels([(row.tobytes(), column.tobytes()) for row, column in zip(time, time.T, strict=False)])
    first = np.unique(kind, return_index=True)[1]
    return Setups(kind[family], Setups(family, time).among(first))


def _kinds(family: Ints, pairs: Ints | None) -> Ints:
    if pairs is None:
        return family
    sides = []
    for arcs in (pairs, pairs[:, ::-1]):
        first, others = successor_lists(arcs, len(family))
        sides.append([frozenset(part.tolist()) for part in np.split(others, first[1:-1])])
    return numbered_labels(list(zip(family.tolist(), *sides, strict=True)))[1]


def _shortcuts(time: Ints, families: Ints, budget: Budget) -> Flags:
    """By family, among these: whether one of its jobs can cost less between two others, or last, than in its batch."""
    is_shortcut, time = np.zeros(time.shape[1], dtype=bool), np.pad(time, ((0, 0), (0, 1)))
    for family in families.tolist():
        is_shortcut[family] = (time[:, family, None] + (time[family] - time[family, family]) < time).any()
        budget.count(2 * time.size)
        budget.check()
    return is_shortcut
