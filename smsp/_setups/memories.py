"""Forbids the short cycles by which paths dodge setups: the ng-paths of Baldacci, Mingozzi and Roberti (2011).

A path remembers a job, and may not run it again, for as long as all the jobs that follow have it among their
neighbours. A job has a row for each memory that a path can bring to it, and so has its arrival. Hubs and idle
time forget everything. Neighbours are added where the shortest paths need them, as in Roberti and Mingozzi (2014).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from smsp._engine.params import MemoryParams, Work
from smsp._model.types import Flags, Ints
from smsp._problem.traits import SELECTIVE_SUMS, Rule, Trait
from smsp._runtime.budget import Budget
from smsp._setups.network import Network, Test

MEMORIES = Rule(SELECTIVE_SUMS & ~Trait.TIES, needs=Trait.SETUPS)
# While a network is made of one with so many rows.
BYTES_PER_ROW_AND_JOB = 100


def more_neighbours(plain: Network, neighbours: Flags, rows: Ints, orders: Sequence[Ints], budget: Budget) -> Flags:
    """Forbids the cycles that most of these `orders` have, for the fewest rows. Each job now has so many `rows`."""
    is_linked, neighbours, rows = _links_between_jobs(plain) >= 0, neighbours.copy(), rows.copy()
    cycles = Counter(cycle for order in orders for cycle in _cycles(order.tolist(), is_linked))
    more_rows = max(rows.sum(), MemoryParams.first_rows_per_job * len(rows))
    budget.count(Work.python_step * (len(orders) + len(cycles)))

    def lacking(cycle: tuple[int, ...]) -> list[int]:
        return [job for job in cycle[1:] if not neighbours[job, cycle[0]]]

    for cycle in sorted(cycles, key=lambda cycle: rows[lacking(cycle)].sum() / cycles[cycle]):
        jobs = lacking(cycle)
        if rows[jobs].sum() <= more_rows and (neighbours[jobs].sum(axis=1) < MemoryParams.most_neighbours).all():
            more_rows -= rows[jobs].sum()
            neighbours[jobs, cycle[0]] = True
            rows[jobs] = np.ceil(MemoryParams.rows_per_neighbour * rows[jobs])
    return neighbours


def _cycles(order: list[int], is_linked: Flags) -> set[tuple[int, ...]]:
    """Each is a job that comes again, and the different jobs in between."""
    cycles, last_place = set(), dict[int, int]()
    for place, job in enumerate(order):
        steps = order[last_place.get(job, place) : place + 1]
        if 2 < len(steps) <= MemoryParams.longest_cycle + 1 and all(is_linked[pair] for pair in pairwise(steps)):
            cycles.add((job, *sorted(set(steps[1:-1]))))
        last_place[job] = place
    return cycles


def with_memories(plain: Network, neighbours: Flags, budget: Budget) -> Network:
    """`neighbours[j, i]` says that a path at job j goes on remembering job i.

    Many links lead to the same memory from all the rows of a job. Those leave from one more row, the job's *exit*.
    """
    jobs, link_of, memories = len(plain.job), _links_between_jobs(plain), _Memories(neighbours)
    has_exit, shares_one = neighbours.sum(axis=1) > 0, neighbours.astype(np.float32) @ neighbours.T > 0
    by_exit = (link_of >= 0) & has_exit[:, None] & ~neighbours & ~shares_one & (plain.test[link_of] == Test.NONE)
    leader, follower = np.nonzero(by_exit)
    after_exit = memories.after(memories.empty(leader), follower)
    states, (before, after, direct) = memories.closure(after_exit, np.where(by_exit, -1, link_of))

    job, row_of_state = memories.job_of(states), np.empty(jobs << memories.bits, dtype=np.int64)
    row_of_state[states] = np.arange(len(states))
    awaited = jobs + np.flatnonzero((plain.arrival[job] != job)[jobs:])
    plain_arrival = plain.arrival[job[awaited]]
    plain_row = np.concatenate([job, np.arange(jobs, len(plain.rows)), np.flatnonzero(has_exit), plain_arrival])
    row_of = np.append(np.arange(jobs), np.arange(jobs, len(plain.rows)) + len(job) - jobs)
    exit_of, exiting = row_of[-1] + np.cumsum(has_exit), np.flatnonzero(has_exit[job])
    arrival = np.append(row_of[plain.arrival], np.arange(jobs, len(job)))
    arrival[awaited] = np.arange(len(plain_row) - len(awaited), len(plain_row))
    from_hubs = np.flatnonzero(plain.tail >= jobs)
    to_hubs = np.flatnonzero((plain.tail < jobs) & ~np.isin(plain.head, plain.arrival))
    waiting, onward = np.nonzero(plain_arrival[:, None] == plain.tail[from_hubs])
    waiting, onward = awaited[waiting], from_hubs[onward]
    forgetting, which = np.nonzero(job[:, None] == plain.tail[to_hubs])
    tail, head, link = np.hstack([
        [row_of_state[before], arrival[row_of_state[after]], direct],
        [exit_of[leader], arrival[row_of_state[after_exit]], link_of[by_exit]],
        [arrival[waiting], np.where(plain.head[onward] < jobs, waiting, arrival[waiting]), onward],
        [row_of[plain.tail[from_hubs]], row_of[plain.head[from_hubs]], from_hubs],
        [forgetting, row_of[plain.head[to_hubs[which]]], to_hubs[which]],
        [exiting, exit_of[job[exiting]], np.full(len(exiting), -1)],
    ])  # fmt: skip
    budget.count(20 * Work.python_step + Work.remembering_link * len(link) + 10 * jobs * len(job))
    lag, setup, test = (np.append(column, 0)[link] for column in (plain.lag, plain.setup, plain.test))
    rows = np.argsort(np.argsort(plain.rows)[plain_row], kind="stable")
    return Network(
        job, arrival, rows, plain.first[plain_row], plain.last[plain_row], int(row_of[plain.source]),
        plain.may_be_last[job], tail, head, lag, setup, test, np.append(plain.origin, -1)[link],
    )  # fmt: skip


def _links_between_jobs(plain: Network) -> Ints:
    """By leader and follower: the link, or -1."""
    jobs, follower = len(plain.job), np.full(len(plain.rows), -1)
    follower[plain.arrival] = np.arange(jobs)
    link_of, links = np.full((jobs, jobs), -1), np.flatnonzero((plain.tail < jobs) & (follower[plain.head] >= 0))
    link_of[plain.tail[links], follower[plain.head[links]]] = links
    return link_of


class _Memories:
    """A state is a job, and below it a bit for each of its neighbours that the path remembers."""

    def __init__(self, neighbours: Flags) -> None:
        self.bits = int(neighbours.sum(axis=1).max())
        self._bit = neighbours << np.maximum(np.cumsum(neighbours, axis=1) - 1, 0)
        self._neighbour = np.argsort(~neighbours, axis=1, kind="stable")[:, : self.bits]

    def empty(self, jobs: Ints) -> Ints:
        return jobs << self.bits

    def job_of(self, states: Ints) -> Ints:
        return states >> self.bits

    def after(self, states: Ints, followers: Ints) -> Ints:
        leaders = self.job_of(states)
        reached = self.empty(followers) | self._bit[followers, leaders]
        for bit in range(self.bits):
            reached |= (states >> bit & 1) * self._bit[followers, self._neighbour[leaders, bit]]
        return np.asarray(reached)

    def closure(self, more_states: Ints, link_of: Ints) -> tuple[Ints, Ints]:
        """The states that paths can reach, the empty ones first; and the tail, head and plain link of each step."""
        is_known, empty = np.zeros(len(link_of) << self.bits, dtype=bool), self.empty(np.arange(len(link_of)))
        states, steps = np.union1d(empty, more_states), []
        while len(states):
            is_known[states], leaders = True, self.job_of(states)
            index, followers = np.nonzero((link_of[leaders] >= 0) & (states[:, None] & self._bit[leaders] == 0))
            reached = self.after(states[index], followers)
            steps.append([states[index], reached, link_of[leaders[index], followers]])
            states = np.unique(reached[~is_known[reached]])
        is_known[empty] = False
        return np.append(empty, np.flatnonzero(is_known)), np.hstack(steps)
