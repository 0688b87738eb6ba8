"""Which stages each command and method runs, in order. A route returns why it stopped, if not for a proof."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from smsp._budget import Stop
from smsp._core import TimeGraph
from smsp._errors import InputError
from smsp._heuristics.construct import offer_classic, offer_dispatched
from smsp._heuristics.improver import Improver
from smsp._instance import Instance
from smsp._lagrangian.phase import bound_and_fix
from smsp._lagrangian.survivors import allowed_starts
from smsp._numbers import Numbers
from smsp._options import Options
from smsp._preemptive import PreemptiveSchedule
from smsp._run import NO_SCHEDULE, Run
from smsp._timing import best_starts
from smsp._verify import running_order


def begin_from(run: Run, instance: Instance, starts: Numbers) -> None:
    run.offer(best_starts(run.problem, running_order(instance, starts)))


def solve(run: Run, options: Options) -> str:
    run.stats["method"] = options.route
    if run.problem.bottleneck:
        from smsp._bottleneck import solve_bottleneck

        solve_bottleneck(run, options.method != "heuristic")
        return "heuristic"
    _first_bounds(run, options)
    if options.route == "heuristic" or run.closed:
        return "heuristic"
    from smsp._milp import close_with_mip

    allowed = None
    if not options.no_fixing:
        allowed = allowed_starts(_lagrangian(run, options).survivors())
    if not run.closed:
        with run.phase("mip"):
            close_with_mip(run, allowed, options.solver, options.formulation)
    return "proof"


def bound(run: Run, options: Options) -> str:
    _first_bounds(run, options)
    _lagrangian(run, options)
    return "iterations"


def export(run: Run, options: Options, path: Path, names: Sequence[str]) -> str:
    from smsp._milp import write_model

    _first_bounds(run, options)
    allowed = None if options.no_fixing else allowed_starts(_lagrangian(run, options).survivors(), run.starts)
    write_model(path, run.problem, run.scale, names, allowed, options.formulation, run.budget)
    return "iterations"


def _lagrangian(run: Run, options: Options) -> TimeGraph:
    with run.phase("bound"):
        graph = TimeGraph(run.problem, run.budget)
        bound_and_fix(run, graph, options)
    return graph


def _first_bounds(run: Run, options: Options) -> None:
    with run.phase("heuristic"):
        if options.preset:
            offer_classic(run)
        else:
            offer_dispatched(run)
        if run.starts is None:
            from smsp._bottleneck import meet_deadlines

            meet_deadlines(run)
        if not options.preset:
            Improver(run).iterate(len(run.problem))
