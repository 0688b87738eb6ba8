"""Branch and bound on the jobs' windows: where costs jump, and where neither labels nor splitting fit the memory.

A branch needs no more than one copy of the graph, so more time always raises the bound.
"""

from __future__ import annotations

import heapq
import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from smsp._engine.params import GraphParams
from smsp._engine.steps import Steps, StepsTo
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual
from smsp._model.numbers import distinct
from smsp._model.types import Floats, Ints
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.lags import lag_end, last_lead
from smsp._problem.problem import Problem
from smsp._problem.traits import COMPLETE_SUMS, Rule, Trait
from smsp._setups.graph import SetupGraph
from smsp._strategy.graph_labels import NeighbourGuides

# Start times alone must make a schedule, which with `Trait.TIES` they do not.
BRANCHING = Rule(COMPLETE_SUMS & ~Trait.TIES)
JUMPS = Trait.BREAKS | Trait.FEES


@dataclass(order=True)
class _Branch:
    """The schedules in which each job starts from its `first` to its `last`."""

    bound: int
    first: Ints = field(compare=False)
    last: Ints = field(compare=False)
    multipliers: Floats = field(compare=False)


class WindowBranching:
    def __init__(self, dual: Dual, graph: NeighbourGraph | SetupGraph) -> None:
        self._run, self._multipliers, self._graph = dual.run, dual.multipliers, graph
        # The branches explored, and the sum of the shares of their gaps that they closed.
        self._explored, self._progress = 0, 0.0

    def outlook(self) -> float:
        """From 1 down, as branches close less of their gaps. The run's bound rises mostly near the end."""
        return min((self._progress + 1) / (self._explored + 1) / GraphParams.good_branch, 1) ** 4

    def steps(self) -> Steps:
        """Least bound first, until the run is closed."""
        yield None
        run, graph = self._run, self._graph
        branches = [_Branch(run.lower, *graph.windows(), self._multipliers)]
        while branches and not run.closed:
            branch = heapq.heappop(branches)
            windows = _narrowed_by_precedences(run.problem, branch.first, branch.last)
            halves = yield from _explore(Dual(run.branch(branch.bound), branch.multipliers), graph.within(*windows))
            self._explored += 1
            self._progress += (halves[0].bound - branch.bound) / max(run.upper - branch.bound, 1) if halves else 1
            for half in halves:
                heapq.heappush(branches, half)
            run.raise_bound(branches[0].bound if branches else math.inf)
            yield None


def _explore(dual: Dual, graph: NeighbourGraph | SetupGraph) -> StepsTo[list[_Branch]]:
    """The two halves of a branch, or none if it is closed."""
    run, problem = dual.run, dual.run.problem
    dual.fix(graph)
    paths = deque([np.where(graph.counts > 0, graph.starts, -1)], maxlen=2 * GraphParams.in_a_branch.iterations)
    for _ in ascend_pairs(dual, graph, GraphParams.in_a_branch, prices_precedences=False):
        paths.append(np.where(graph.counts > 0, graph.starts, -1))
        yield None
    if isinstance(graph, NeighbourGraph):
        with NeighbourGuides(dual, graph) as guides:
            labels = LabelSearch(run, guides)
            while not run.closed and labels.is_promising:
                yield from labels.widen()
    if run.closed:
        return []
    first, last = graph.windows()
    if (first > last).any():
        return []
    if (first == last).all():
        run.offer(first)
        return []
    job, middle = _most_undecided(problem, np.array(paths), first, last)
    early, late, lowered = last.copy(), first.copy(), dual.multipliers.copy()
    early[job], late[job] = middle, middle + 1
    # Paths would skip a job that has become dearer, and an ascent is slow to make up for a jump.
    lowered[job] -= max(np.diff(problem.costs(job, np.array([middle, middle + 1])))[0], 0)
    return [_Branch(run.lower, first, early, dual.multipliers), _Branch(run.lower, late, last, lowered)]


def _most_undecided(problem: Problem, paths: Ints, first: Ints, last: Ints) -> tuple[int, int]:
    """The job whose cost differs most between the paths, or else the widest window; and where to cut that."""
    seen = (first <= paths) & (paths <= last)
    starts, count = np.where(seen, paths, first), np.maximum(seen.sum(axis=0), 1)
    costs = problem.costs(np.arange(len(problem)), starts) * seen.astype(float)
    spread = (np.abs(costs - costs.sum(axis=0) / count) * seen).sum(axis=0)
    middle = (starts * seen).sum(axis=0) // count
    spread *= middle < last
    if not spread.any():
        spread, middle = last - first, (first + last) // 2
    job = int(spread.argmax())
    cut = _before_a_jump(problem, job, paths[seen[:, job], job])
    return job, int(middle[job]) if cut is None else cut


def _before_a_jump(problem: Problem, job: int, starts: Ints) -> int | None:
    """The start behind which the cost rises most, for the most `starts` on both sides."""
    if not problem.traits & JUMPS or len(distinct(starts)) < 2:
        return None
    times = np.arange(starts.min(), starts.max() + 1)
    before = np.searchsorted(np.sort(starts), times[:-1], side="right")
    merit = np.diff(problem.costs(job, times)) * np.minimum(before, len(starts) - before).astype(float)
    return int(times[merit.argmax()]) if merit.max() > 0 else None


def _narrowed_by_precedences(problem: Problem, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    if problem.precedences is None:
        return first, last
    earliest, latest, duration = first.tolist(), last.tolist(), problem.duration.tolist()
    pairs = problem.precedences[np.argsort(problem.topological_rank[problem.precedences[:, 0]])].tolist()
    lags, breaks = problem.lag_by_pair, problem.breaks
    for earlier, later in pairs:
        ready = lag_end(breaks, earliest[earlier], duration[earlier], lags.get((earlier, later), 0))
        earliest[later] = max(earliest[later], ready)
    for earlier, later in reversed(pairs):
        lead = last_lead(breaks, latest[later], duration[earlier], lags.get((earlier, later), 0))
        latest[earlier] = min(latest[earlier], lead)
    return np.array(earliest), np.array(latest)
