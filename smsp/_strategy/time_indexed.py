"""The routes of Gomes (2008): bound, fix variables, and hand what is left to a MIP solver or a file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from smsp._engine.params import MipParams
from smsp._engine.run import Run
from smsp._errors import InputError
from smsp._model.types import Floats
from smsp._runtime.budget import Stop
from smsp._strategy.first import first_bounds
from smsp._strategy.fixing import Fixing, graph_bytes

if TYPE_CHECKING:
    from smsp._milp import Reduction

# Fixing seldom leaves less of a large model than this.
_LEAST_SHARE_KEPT = 0.1


def bound_assignment(run: Run) -> str:
    run.stage = "bound"
    with reporting_lp_bound(run) as multipliers:
        if graph_bytes(run.problem) > run.budget.memory_left:
            raise InputError(
                f"the time-indexed model is too large: {run.problem.variables:,} variables need about "
                f"{graph_bytes(run.problem) / 1e9:,.2f} GB where the memory limit leaves "
                f"{run.budget.memory_left / 1e9:,.2f}; solve also gives a bound, at any size"
            )
        first_bounds(run)
        if run.starts is not None:
            run.enter("bound")
            fixing = Fixing(run)
            fixing.by_assignment()
            fixing.by_cuts()
            multipliers.append(fixing.multipliers)
    return "iterations"


@contextmanager
def reporting_lp_bound(run: Run) -> Iterator[list[Floats]]:
    """For `--lp`: refuses before the block, and solves after it. The block may list multipliers to begin from."""
    if not run.options.lp:
        yield []
        return
    from smsp._milp import lp_bound, refuse_if_too_large, require_solver

    require_solver(run.options.solver)
    refuse_if_too_large(run.problem, None, run.options.formulation, run.budget)
    run.stats["lp_bound"] = None
    multipliers: list[Floats] = []
    yield multipliers
    run.enter("lp")
    value = lp_bound(run, run.options.solver, run.options.formulation, *multipliers)
    run.stats["lp_bound"] = None if value is None else float(run.scale.offset) + float(run.scale.unit) * value


def export(run: Run, path: Path, names: Sequence[str]) -> str:
    from smsp._milp import Reduction, check_model_path, write_model

    check_model_path(path)
    fixes = _check_model_size(run, export=True)
    try:
        with _unless_within_gap():
            first_bounds(run)
        reduction = _fix_for_export(run) if fixes and run.starts is not None else Reduction()
        run.enter("export")
        write_model(path, run.problem, run.scale, names, reduction, run.options.formulation, run.budget)
    except (Stop, MemoryError) as error:
        if run.budget.interrupted:
            raise
        limit = "time" if isinstance(error, Stop) else "memory"
        raise InputError(f"{path} was not written within the {limit} limit; raise --{limit}-limit") from error
    return "iterations"


def _fix_for_export(run: Run) -> Reduction:
    """Leaves time to write the model. The incumbent stays in it, so that it always holds an optimal schedule."""
    from smsp._milp import Reduction

    fixing = Fixing(run)
    run.enter("bound")
    with _unless_within_gap(), run.budget.share_of_time(0.5):
        fixing.by_assignment()
        fixing.by_cuts()
    return Reduction(fixing.for_model(keep=run.starts), fixing.cuts)


@contextmanager
def _unless_within_gap() -> Iterator[None]:
    """`--gap` ends the block and not the route."""
    try:
        yield
    except Stop as stop:
        if stop.args[0] != "gap":
            raise


def solve_with_mip(run: Run) -> str:
    from smsp._milp import Reduction, require_solver

    run.stats["method"], run.stage = "mip", "bound"
    require_solver(run.options.solver)
    fixes = _check_model_size(run, export=False)
    first_bounds(run)
    if not fixes or run.starts is None or run.closed:
        _solve_model(run, Reduction())
        return "proof"
    run.enter("bound")
    fixing = Fixing(run)
    fixing.by_assignment()
    strengthens = not (run.options.preset or run.options.no_fixing or run.options.iterations == 0)
    if strengthens:
        fixing.by_neighbours(lambda: _solve_model(run, _reduction(fixing, reprices=True), MipParams.trial_nodes))
    _solve_model(run, _reduction(fixing, reprices=strengthens))
    return "proof"


def _reduction(fixing: Fixing, *, reprices: bool) -> Reduction:
    from smsp._milp import Reduction

    if reprices:
        fixing.reprice()
    fixing.by_cuts()
    return Reduction(fixing.for_model(), fixing.cuts, fixing.multipliers if reprices else None, fixing.neighbours)


def _solve_model(run: Run, reduction: Reduction, nodes: int | None = None) -> None:
    from smsp._milp import close_with_mip, refuse_if_too_large

    if run.closed:
        return
    refuse_if_too_large(run.problem, reduction.allowed, run.options.formulation, run.budget)
    stage, run.stage = run.stage, "solver"
    run.enter("mip")
    try:
        close_with_mip(run, reduction, run.options.solver, run.options.formulation, nodes)
    finally:
        if nodes is not None and not run.closed:
            run.stage = stage
            run.enter("bound")


def _check_model_size(run: Run, *, export: bool) -> bool:
    """Refuses a model with no hope of fitting, before any work. Tells whether to run the Lagrangian phase."""
    from smsp._milp import refuse_if_too_large

    runs = (run.options.cuts or not run.options.no_fixing) and graph_bytes(run.problem) <= run.budget.memory_left
    kept = _LEAST_SHARE_KEPT if runs and not run.options.no_fixing and run.options.formulation != "disjunctive" else 1.0
    refuse_if_too_large(run.problem, None, run.options.formulation, run.budget, export=export, kept=kept)
    return runs
