"""The pattern of rows and links that the relaxation repeats at every time.

Row j is job j at its end. Jobs of one family are linked directly, so that their order can be judged. Between large
families a path takes two hubs, which makes F^2 links of n^2. Idle time comes before a setup, in a row for each family.
A job of no duration has one more row for each later slot that it may take, which only the slot before leads to.

A job that follows a lag may wait at any time, and a path could idle for a unit only to forget the jobs that it has run.
So every link to such a job leads to its *arrival* instead, a row in which the path waits for that job alone.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from smsp._engine.params import GraphParams
from smsp._model.numbers import distinct
from smsp._model.types import Flags, Ints
from smsp._problem.narrowing import allowed_changes, least_working_lags, precedence_table
from smsp._problem.problem import Problem
from smsp._problem.timing import NO_WAITING
from smsp._problem.traits import Trait


class Test(IntEnum):
    """The dominance rule that decides at which times a link exists."""

    NONE = 0
    SAME_FAMILY = 1
    AFTER_IDLE = 2
    BEFORE_IDLE = 3


@dataclass(frozen=True)
class Network:
    """A link leads from row `tail` at time t - `lag` to row `head` at t, and holds `setup` units of setup.

    Links with no lag follow the order of `rows`. A row exists from its `first` time to its `last`. Paths begin in the
    row `source` at time 0, and end with a job that `may_be_last`. The first rows are those of the jobs in `job`.
    """

    job: Ints
    # For each of those: its arrival, or else the row itself.
    arrival: Ints
    rows: Ints
    first: Ints
    last: Ints
    source: int
    may_be_last: Flags
    tail: Ints
    head: Ints
    lag: Ints
    setup: Ints
    test: Ints
    # The link of `network_of` that each stands for, or -1.
    origin: Ints

    def with_links(self, is_kept: Flags) -> Network:
        columns = ("tail", "head", "lag", "setup", "test", "origin")
        return replace(self, **{name: getattr(self, name)[is_kept] for name in columns})


def count_rows(problem: Problem) -> int:
    """Leaves out the hubs, which are few."""
    assert problem.setups is not None
    return int(problem.slots.depth.sum()) + len(problem.setups.time) + 2 + len(_awaited(problem))


def count_links(problem: Problem) -> int:
    """An upper bound, in O(n)."""
    assert problem.setups is not None
    family, hubbed, depth = problem.setups.family, _uses_hubs(problem), problem.slots.depth
    ports, copies = int((~hubbed).sum()) + len(distinct(family[hubbed])), int((depth - 1).sum())
    sizes = np.bincount(family[hubbed])
    return ports**2 + int(sizes @ sizes) + 4 * len(problem) + copies * (len(problem) + int(depth.max()))


def network_of(problem: Problem) -> Network:
    assert problem.setups is not None
    job, slot = _rows_of_jobs(problem)
    family, time, duration = problem.setups.family[job], problem.setups.time, problem.duration[job]
    count, families = len(job), time.shape[1]
    runs, jobs, hubbed = np.arange(count), np.arange(len(problem)), _uses_hubs(problem)[job]
    hubs, solo = distinct(family[hubbed]), runs[~hubbed]
    leaving, entering = count + np.arange(len(hubs)), count + len(hubs) + np.arange(len(hubs))
    # The start counts as one more family.
    idle = count + 2 * len(hubs) + np.arange(families + 1)
    awaited, arrival = _awaited(problem), runs.copy()
    arrival[awaited] = idle[-1] + 1 + np.arange(len(awaited))
    source = int(idle[-1]) + 1 + len(awaited)
    family_of = np.concatenate([family, hubs, hubs, np.arange(families + 1), family[awaited], [families]])
    duration_of = np.append(duration, np.zeros(source + 1 - count, dtype=np.int64))
    hub_of = np.searchsorted(hubs, family[hubbed])

    def with_setup(tail: Ints, head: Ints, test: Test | Ints) -> Ints:
        setup = time[family_of[tail], family_of[head]]
        return np.stack([tail, head, setup + duration_of[head], setup, np.broadcast_to(test, len(tail))])

    def plain(tail: Ints, head: Ints, lag: Ints | int, test: Test = Test.NONE) -> Ints:
        return np.stack(np.broadcast_arrays(tail, head, lag, 0, test))

    outs, ins = np.concatenate([solo, leaving, [source]]), np.concatenate([solo[solo < len(jobs)], entering])
    changes = np.nonzero(family_of[outs, None] != family_of[ins])
    leader, follower = np.nonzero((family[:, None] == family[jobs]) & (job[:, None] != jobs))
    before, copy = np.nonzero((slot[:, None] + 1 == slot[len(jobs) :]) & (job[:, None] != job[len(jobs) :]))
    is_free = time[family[before], family[len(jobs) + copy]] == 0
    links = np.hstack([
        with_setup(leader, follower, np.where(_may_swap(problem)[job[leader], follower], Test.SAME_FAMILY, Test.NONE)),
        with_setup(outs[changes[0]], ins[changes[1]], Test.NONE),
        with_setup(np.repeat(idle, len(jobs)), np.tile(jobs, len(idle)), Test.AFTER_IDLE),
        plain(before[is_free], len(jobs) + copy[is_free], 0),
        plain(runs[hubbed], leaving[hub_of], 0),
        plain(entering[hub_of], runs[hubbed], duration[hubbed]),
        plain(runs, idle[family], 1, Test.BEFORE_IDLE),
        plain(np.append(idle, source), np.append(idle, idle[-1]), 1),
    ])  # fmt: skip
    stage = np.empty(source + 1, dtype=np.int64)
    stage[source], stage[idle], stage[leaving], stage[entering] = -4, -3, -1, problem.slots.per_time
    stage[:count], stage[arrival[awaited]] = np.where(duration > 0, -2, slot), problem.slots.per_time + 1
    rows = np.lexsort((np.append(problem.topological_rank[job], np.arange(count, source + 1)), stage))
    tail, head, lag = links[:3]

    first, last = np.zeros_like(rows), np.full(len(rows), problem.horizon)
    first[:count], last[:count] = problem.release[job] + duration, problem.latest[job] + duration
    last[source], last[arrival[awaited]] = 0, problem.latest[awaited]
    lags_need_idle = problem.lags is not None and not np.isin(problem.lags.follower, awaited).all()
    if NO_WAITING.applies(problem) and Trait.WHOLE_JOBS not in problem.traits and not lags_need_idle:
        last[idle] = problem.release.max() if problem.release.any() else -1
    exists, barred = first <= last, _barred_links(problem, job, source)
    is_possible = exists[tail] & exists[head] & ~barred[tail, head] & (lag <= problem.horizon)
    links = _through_arrivals(problem, links[:, is_possible & ((lag > 0) | (stage[tail] < stage[head]))], job, arrival)
    tail, head, lag, setup, test = links
    return Network(
        job, arrival, rows, first, last, source, problem.may_be_last[job], tail, head, lag, setup, test,
        np.arange(len(tail)),
    )  # fmt: skip


def _awaited(problem: Problem) -> Ints:
    """The jobs with an arrival. A path waits there after the setup, which an attached one could not."""
    followers = np.zeros(0, dtype=np.int64) if problem.lags is None else distinct(problem.lags.follower)
    return np.asarray(followers[(problem.duration[followers] > 0) & (problem.setup_release[followers] == 0)])


def _through_arrivals(problem: Problem, links: Ints, job: Ints, arrival: Ints) -> Ints:
    """A link from a job's own leader also lasts as long as the lag."""
    if problem.lags is None:
        return links
    awaited = np.flatnonzero((arrival != np.arange(len(job))) & (problem.release <= problem.latest)[job])
    is_led = np.isin(links[1], awaited)
    tail, head, lag, setup, _ = links[:, is_led & (links[4] != Test.AFTER_IDLE)]
    leader = np.append(job, -1)[np.minimum(tail, len(job))]
    wait = replace(problem.lags, time=least_working_lags(problem)).between(leader, head)
    return np.hstack([
        links[:, ~is_led],
        np.broadcast_arrays(tail, arrival[head], np.maximum(lag - problem.duration[head], wait), setup, Test.NONE),
        np.broadcast_arrays(arrival[awaited], arrival[awaited], 1, 0, Test.NONE),
        np.broadcast_arrays(arrival[awaited], awaited, problem.duration[awaited], 0, Test.NONE),
    ])  # fmt: skip


