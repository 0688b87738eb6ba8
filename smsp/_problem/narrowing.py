"""Takes from each window the starts that precedences, lags and breaks rule out. No feasible schedule is lost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from smsp._model.precedence import reachable, successor_lists, with_descendants
from smsp._model.types import Flags, Ints
from smsp._problem.lags import lag_end, last_lead
from smsp._problem.problem import Problem

# Up to this many jobs, all of a job's ancestors count together, which takes a bit for each pair of jobs.
_MOST_JOBS_FOR_ANCESTORS = 1_000


def narrow_windows(problem: Problem) -> Problem:
    """A window that is not left empty begins and ends at starts that are allowed."""
    breaks = problem.breaks
    whole = [False] * len(problem) if breaks is None else breaks.whole.tolist()
    if problem.setup_release.any():
        problem = replace(problem, release=np.maximum(problem.release, problem.setup_release + problem.least_setups))
    if problem.precedences is None and not any(whole):
        return with_empty_windows(problem)
    pairs = np.empty((0, 2), dtype=np.int64) if problem.precedences is None else problem.precedences
    duration: list[int] = problem.duration.tolist()
    order, horizon = np.argsort(problem.topological_rank), problem.horizon
    lags = problem.lag_by_pair

    def fit_from(job: int, start: int) -> int:
        return breaks.fit_from(start, duration[job]) if breaks and whole[job] else start

    def fit_mirrored(job: int, start: int) -> int:
        last = horizon - duration[job]
        return last - breaks.fit_until(last - start, duration[job]) if breaks and whole[job] else start

    def after(leader: int, follower: int, start: int) -> int:
        lag = lags.get((leader, follower))
        return lag_end(breaks, start, duration[leader], lag) if lag else start + duration[leader]

    def after_mirrored(follower: int, leader: int, start: int) -> int:
        if not (lag := lags.get((leader, follower))):
            return start + duration[follower]
        return (
            horizon - duration[leader] - last_lead(breaks, horizon - duration[follower] - start, duration[leader], lag)
        )

    release = _pushed(problem.release, problem.duration, pairs, order, fit_from, after)
    # A successor that may be skipped holds no job to its own window.
    backwards, last = pairs[~problem.is_optional[pairs[:, 1]], ::-1], horizon - problem.duration
    latest = last - _pushed(
        last - problem.latest, problem.duration, backwards, order[::-1], fit_mirrored, after_mirrored
    )
    return with_empty_windows(replace(problem, release=release, latest=np.maximum(latest, -1)))


def with_empty_windows(problem: Problem) -> Problem:
    """Optional jobs that cannot run, and their successors, all get the one empty window that fits any table."""
    if problem.skip_cost is None:
        return problem
    is_out = with_descendants(problem.precedences, problem.is_optional & (problem.release > problem.latest))
    return replace(problem, release=np.where(is_out, 1, problem.release), latest=np.where(is_out, 0, problem.latest))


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
    lags = {} if problem.lags is None else replace(problem.lags, time=least_working_lags(problem)).by_pair
    duration = problem.duration.tolist()

    def after(follower: int, leader: int, start: int) -> int:
        return int(start + duration[follower] + lags.get((leader, follower), 0))

    mirrored = _pushed(-limits - problem.duration, problem.duration, pairs, order, lambda _, start: start, after)
    return -mirrored - problem.duration


def least_working_lags(problem: Problem) -> Ints:
    """By lag: the working time that it lasts at least. That is where it begins with a break."""
    assert problem.lags is not None
    if (breaks := problem.breaks) is None:
        return problem.lags.time
    times, kinds = np.unique(problem.lags.time, return_inverse=True)
    begins = breaks.at + breaks.closed[:-1]
    return np.array([(breaks.working(begins + time) - breaks.at).min(initial=time) for time in times.tolist()])[kinds]


def _pushed(
    release: Ints,
    duration: Ints,
    pairs: Ints,
    order: Ints,
    fit: Callable[[int, int], int],
    after: Callable[[int, int, int], int],
) -> Ints:
    """Each job's earliest start, given that its predecessors run first. They come before it in `order`.

    `after(predecessor, job, the predecessor's start)` is the job's first start as far as that one goes.
    """
    count, pushed = len(release), release.copy()
    first, earlier = (column.tolist() for column in successor_lists(pairs[:, ::-1], count))
    ancestors = np.zeros((count, count), dtype=bool) if len(pairs) and count <= _MOST_JOBS_FOR_ANCESTORS else None
    starts = release.tolist()
    for job in order.tolist():
        start, parents = starts[job], earlier[first[job] : first[job + 1]]
        for parent in parents:
            start = max(start, after(parent, job, starts[parent]))
        if parents and ancestors is not None:
            ancestors[job] = ancestors[parents].any(axis=0)
            ancestors[job, parents] = True
            start = max(start, _earliest_end(pushed[ancestors[job]], duration[ancestors[job]]))
        pushed[job] = starts[job] = fit(job, start)
    return pushed


def _earliest_end(release: Ints, duration: Ints) -> int:
    last_first = np.argsort(-release)
    return int((release[last_first] + np.cumsum(duration[last_first])).max())
