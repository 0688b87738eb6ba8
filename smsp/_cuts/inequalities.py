"""The inequalities of Sousa and Wolsey (1992) with a right side of 1."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._model.types import Flags, Ints


class Cuts(NamedTuple):
    """Of the units of time from `first` to `last`, either `job` takes some, or one other job takes all, or neither.

    Each cut adds up the starts that would do one of those things, so no schedule loads it with more than 1.
    A relaxed path does, if it runs `job` twice there. The cuts are sorted by `first`.
    """

    job: Ints
    first: Ints
    last: Ints

    @classmethod
    def none(cls) -> Cuts:
        return cls(*np.zeros((3, 0), dtype=np.int64))

    @property
    def size(self) -> int:
        return len(self.job)

    def select(self, chosen: Flags | Ints) -> Cuts:
        return Cuts(self.job[chosen], self.first[chosen], self.last[chosen])

    def holds(self, cut: int, job: Ints, start: Ints, end: Ints) -> Flags:
        """Which of these runs one cut adds up."""
        first, last = self.first[cut], self.last[cut]
        covers, touches = (start <= first) & (end > last), (start <= last) & (end > first)
        return np.asarray(covers | (touches & (job == self.job[cut])))

    def merged(self, others: Cuts) -> tuple[Cuts, Ints]:
        """Each cut of both once, and where it first stands in these followed by the others."""
        both = Cuts(*(np.append(mine, theirs) for mine, theirs in zip(self, others, strict=True)))
        order = np.lexsort((both.job, both.last, both.first))
        order = order[np.diff(np.array(both.select(order)), prepend=-1).any(axis=0)]
        return both.select(order), order
