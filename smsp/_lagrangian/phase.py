"""The Lagrangian phase of `bound`, `export` and `--method mip`: bound, improve the incumbent and fix variables."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from smsp._choices import DEFAULT_ITERATIONS
from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._lagrangian.cut_graph import CutGraph
from smsp._lagrangian.loop import Dual, Relaxation, ascend
from smsp._lagrangian.relax_and_cut import relax_and_cut
from smsp._lagrangian.steps import StepRule, Subgradient, step_rule
from smsp._lagrangian.survivors import Reduced, record_survivors
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.options import Options
from smsp._model.types import Floats
from smsp._problem.problem import Problem

_REPAIR_EVERY = 5
_SEARCH_EVERY = 50
_KICKS_PER_JOB = 1


class StartGraph(Relaxation, Reduced, Protocol):
    """A relaxation whose `size` counts (job, start) variables."""


def bound_and_fix(run: Run, graph: StartGraph, options: Options) -> Dual:
    problem = run.problem
    classic = options.preset == "classic"
    dual = Dual(run, np.zeros(len(problem)) if classic else warm_multipliers(problem, run.starts))
    rule, fix_every = _steps(problem, options)
    search, iterations = _Search(run, graph, options), _iterations(options)
    try:
        search.from_incumbent(_KICKS_PER_JOB)
        ascend(
            dual, graph, rule, iterations, fix_every=None if options.no_fixing else fix_every, on_path=search.from_path
        )
        search.from_incumbent(5 * _KICKS_PER_JOB)
        if iterations and not options.no_fixing:
            dual.fix(graph)
    finally:
        record_survivors(run, graph)
    return dual


def cut_and_fix(run: Run, graph: CutGraph, multipliers: Floats, options: Options) -> None:
    """Goes on from the multipliers of `bound_and_fix`, on the variables that it left."""
    dual, search = Dual(run, multipliers), _Search(run, graph, options)
    try:
        relax_and_cut(dual, graph, _iterations(options), fixes=not options.no_fixing, on_path=search.from_path)
        if _iterations(options) and not options.no_fixing:
            dual.fix(graph)
    finally:
        run.stats["cuts"] = graph.cuts.size
        record_survivors(run, graph)


def _steps(problem: Problem, options: Options) -> tuple[StepRule, int]:
    """The step rule, and how often to fix. With setups each pass is dearer, and fixing takes three."""
    if options.preset == "classic":
        return Subgradient(np.ones(len(problem)), cured=False), 1
    if problem.setups is not None:
        return step_rule(options.dual or "bundle", problem, with_pairs=True), 10
    return step_rule(options.dual or "subgradient", problem), 1


def _iterations(options: Options) -> int:
    return DEFAULT_ITERATIONS if options.iterations is None else options.iterations


class _Search:
    """Improves the incumbent during a loop, unless the preset keeps the dissertation's."""

    def __init__(self, run: Run, graph: StartGraph, options: Options) -> None:
        self._run, self._graph = run, graph
        self._improver = None if options.preset else Improver(run)

    def from_incumbent(self, kicks_per_job: int) -> None:
        if self._improver is not None:
            self._improver.iterate(kicks_per_job * len(self._run.problem))

    def from_path(self, iteration: int) -> bool:
        run, graph = self._run, self._graph
        if iteration % _REPAIR_EVERY:
            return False
        run.fixed = run.problem.variables - graph.size
        if self._improver is not None:
            kicks = 0 if iteration % _SEARCH_EVERY else _KICKS_PER_JOB * len(run.problem)
            self._improver.repair(graph.counts, graph.starts, kicks)
        return False
