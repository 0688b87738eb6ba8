"""Lists of arcs in which schedules are paths. Relax-and-cut prices them, and the flow model states them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smsp._cuts.passes import Passes
from smsp._model.numbers import distinct
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.shop import Setups
from smsp._runtime.budget import Budget

NO_JOB = -1


@dataclass(frozen=True, eq=False)
class Network:
    """Paths lead from node 0 to the last node. The arcs are sorted by head, and each tail is below its head.

    `job`, `start` and `slot` list the variables, sorted in that order. Only with ties can a start have several slots.
    An arc sets its `variable` to 1, or has NO_JOB. It costs its `setup_cost` besides.
    """

    job: Ints
    start: Ints
    slot: Ints
    tail: Ints
    head: Ints
    variable: Ints
    setup_cost: Ints

    @classmethod
    def of_arcs(
        cls,
        job: Ints,
        start: Ints,
        tail: Ints,
        head: Ints,
        variable: Ints,
        setup_cost: Ints | int = 0,
        slot: Ints | int = 0,
    ) -> Network:
        order = np.argsort(head, kind="stable")
        arcs = (column[order] for column in np.broadcast_arrays(tail, head, variable, setup_cost))
        return cls(job, start, np.broadcast_to(slot, len(job)), *arcs)

    @cached_property
    def nodes(self) -> int:
        return int(self.head.max(initial=0)) + 1

    def allowed(self, jobs: int) -> list[Ints]:
        """Each job's starts."""
        return np.split(self.start, np.searchsorted(self.job, np.arange(1, jobs)))

    def has_every_job(self, problem: Problem) -> bool:
        """That must run."""
        return bool(np.bincount(self.job, minlength=len(problem))[~problem.is_optional].all())

    def set_by(self, arcs: Flags) -> Flags:
        """Which variables some of these arcs set."""
        return np.bincount(self.variable[arcs] + 1, minlength=len(self.job) + 1)[1:] > 0

    def subset(self, arcs: Flags) -> Network:
        """These arcs alone, with the nodes and variables that they touch."""
        variables, nodes = self.set_by(arcs), np.zeros(self.nodes, dtype=bool)
        nodes[self.tail[arcs]] = nodes[self.head[arcs]] = True
        node, variable = nodes.cumsum() - 1, np.append(variables.cumsum() - 1, NO_JOB)
        ends = node[self.tail[arcs]], node[self.head[arcs]]
        kept = self.job[variables], self.start[variables], self.slot[variables]
        return Network(*kept, *ends, variable[self.variable[arcs]], self.setup_cost[arcs])


def variables_by_job(problem: Problem, allowed: list[Ints] | None) -> Floats:
    """How many `network_over` gives each job at most."""
    starts = np.maximum(problem.latest - problem.release + 1, 0) if allowed is None else list(map(len, allowed))
    return np.asarray(starts, dtype=np.float64) * (problem.slots.depth if problem.has_ties else 1)


def network_size(problem: Problem, variables: int) -> tuple[int, int]:
    """The most nodes and arcs that `network_over` gives so many variables."""
    keys = (max(problem.horizon, 0) + 1) * (int(np.count_nonzero(problem.duration == 0)) + 1)
    if problem.setups is None:
        return min(variables, keys) + 1, variables + min(variables, keys)
    families, kinds = len(np.unique(problem.setups.family)), int(_ready_kinds(problem, problem.setups).max()) + 1
    done, ready = (min(variables, keys * count) + 1 for count in (families, kinds))
    return done + ready, variables + done * (kinds + 1) + ready


def network_over(problem: Problem, allowed: list[Ints] | None, budget: Budget | None = None) -> Network:
    """Its paths are the schedules on these starts, if jobs could be skipped, repeated or run before predecessors.

    On a fine clock it takes seconds, so the limits of `budget` are checked between its steps.
    """
    budget = budget or Budget()
    job, start = listed_variables(problem, allowed)
    budget.check()
    if problem.setups is not None:
        return _setup_network(problem, problem.setups, job, start, budget)
    count, tail, head = moments(problem, job, start)
    budget.check()
    idle = np.arange(count, dtype=np.int64)
    variable = np.append(np.arange(len(job)), np.full(count, NO_JOB))
    return Network.of_arcs(job, start, np.append(tail, idle), np.append(head, idle + 1), variable)


def _ready_kinds(problem: Problem, setups: Setups) -> Ints:
    """By job. Those of a kind have one family, and their setups can begin at the same time."""
    releases = np.unique(problem.setup_release, return_inverse=True)[1]
    return np.unique(setups.family * len(problem) + releases, return_inverse=True)[1]


