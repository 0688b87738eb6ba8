"""Takes from each window the starts that precedences and breaks rule out. No feasible schedule is lost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from smsp._model.precedence import reachable, successor_lists
from smsp._model.types import Flags, Ints
from smsp._problem.problem import Problem

# Up to this many jobs, all of a job's ancestors count together, which takes a bit for each pair of jobs.
_MOST_JOBS_FOR_ANCESTORS = 1_000


def narrow_windows(problem: Problem) -> Problem:
    """A window that is not left empty begins and ends at starts that are allowed."""
    breaks = problem.breaks
    whole = [False] * len(problem) if breaks is None else breaks.whole.tolist()
    if problem.precedences is None and not any(whole):
        return problem
    pairs = np.empty((0, 2), dtype=np.int64) if problem.precedences is None else problem.precedences
    duration, order, horizon = problem.duration.tolist(), np.argsort(problem.topological_rank), problem.horizon

    def fit_from(job: int, start: int) -> int:
        return breaks.fit_from(start, duration[job]) if breaks and whole[job] else start

    def fit_mirrored(job: int, start: int) -> int:
        last = horizon - duration[job]
        return last - breaks.fit_until(last - start, duration[job]) if breaks and whole[job] else start

    release = _pushed(problem.release, problem.duration, pairs, order, fit_from)
    last = horizon - problem.duration
    latest = last - _pushed(last - problem.latest, problem.duration, pairs[:, ::-1], order[::-1], fit_mirrored)
    return replace(problem, release=release, latest=np.maximum(latest, -1))


def precedence_table(problem: Problem) -> NDArray[np.uint8] | None:
    """By (earlier, later) job: 2 if a third job must run between them, 1 if they are only ordered, and else 0."""
    if problem.precedences is None:
        return None
    table = np.zeros((len(problem), len(problem)), dtype=np.uint8)
    first, later = successor_lists(problem.precedences, len(problem))
    for job in np.argsort(-problem.topological_rank).tolist():
        successors = later[first[job] : first[job + 1]]
        table[job, successors] = 1
        table[job, table[successors].any(axis=0)] = 2
    return table


def allowed_changes(jobs: int, table: NDArray[np.uint8] | None) -> Flags:
    """By job and follower, with a last node for the start and the end: whether a `precedence_table` lets them meet."""
    allowed = ~np.eye(jobs + 1, dtype=bool)
    if table is not None:
        allowed[:-1, :-1] &= (table.T == 0) & (table < 2)
        allowed[-1, :-1], allowed[:-1, -1] = ~table.any(axis=0), ~table.any(axis=1)
    return allowed


def has_own_releases(problem: Problem) -> bool:
    """Whether a job can be kept waiting by more than its predecessors and its first setup."""
    first_setup = 0 if problem.setups is None else int(problem.setups.time[-1, problem.setups.family].min())
    implied = narrow_windows(replace(problem, release=np.full_like(problem.release, first_setup))).release
    return bool((problem.release > implied).any())


def under_deadlines(problem: Problem) -> Flags:
    """The jobs whose windows are closed by a deadline, of their own or of a successor, before the horizon."""
    limited = problem.latest < narrow_windows(replace(problem, latest=problem.horizon - problem.duration)).latest
    if problem.precedences is not None:
        limited[reachable(problem.precedences[:, ::-1], len(problem), np.flatnonzero(limited))] = True
    return limited


def inherited_limits(problem: Problem, limits: Ints) -> Ints:
    """Lowers each job's limit on its start, so that its successors can keep theirs."""
    if problem.precedences is None:
        return limits
    pairs, order = problem.precedences[:, ::-1], np.argsort(-problem.topological_rank)
    mirrored = _pushed(-limits - problem.duration, problem.duration, pairs, order, lambda _, start: start)
    return -mirrored - problem.duration


def _pushed(release: Ints, duration: Ints, pairs: Ints, order: Ints, fit: Callable[[int, int], int]) -> Ints:
    """Each job's earliest start, given that its predecessors run first. They come before it in `order`."""
    count, pushed = len(release), release.copy()
    first, earlier = (column.tolist() for column in successor_lists(pairs[:, ::-1], count))
    ancestors = np.zeros((count, count), dtype=bool) if len(pairs) and count <= _MOST_JOBS_FOR_ANCESTORS else None
    starts, lengths = release.tolist(), duration.tolist()
    for job in order.tolist():
        start, parents = starts[job], earlier[first[job] : first[job + 1]]
        for parent in parents:
            start = max(start, starts[parent] + lengths[parent])
        if parents and ancestors is not None:
            ancestors[job] = ancestors[parents].any(axis=0)
            ancestors[job, parents] = True
            start = max(start, _earliest_end(pushed[ancestors[job]], duration[ancestors[job]]))
        pushed[job] = starts[job] = fit(job, start)
    return pushed


def _earliest_end(release: Ints, duration: Ints) -> int:
    last_first = np.argsort(-release)
    return int((release[last_first] + np.cumsum(duration[last_first])).max())
