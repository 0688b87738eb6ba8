"""The Lagrangian phase of `bound`, `export` and `--method mip`: bound, improve the incumbent and fix variables."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from smsp._choices import DEFAULT_ITERATIONS
from smsp._cuts.graph import CutGraph
from smsp._cuts.relax_and_cut import relax_and_cut
from smsp._engine.params import AscentParams, MipParams
from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual, Relaxation, ascend
from smsp._lagrangian.steps import Classic, StepRule, step_rule
from smsp._lagrangian.survivors import Reduced, record_survivors
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.types import Floats


class StartGraph(Relaxation, Reduced, Protocol):
    """A relaxation whose `size` counts (job, start) variables."""


def bound_and_fix(run: Run, graph: StartGraph) -> Dual:
    """The loop of Gomes (2008): 900 subgradient steps with alpha halving, and the fixing test after each."""
    problem, options = run.problem, run.options
    dual = Dual(run, np.zeros(len(problem)) if options.preset else warm_multipliers(problem, run.starts))
    (rule, fix_every), iterations = _steps(run), _iterations(run)
    # The classic preset keeps the dissertation's incumbent.
    improver = None if options.preset else Improver(run)
    try:
        if improver:
            improver.iterate(len(problem))
        _repair_paths(
            run, graph, improver, ascend(dual, graph, rule, iterations, None if options.no_fixing else fix_every)
        )
        if improver:
            improver.iterate(MipParams.last_kicks_per_job * len(problem))
        if iterations and not options.no_fixing:
            dual.fix(graph)
    finally:
        record_survivors(run, graph)
        _note_stage(dual)
    return dual


def cut_and_fix(run: Run, graph: CutGraph, multipliers: Floats) -> None:
    """Goes on from the multipliers of `bound_and_fix`, on the variables that it left."""
    dual, iterations, fixes = Dual(run, multipliers), _iterations(run), not run.options.no_fixing
    improver = None if run.options.preset else Improver(run)
    try:
        _repair_paths(run, graph, improver, relax_and_cut(dual, graph, iterations, fixes=fixes))
        if iterations and fixes:
            dual.fix(graph)
    finally:
        run.stats["cuts"] = graph.cuts.size
        record_survivors(run, graph)
        _note_stage(dual)


def _note_stage(dual: Dual) -> None:
    """Fixing has closed the gap if it left no path at all."""
    if dual.bound > -math.inf:
        dual.run.stage = "bound" if dual.run.ceiling < dual.bound < math.inf else "fixing"


def _repair_paths(run: Run, graph: StartGraph, improver: Improver | None, iterations: Iterator[int]) -> None:
    for iteration in iterations:
        if iteration % MipParams.repair_every == 0:
            run.fixed = run.problem.variables - graph.size
            if improver:
                kicks = 0 if iteration % MipParams.search_every else len(run.problem)
                improver.repair(graph.counts[: len(run.problem)], graph.starts, kicks)


def _steps(run: Run) -> tuple[StepRule, int]:
    """The step rule, and how often to fix. With setups each pass is dearer, and fixing takes three."""
    problem, options = run.problem, run.options
    if options.preset == "classic":
        return Classic(np.ones(len(problem))), 1
    if problem.setups is not None:
        return step_rule(options.dual or "bundle", problem, with_pairs=True), AscentParams.usual.fix_every
    return step_rule(options.dual or "subgradient", problem), 1


def _iterations(run: Run) -> int:
    return DEFAULT_ITERATIONS if run.options.iterations is None else run.options.iterations