def _setup_network(problem: Problem, setups: Setups, job: Ints, start: Ints, budget: Budget) -> Network:
    """A job leads from a node that is *ready* for its kind to one that is *done* with its family.

    A setup leads from there to the first ready node that it can reach of a kind, and idle arcs lead to later ones.
    """
    entry, slot = problem.slots.spread(job)
    job, start = job[entry], start[entry]
    times, begin, end, per_time = _keys(problem, job, start, slot, np.append(start + problem.duration[job], 0))
    family, rows = setups.family[job], len(setups.time)
    # The start counts as a last family, done at key 0.
    done, done_at = np.unique(np.append(end * rows + family, rows - 1), return_inverse=True)
    span = len(times) * per_time + 1
    kind = _ready_kinds(problem, setups)[job]
    ready, ready_at = np.unique(kind * span + begin, return_inverse=True)
    (done_key, done_family), (ready_kind, ready_key) = np.divmod(done, rows), np.divmod(ready, span)
    ready_node, sink = len(done) + np.arange(len(ready)), len(done) + len(ready)
    budget.check()

    firsts = np.unique(kind, return_index=True)[1]
    last, first = (index.ravel() for index in np.meshgrid(np.arange(len(done)), firsts))
    wanted, setup = kind[first], setups.time[done_family[last], family[first]]
    free = np.maximum(times[done_key[last] // per_time], problem.setup_release[job[first]])
    later = np.searchsorted(times, free + setup) * per_time
    reached = np.searchsorted(ready, wanted * span + np.where(setup > 0, later, done_key[last]))
    fits = np.append(ready_kind, -1)[reached] == wanted
    waits, ends = ready_node[:-1][np.diff(ready_kind) == 0], np.arange(len(done))
    budget.check()

    tail = np.concatenate((ready_node[ready_at], last[fits], waits, ends))
    head = np.concatenate((done_at[:-1], ready_node[reached[fits]], waits + 1, np.full(len(ends), sink)))
    variable, setup_cost = np.full(len(tail), NO_JOB), np.zeros(len(tail), dtype=np.int64)
    variable[: len(job)], setup_cost[len(job) :][: fits.sum()] = np.arange(len(job)), setups.rate * setup[fits]
    number = np.argsort(np.argsort(np.concatenate((2 * done_key, 2 * ready_key + 1, [2 * span]))))
    network = Network.of_arcs(job, start, number[tail], number[head], variable, setup_cost, slot)
    budget.check()
    passes, lengths = Passes(network, problem.duration, Budget()), np.zeros(len(job) + 1)
    passes.shortest_path(lengths)
    return network.subset(np.isfinite(passes.through_arcs(lengths)))


def neighbour_network(problem: Problem, job: Ints, end: Ints, tail: Ints, head: Ints) -> Network:
    """From a graph whose nodes are jobs, or NO_JOB, with their ends. An arc starts the job at its head."""
    nodes = np.flatnonzero(job != NO_JOB)
    variable = np.full(len(job), NO_JOB)
    keys, variable[nodes] = np.unique(job[nodes] * (problem.horizon + 1) + end[nodes], return_inverse=True)
    jobs, ends = np.divmod(keys, problem.horizon + 1)
    return Network.of_arcs(jobs, ends - problem.duration[jobs], tail, head, variable[head])


def listed_variables(problem: Problem, allowed: list[Ints] | None) -> tuple[Ints, Ints]:
    """The job and start of each. None allows every start."""
    times = [problem.window(job) for job in range(len(problem))] if allowed is None else allowed
    times = [starts[problem.may_start(job, starts)] for job, starts in enumerate(times)]
    return np.repeat(np.arange(len(times), dtype=np.int64), [len(starts) for starts in times]), np.concatenate(times)


def moments(problem: Problem, job: Ints, start: Ints) -> tuple[int, Ints, Ints]:
    """Counts the moments at which a job can start, and gives each (job, start) the range of them that it holds.

    Two jobs overlap only if one holds the other's start, so no other moment matters.
    """
    _, begin, end, _ = _keys(problem, job, start, problem.slots.first[job], start[:0])
    used, tail = np.unique(begin, return_inverse=True)
    return len(used), tail, np.searchsorted(used, end)


def _keys(problem: Problem, job: Ints, start: Ints, slot: Ints, more_times: Ints) -> tuple[Ints, Ints, Ints, int]:
    """The distinct times, keys that sort each run's start and end among them, and the number of keys a time.

    Each slot of a time is a key. A job of no duration then clashes with exactly the jobs that run across its time.
    """
    is_instant, per_time = problem.duration == 0, problem.slots.per_time + 1
    times = distinct(np.append(start, more_times))
    begin = np.searchsorted(times, start) * per_time + slot
    end = np.where(is_instant[job], begin + 1, np.searchsorted(times, start + problem.duration[job]) * per_time)
    return times, begin, end, per_time
