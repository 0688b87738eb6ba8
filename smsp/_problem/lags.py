"""The real time that must pass between some jobs and their successors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smsp._model.numbers import distinct
from smsp._model.types import Ints
from smsp._problem.shop import Breaks


@dataclass(frozen=True, eq=False)
class Lags:
    """Job `follower[k]` starts at least `time[k]` after job `leader[k]` ends, breaks included.

    Each pair is also a precedence. They are sorted by leader, and every time is above 0.
    """

    leader: Ints
    follower: Ints
    time: Ints

    @classmethod
    def of(cls, leader: Ints, follower: Ints, time: Ints) -> Lags | None:
        """Of the pairs that have a time, and whose jobs are not negative."""
        kept = np.flatnonzero((time > 0) & (leader >= 0) & (follower >= 0))
        kept = kept[np.argsort(leader[kept], kind="stable")]
        return cls(leader[kept], follower[kept], time[kept]) if len(kept) else None

    @cached_property
    def leaders(self) -> Ints:
        return distinct(self.leader)

    @cached_property
    def by_pair(self) -> dict[tuple[int, int], int]:
        pairs = zip(self.leader.tolist(), self.follower.tolist(), strict=True)
        return dict(zip(pairs, self.time.tolist(), strict=True))

    def between(self, leaders: Ints, followers: Ints) -> Ints:
        """The time of each of these pairs, or 0."""
        own, asked = (self.leader << 32) + self.follower, (leaders << 32) + followers
        order = np.argsort(own)
        found = order[np.searchsorted(own, asked, sorter=order) % len(own)]
        return np.where(own[found] == asked, self.time[found], 0)

    @cached_property
    def by_leader(self) -> dict[int, list[tuple[int, int]]]:
        """Each follower with its time."""
        listed: dict[int, list[tuple[int, int]]] = {}
        for (leader, follower), time in self.by_pair.items():
            listed.setdefault(leader, []).append((follower, time))
        return listed


def lag_ends(breaks: Breaks | None, starts: Ints, durations: Ints, lags: Ints) -> Ints:
    """The first start of a follower, if its leader has this start and duration."""
    if breaks is None:
        return starts + durations + lags
    works = np.minimum(durations, 1)
    return breaks.working(breaks.real(starts + durations - works) + works + lags)


def lag_end(breaks: Breaks | None, start: int, duration: int, lag: int) -> int:
    """As `lag_ends`, for one pair."""
    if breaks is None:
        return start + duration + lag
    works = min(duration, 1)
    return breaks.working_at(breaks.real_at(start + duration - works) + works + lag)


def last_lead(breaks: Breaks | None, follower_start: int, duration: int, lag: int) -> int:
    """The last start of a leader of this duration whose lag is over when the follower starts."""
    if breaks is None:
        return follower_start - lag - duration
    instant = int(duration == 0)
    return breaks.working_at(breaks.real_at(follower_start) - lag + instant) - duration - instant


def last_leads(breaks: Breaks | None, follower_starts: Ints, durations: Ints, lags: Ints) -> Ints:
    """As `last_lead`, for many pairs."""
    if breaks is None:
        return follower_starts - lags - durations
    instants = 1 - np.minimum(durations, 1)
    return np.asarray(breaks.working(breaks.real(follower_starts) - lags + instants) - durations - instants)
