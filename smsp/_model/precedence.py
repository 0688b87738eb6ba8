"""Precedences as a graph: rows of (earlier job, later job)."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

import numpy as np

from smsp._errors import JobError
from smsp._model.columns import entries
from smsp._model.types import Flags, Ints

_LONGEST_CYCLE_SHOWN = 20


def parse_predecessors(
    predecessors: object, names: Sequence[str], lag_in: Callable[[str], tuple[str, Fraction] | None]
) -> tuple[Ints | None, dict[tuple[int, int], Fraction]]:
    """The pairs, by later job and without repeats, or None if there are none; and the lags written beside names."""
    jobs, pairs, lags = {name: job for job, name in enumerate(names)}, set(), dict[tuple[int, int], Fraction]()
    for job, entry in enumerate(entries(predecessors, "predecessors", len(names))):
        if entry is None:
            continue
        listed = entry if isinstance(entry, Iterable) and not isinstance(entry, str) else [entry]
        for text in map(str, listed):
            name, lag = (None if text in jobs else lag_in(text)) or (text, None)
            if name not in jobs:
                raise JobError("predecessors", job, f"name {text!r}, which is not a job")
            pairs.add((job, jobs[name]))
            if lag is not None:
                if lag < 0:
                    raise JobError("predecessors", job, f"give {name!r} a negative lag, in {text!r}")
                lags[jobs[name], job] = max(lag, lags.get((jobs[name], job), lag))
    if not pairs:
        return None, lags
    rows = np.array([(earlier, job) for job, earlier in sorted(pairs)], dtype=np.int64)
    if cycle := _find_cycle(rows, len(names)):
        shown = [names[job] for job in cycle[:_LONGEST_CYCLE_SHOWN]]
        if len(cycle) > len(shown):
            shown.append(f"({len(cycle) - len(shown):,} more)")
        raise JobError("predecessors", cycle[0], f"form a cycle: {' -> '.join([*shown, shown[0]])}")
    return rows, lags


def _find_cycle(pairs: Ints, count: int) -> list[int]:
    """Jobs that each precede the next, and the last the first. Empty if there are none."""
    stuck = np.ones(count, dtype=bool)
    stuck[topological_order(pairs, np.arange(count, dtype=np.int64))] = False
    if not stuck.any():
        return []
    # Each job that is stuck waits for another, so going back must come round.
    waits_for = {job: earlier for earlier, job in pairs[stuck[pairs].all(axis=1)].tolist()}
    job, steps = int(stuck.argmax()), dict[int, int]()
    while job not in steps:
        steps[job], job = len(steps), waits_for[job]
    cycle = list(steps)[steps[job] :][::-1]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]


def successor_lists(pairs: Ints, count: int) -> tuple[Ints, Ints]:
    """`first` and `later`, such that the direct successors of job j are `later[first[j]:first[j + 1]]`."""
    by_earlier = np.argsort(pairs[:, 0], kind="stable")
    return np.searchsorted(pairs[by_earlier, 0], np.arange(count + 1)), pairs[by_earlier, 1]


def topological_order(pairs: Ints, wanted: Ints) -> Ints:
    """The order `wanted`, but a job waits for its predecessors. Jobs in or after a cycle are left out."""
    places = np.argsort(wanted)[pairs]
    if (places[:, 0] < places[:, 1]).all():
        return wanted
    first, later = (column.tolist() for column in successor_lists(places, len(wanted)))
    waiting = np.bincount(places[:, 1], minlength=len(wanted)).tolist()
    ready, order = [place for place, count in enumerate(waiting) if not count], []
    while ready:
        place = heapq.heappop(ready)
        order.append(place)
        for successor in later[first[place] : first[place + 1]]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, successor)
    return wanted[np.array(order, dtype=np.int64)]


def reachable(pairs: Ints, count: int, jobs: Ints) -> Ints:
    """These jobs with all their descendants."""
    first, later = (column.tolist() for column in successor_lists(pairs, count))
    reached, unvisited = set(jobs.tolist()), jobs.tolist()
    while unvisited:
        job = unvisited.pop()
        fresh = set(later[first[job] : first[job + 1]]) - reached
        reached |= fresh
        unvisited += fresh
    return np.array(sorted(reached), dtype=np.int64)


def with_descendants(pairs: Ints | None, jobs: Flags) -> Flags:
    """As `reachable`, by job."""
    if pairs is None:
        return jobs
    reached = jobs.copy()
    reached[reachable(pairs, len(jobs), np.flatnonzero(jobs))] = True
    return reached


def with_ancestors(pairs: Ints | None, jobs: Flags) -> Flags:
    return with_descendants(None if pairs is None else pairs[:, ::-1], jobs)


def topological_ranks(pairs: Ints, count: int) -> Ints:
    """A rank for each job that is above those of its predecessors."""
    return np.argsort(topological_order(pairs, np.arange(count, dtype=np.int64)))
