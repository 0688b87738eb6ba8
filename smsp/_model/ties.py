"""Finds an order for jobs of no duration that somebody's schedule starts together."""

from __future__ import annotations

from collections import defaultdict
from heapq import nsmallest
from typing import NamedTuple

import numpy as np

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.timetable import in_order, running_order
from smsp._model.types import Ints
from smsp._model.verify import room_for_setups

# All the orders of twelve jobs at one time.
_MOST_STATES = 6_000


class _Way(NamedTuple):
    setup_time: int
    job: int
    before: _Way | None


def in_fitting_order(instance: Instance, starts: Numbers, listed: Ints) -> Numbers:
    """As `in_order`. If the listed order leaves no room for its setups and another does, the shortest such."""
    ordered, changeovers = in_order(instance, starts, listed), instance._changeovers
    if ordered is starts or changeovers is None:
        return ordered
    order, room = running_order(instance, ordered), room_for_setups(instance, ordered, changeovers.denominator)
    is_instant, times = instance._exact.processing_time.numerators[order] == 0, starts.numerators[order]
    is_tied = is_instant[1:] & (times[1:] == times[:-1])
    if not is_tied.any() or ((changeovers.along(order) <= room) & ~changeovers.forbids(order)).all():
        return ordered
    groups = [frozenset(group.tolist()) for group in np.split(order, np.flatnonzero(~is_tied) + 1)]
    way, jobs = _shortest_way(instance, groups, room.tolist()), []
    while way is not None and way.before is not None:
        jobs.append(way.job)
        way = way.before
    return in_order(instance, starts, np.array(jobs[::-1], dtype=np.int64)) if jobs else ordered


def _shortest_way(instance: Instance, groups: list[frozenset[int]], room: list[int]) -> _Way | None:
    """By dynamic programming over the jobs of a group that are left, and the last job."""
    assert instance._changeovers is not None
    changeovers, rooms, predecessors = instance._changeovers, iter(room), defaultdict(set)
    for earlier, later in [] if instance._precedences is None else instance._precedences.tolist():
        predecessors[later].add(earlier)
    ways = [_Way(0, -1, None)]
    for group in groups:
        lasts = group | {way.job for way in ways}
        pairs = {(last, job): np.array([last, job] if last >= 0 else [job]) for last in lasts for job in group}
        setups = {
            key: int(changeovers.along(pair)[-1]) for key, pair in pairs.items() if not changeovers.forbids(pair)[-1]
        }
        states = [(group, way) for way in ways]
        for _, most in zip(group, rooms, strict=False):
            best: dict[tuple[frozenset[int], int], _Way] = {}
            for left, way in states:
                for job in left:
                    setup = setups.get((way.job, job))
                    if setup is not None and setup <= most and predecessors[job].isdisjoint(left):
                        onward = _Way(way.setup_time + setup, job, way)
                        if onward.setup_time < best.setdefault((left - {job}, job), onward).setup_time:
                            best[left - {job}, job] = onward
            kept = nsmallest(_MOST_STATES, best.items(), key=lambda entry: entry[1].setup_time)
            states = [(left, way) for (left, _), way in kept]
        if not (ways := [way for _, way in states]):
            return None
    return min(ways, key=lambda way: way.setup_time)
