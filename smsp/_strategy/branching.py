"""Branch and bound on the jobs' windows, for when neither labels nor splitting fit the memory.

A branch needs no more than one graph of neighbours, so more time always raises the bound.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from smsp._engine.run import Run
from smsp._labels.guide import GraphGuides
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import Patience, ascend_while_it_pays
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.steps import step_rule
from smsp._model.types import Floats, Ints
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.problem import Problem

_PATIENCE, _MOST_ITERATIONS = Patience(10, 0.03), 200
_RECENT_PATHS = 20


@dataclass(order=True)
class _Branch:
    """The schedules in which each job starts from its `first` to its `last`."""

    bound: int
    first: Ints = field(compare=False)
    last: Ints = field(compare=False)
    multipliers: Floats = field(compare=False)


def branch_on_windows(dual: Dual, graph: NeighbourGraph, rule: str) -> None:
    """Least bound first. Returns once nothing within the ceiling is left to find."""
    run = dual.run
    branches = [_Branch(run.lower, *graph.windows(), dual.multipliers)]
    while branches and not dual.settled:
        branch = heapq.heappop(branches)
        part = Run(run.problem, run.budget, seed=run.seed, progress=lambda _: run.checkpoint())
        part.starts, part.upper, part.lower, part.stats = run.starts, run.upper, branch.bound, run.stats
        windows = _narrowed_by_precedences(run.problem, branch.first, branch.last)
        try:
            for half in _explore(Dual(part, branch.multipliers, dual.trial), graph.within(*windows), rule):
                heapq.heappush(branches, half)
        finally:
            run.adopt(part)
        dual.prove(branches[0].bound if branches else math.inf)


def _explore(dual: Dual, graph: NeighbourGraph, rule: str) -> list[_Branch]:
    """The two halves of a branch, or none if it is settled."""
    problem, paths = dual.run.problem, []

    def note_path(_: int) -> None:
        paths.append(np.where(graph.counts > 0, graph.starts, -1))

    dual.fix(graph)
    note_path(0)
    steps = step_rule(rule, problem, with_pairs=True, starts=dual.run.starts)
    ascend_while_it_pays(dual, graph, steps, _MOST_ITERATIONS, _PATIENCE, note_path)
    labels = LabelSearch(dual, GraphGuides(dual, graph, rule))
    while not dual.settled and labels.is_promising:
        labels.widen()
    if dual.settled:
        return []
    first, last = graph.windows()
    if (first == last).all():
        dual.run.offer(first)
        return []
    job, middle = _most_undecided(problem, np.array(paths[-_RECENT_PATHS:]), first, last)
    early, late = last.copy(), first.copy()
    early[job], late[job] = middle, middle + 1
    return [_Branch(dual.run.lower, *half, dual.multipliers) for half in ((first, early), (late, last))]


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
