"""Which stages each command and method runs, in order. A route returns why it stopped, if not for a proof."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from smsp._budget import Stop
from smsp._core import TimeGraph
from smsp._errors import InputError
from smsp._exact.pairs import relax
from smsp._heuristics.construct import offer_around_deadlines, offer_classic, offer_dispatched
from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.phase import bound_and_fix
from smsp._lagrangian.survivors import allowed_starts
from smsp._large.anytime import WHOLE_SEARCH_JOBS
from smsp._options import Options
from smsp._quick_bounds import quick_bound
from smsp._run import Run
from smsp._strategy import solve_by_size
from smsp._types import Ints

# Fixing seldom leaves less of a large model than this.
_LEAST_SHARE_KEPT = 0.1
_TIGHTENING_ITERATIONS = 400


def solve(run: Run, options: Options) -> str:
    if run.problem.bottleneck:
        return _solve_bottleneck(run, exact=options.method != "heuristic")
    if options.route == "mip":
        return _solve_with_mip(run, options)
    run.stats["method"] = "dp" if options.route == "dp" else "heuristic"
    _first_bounds(run, options)
    if run.closed:
        return "proof"
    if options.route != "heuristic":
        solve_by_size(run, options)
    elif len(run.problem) <= WHOLE_SEARCH_JOBS:
        with run.phase("heuristic"):
            Improver(run).iterate(min(2 * len(run.problem), 500))
    return "heuristic"


def bound(run: Run, options: Options) -> str:
    if run.problem.bottleneck:
        return _solve_bottleneck(run, exact=False)
    if options.lp:
        from smsp._milp import lp_bound, refuse_if_too_large, require_solver

        require_solver(options.solver)
        refuse_if_too_large(run.problem, None, options.formulation, run.budget)
        run.stats["lp_bound"] = None
    if not _time_graph_fits(run):
        raise InputError(
            f"the time-indexed model is too large: {run.problem.variables:,} variables need about "
            f"{TimeGraph.bytes_needed(run.problem) / 1e9:,.2f} GB where the memory limit leaves "
            f"{run.budget.memory_left / 1e9:,.2f}; solve also gives a bound, at any size"
        )
    _first_bounds(run, options)
    if run.starts is not None:
        with run.phase("bound"):
            bound_and_fix(run, TimeGraph(run.problem, run.budget), options)
    if options.lp:
        with run.phase("lp"):
            value = lp_bound(run.problem, run.budget, options.solver, options.formulation)
        run.stats["lp_bound"] = None if value is None else float(run.scale.offset) + float(run.scale.unit) * value
    return "iterations"


def export(run: Run, options: Options, path: Path, names: Sequence[str]) -> str:
    from smsp._milp import check_model_path, write_model

    check_model_path(path)
    fixes = _check_model_size(run, options, export=True)
    _first_bounds(run, options)
    allowed = _fix_in_half_the_time(run, options) if fixes and run.starts is not None else None
    try:
        with run.phase("export"):
            write_model(path, run.problem, run.scale, names, allowed, options.formulation, run.budget)
    except (Stop, MemoryError) as error:
        if run.budget.interrupted:
            raise
        limit = "time" if isinstance(error, Stop) else "memory"
        raise InputError(f"{path} was not written within the {limit} limit; raise --{limit}-limit") from error
    return "iterations"


def _fix_in_half_the_time(run: Run, options: Options) -> list[Ints]:
    """Leaves time to write the model. The incumbent stays in it, so that it always holds an optimal schedule."""
    graph = TimeGraph(run.problem, run.budget)
    try:
        with run.budget.share_of_time(0.5), run.phase("bound"):
            bound_and_fix(run, graph, options)
    except Stop as stop:
        if stop.args[0] != "gap":
            raise
    return allowed_starts(graph.survivors(), run.starts)


def _solve_with_mip(run: Run, options: Options) -> str:
    from smsp._milp import close_with_mip, refuse_if_too_large, require_solver

    run.stats["method"] = "mip"
    require_solver(options.solver)
    fixes = _check_model_size(run, options, export=False)
    _first_bounds(run, options)
    allowed = _fix_for_mip(run, options) if fixes and not run.closed else None
    if not run.closed:
        refuse_if_too_large(run.problem, allowed, options.formulation, run.budget)
        with run.phase("mip"):
            close_with_mip(run, allowed, options.solver, options.formulation)
    return "proof"


def _fix_for_mip(run: Run, options: Options) -> list[Ints]:
    with run.phase("bound"):
        graph = TimeGraph(run.problem, run.budget)
        dual = bound_and_fix(run, graph, options)
        if options.preset or options.iterations == 0 or run.closed or not run.problem.is_ranked:
            return allowed_starts(graph.survivors())
        return allowed_starts(relax(Dual(run, dual.multipliers), graph, "bundle", _TIGHTENING_ITERATIONS).survivors())


def _check_model_size(run: Run, options: Options, *, export: bool) -> bool:
    """Refuses a model with no hope of fitting, before any work. Tells whether to fix variables."""
    from smsp._milp import refuse_if_too_large

    fixes = not options.no_fixing and _time_graph_fits(run)
    kept = _LEAST_SHARE_KEPT if fixes and options.formulation != "disjunctive" else 1.0
    refuse_if_too_large(run.problem, None, options.formulation, run.budget, export=export, kept=kept)
    return fixes


def _time_graph_fits(run: Run) -> bool:
    return TimeGraph.bytes_needed(run.problem) <= run.budget.memory_left


def _solve_bottleneck(run: Run, *, exact: bool) -> str:
    from smsp._bottleneck import solve_bottleneck

    run.stats["method"] = "branch-and-bound" if exact else "heuristic"
    with run.phase("search"):
        solve_bottleneck(run, exact)
    return "heuristic"


def _first_bounds(run: Run, options: Options) -> None:
    """Ends with a schedule, or with the proof that there is none."""
    with run.phase("heuristic"):
        if not options.preset:
            offer_dispatched(run)
            run.raise_bound(quick_bound(run.problem))
        if run.problem.has_deadlines and run.starts is None:
            from smsp._bottleneck import meet_deadlines

            meet_deadlines(run)
        if run.problem.has_deadlines and not options.preset and not run.closed:
            offer_around_deadlines(run)
        if options.preset and not run.closed:
            offer_classic(run)
    run.checkpoint()
