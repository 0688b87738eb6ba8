"""Lays out the moments within one time at which jobs of no duration run, so that graphs over time have no cycle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._model.types import Flags, Ints


class Slots(NamedTuple):
    """Each time has `per_time` slots for jobs of no duration, and one more in which any other job starts.

    A job may take `depth` slots from its `first` on. Any jobs that can run at one time fit rising slots, in their
    order or in one with the same setups.
    """

    first: Ints
    depth: Ints
    per_time: int

    @classmethod
    def of(cls, is_instant: Flags, rank: Ints, family: Ints, is_free: Flags, is_attached: bool = False) -> Slots:
        """`is_free` tells, by pair of families, where there is no setup. `rank` must keep the precedences.

        Where families can follow each other in a circle, their k jobs share k slots. So do those of one family if
        their setups are attached. Others need only one each.
        """
        jobs = np.flatnonzero(is_instant)
        families, kind = np.unique(family[jobs], return_inverse=True)
        component = _strong_components(is_free[np.ix_(families, families)])
        group = component[kind]
        sizes, is_shared = np.bincount(group), ((np.bincount(component) > 1) | is_attached)[group]
        first, depth = np.full(len(rank), len(jobs)), np.ones(len(rank), dtype=np.int64)
        first[jobs] = np.where(is_shared, (sizes.cumsum() - sizes)[group], np.lexsort((rank[jobs], group)).argsort())
        depth[jobs] = np.where(is_shared, sizes[group], 1)
        return cls(first, depth, len(jobs))

    def spread(self, jobs: Ints) -> tuple[Ints, Ints]:
        """Repeats each entry of `jobs` for each slot that it may take. Returns the entries and the slots."""
        depth = self.depth[jobs]
        entry = np.repeat(np.arange(len(jobs)), depth)
        return entry, np.arange(len(entry)) + (self.first[jobs] + depth - depth.cumsum())[entry]


def _strong_components(arcs: Flags) -> Ints:
    """By node, numbered so that no arc leads to a lower one (Sharir, 1981)."""
    unseen, component = np.ones(len(arcs), dtype=bool), np.zeros(len(arcs), dtype=np.int64)
    finished = [node for root in range(len(arcs)) for node in _depth_first(arcs, root, unseen)]
    unseen[:] = True
    trees = (_depth_first(arcs.T, root, unseen) for root in reversed(finished))
    for number, nodes in enumerate(filter(None, trees)):
        component[nodes] = number
    return component


def _depth_first(arcs: Flags, root: int, unseen: Flags) -> list[int]:
    """The unseen nodes that `root` reaches, each after all that were first reached through it."""
    stack, finished = [root] * bool(unseen[root]), []
    while stack:
        unseen[stack[-1]] = False
        if (onward := arcs[stack[-1]] & unseen).any():
            stack.append(int(onward.argmax()))
        else:
            finished.append(stack.pop())
    return finished
