"""Runs a MIP solver for a solve, and takes from it only what holds."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from importlib.util import find_spec

from smsp._engine.run import Run
from smsp._errors import SmspError
from smsp._milp.child import ChildCrashed, call_in_child
from smsp._milp.model import WHOLE, Allowed, Reduction
from smsp._milp.settings import AFTER_FIXING, DEFAULT_SOLVER
from smsp._milp.tasks import Search, solve_relaxation
from smsp._model.types import Floats
from smsp._problem.problem import Problem
from smsp._runtime.budget import Stop

# Each solver's library, and what to give pip for it. Recent highspy hides the C interface that python-mip calls.
_LIBRARIES = {"cbc": ("cbcbox", "."), "gurobi": ("gurobipy", '".[gurobi]"'), "highs": ("highsbox", '".[highs]"')}
_NO_PYTHON_MIP = (
    "the MIP route needs python-mip, which is not installed. pip install mip adds it on Windows, on Linux for x86-64 "
    "or ARM64, and on macOS 15 or later; the other methods, and export, work without it"
)


def has_default_solver() -> bool:
    return all(map(find_spec, ("mip", _LIBRARIES[DEFAULT_SOLVER][0])))


def require_solver(solver: str | None) -> None:
    """Says how to install a missing back end. Imports none, as they are slow to load and can clash."""
    solver = solver or DEFAULT_SOLVER
    if solver not in _LIBRARIES:
        raise SmspError(f"unknown solver {solver!r}; choose from {', '.join(_LIBRARIES)}")
    if find_spec("mip") is None:
        raise SmspError(_NO_PYTHON_MIP)
    library, requirement = _LIBRARIES[solver]
    # python-mip also finds a Gurobi that was installed without pip.
    if find_spec(library) is None and not (solver == "gurobi" and os.environ.get("GUROBI_HOME")):
        raise SmspError(f"the solver {solver} needs {library}: run pip install {requirement} in the smsp source folder")


def close_with_mip(
    run: Run, reduction: Reduction | None, solver: str | None, formulation: str | None, nodes: int | None = None
) -> None:
    """Closes `run`, gives up after so many `nodes`, or raises Stop or MemoryError. The run keeps what was gained.

    A reduction must allow an optimal schedule if one is cheaper than the incumbent. It need not allow the incumbent.
    """
    require_solver(solver)
    reduction = reduction or WHOLE
    if _leaves_a_job_out(run.problem, reduction.allowed):
        run.stage = "fixing"
        run.raise_bound(run.upper)
    if run.closed:
        return
    run.checkpoint()
    search = replace(_search(run, reduction, solver or DEFAULT_SOLVER, formulation), nodes=nodes)
    with _explaining_failure(run):
        outcome = call_in_child(search, run.checkpoint, run.budget.memory_left, lambda found: run.offer(*found))

    if outcome.schedule is not None:
        run.offer(*outcome.schedule)
    # Without deadlines a schedule exists, whatever the solver says.
    if run.starts is not None or run.problem.has_deadlines or math.isfinite(outcome.bound):
        run.raise_bound(outcome.bound)
    if not run.closed:
        run.checkpoint()
    if not run.closed and (nodes is None or outcome.timed_out):
        raise Stop("time-limit" if outcome.timed_out else "solver-limit")


def lp_bound(run: Run, solver: str | None, formulation: str | None, multipliers: Floats | None = None) -> float | None:
    """The LP value of the whole model in problem costs, to the solver's tolerance. None if the LP is infeasible."""
    require_solver(solver)
    problem = run.problem
    if _leaves_a_job_out(problem, None):
        return None
    task = partial(solve_relaxation, problem, Reduction(multipliers=multipliers), solver or DEFAULT_SOLVER, formulation)
    with _explaining_failure(run):
        report = call_in_child(task, run.budget.check, run.budget.memory_left)
    if report.claim == "infeasible" and problem.has_deadlines:
        return None
    if report.claim != "optimal":
        raise Stop("solver-limit")
    return report.objective


@contextmanager
def _explaining_failure(run: Run) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        run.stats["solver_error"] = f"out of memory: {error}" if str(error) else "out of memory"
        raise
    except ChildCrashed as crash:
        run.stats["solver_error"] = str(crash)
        run.checkpoint()
        raise Stop("solver-limit") from crash


def _leaves_a_job_out(problem: Problem, allowed: Allowed) -> bool:
    if allowed is None:
        return bool((problem.latest < problem.release)[~problem.is_optional].any())
    return not all(len(times) or is_optional for times, is_optional in zip(allowed, problem.is_optional, strict=True))


def _search(run: Run, reduction: Reduction, solver: str, formulation: str | None) -> Search:
    gap = Fraction(run.options.gap)
    # The problem cost at which the user's objective is 0. Gaps are relative to the distance from it.
    zero = -run.scale.offset / run.scale.unit
    nearest = max(run.lower - zero, zero - run.upper, Fraction(0))
    return Search(
        run.problem,
        reduction,
        solver,
        formulation,
        {} if reduction.multipliers is None else AFTER_FIXING[solver],
        ceiling=None if run.starts is None else run.ceiling - math.floor(gap * abs(run.upper - zero)),
        slack=math.floor(gap * nearest),
        relative_gap=run.options.gap,
        zero=math.ceil(zero),
        seed=run.seed,
        deadline=time.monotonic() + run.budget.remaining,
    )
