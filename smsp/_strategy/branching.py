"""Branch and bound on the jobs' windows, for when neither labels nor splitting fit the memory.

A branch needs no more than one graph of neighbours, so more time always raises the bound.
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
from smsp._model.types import Floats, Ints
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.problem import Problem
from smsp._strategy.graph_labels import NeighbourGuides


@dataclass(order=True)
class _Branch:
    """The schedules in which each job starts from its `first` to its `last`."""

    bound: int
    first: Ints = field(compare=False)
    last: Ints = field(compare=False)
    multipliers: Floats = field(compare=False)


def branch_on_windows(dual: Dual, graph: NeighbourGraph) -> Steps:
    """Least bound first, until the run is closed."""
    run = dual.run
    branches = [_Branch(run.lower, *graph.windows(), dual.multipliers)]
    while branches and not run.closed:
        branch = heapq.heappop(branches)
        windows = _narrowed_by_precedences(run.problem, branch.first, branch.last)
        for half in (yield from _explore(Dual(run.branch(branch.bound), branch.multipliers), graph.within(*windows))):
            heapq.heappush(branches, half)
        run.raise_bound(branches[0].bound if branches else math.inf)
        yield None


def _explore(dual: Dual, graph: NeighbourGraph) -> StepsTo[list[_Branch]]:
    """The two halves of a branch, or none if it is closed."""
    run, problem = dual.run, dual.run.problem
    dual.fix(graph)
    paths = deque([np.where(graph.counts > 0, graph.starts, -1)], maxlen=2 * GraphParams.in_a_branch.iterations)
    for _ in ascend_pairs(dual, graph, GraphParams.in_a_branch, prices_precedences=False):
        paths.append(np.where(graph.counts > 0, graph.starts, -1))
        yield None
    with NeighbourGuides(dual, graph) as guides:
        labels = LabelSearch(run, guides)
        while not run.closed and labels.is_promising:
            yield from labels.widen()
    if run.closed:
        return []
    first, last = graph.windows()
    if (first == last).all():
        run.offer(first)
        return []
    job, middle = _most_undecided(problem, np.array(paths), first, last)
    early, late = last.copy(), first.copy()
    early[job], late[job] = middle, middle + 1
    return [_Branch(run.lower, *half, dual.multipliers) for half in ((first, early), (late, last))]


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
    return job, int(middle[job])


def _narrowed_by_precedences(problem: Problem, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    if problem.precedences is None:
        return first, last
    earliest, latest, duration = first.tolist(), last.tolist(), problem.duration.tolist()
    pairs = problem.precedences[np.argsort(problem.topological_rank[problem.precedences[:, 0]])].tolist()
    for earlier, later in pairs:
        earliest[later] = max(earliest[later], earliest[earlier] + duration[earlier])
    for earlier, later in reversed(pairs):
        latest[earlier] = min(latest[earlier], latest[later] - duration[earlier])
    return np.array(earliest), np.array(latest)