def _rows_of_jobs(problem: Problem) -> tuple[Ints, Ints]:
    """The job and the slot of each. Every job's first slot comes before any other."""
    job, slot = problem.slots.spread(np.arange(len(problem)))
    order = np.argsort(slot > problem.slots.first[job], kind="stable")
    return job[order], slot[order]


def _uses_hubs(problem: Problem) -> Flags:
    """Jobs of no duration never do, as links with no lag could then run in a circle.

    Nor do those whose setups wait for a release, as a path through a hub no longer knows when its setup began.
    """
    assert problem.setups is not None
    family, takes_time = problem.setups.family, (problem.duration > 0) & (problem.setup_release == 0)
    return np.asarray(takes_time & (np.bincount(family, takes_time)[family] >= GraphParams.least_jobs_for_hubs))


def _may_swap(problem: Problem) -> Flags:
    """By leader and follower. Jobs of no duration stay out of it, as those that share a time go by their slots."""
    may_swap = np.outer(problem.duration > 0, problem.duration > 0)
    if problem.precedences is not None:
        may_swap[problem.precedences[:, 0], problem.precedences[:, 1]] = False
    return may_swap


def _barred_links(problem: Problem, job: Ints, source: int) -> Flags:
    """By tail and head: whether the head must come first, or another job or a wait between the two."""
    count, barred = len(problem), np.zeros((source + 1, source + 1), dtype=bool)
    if problem.precedences is None:
        return barred
    is_barred = ~allowed_changes(count, precedence_table(problem))
    np.fill_diagonal(is_barred, False)
    if (lags := problem.lags) is not None and (setups := problem.setups) is not None:
        setup = setups.time[setups.family[lags.leader], setups.family[lags.follower]]
        must_idle = (setup < least_working_lags(problem)) & ~np.isin(lags.follower, _awaited(problem))
        is_barred[lags.leader, lags.follower] |= must_idle
    barred[: len(job), : len(job)], barred[source, :count] = is_barred[np.ix_(job, job)], is_barred[-1, :-1]
    return barred
