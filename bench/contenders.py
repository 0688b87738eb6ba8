"""Runs each solver on an instance, on one thread, and puts the answers in one form."""

from __future__ import annotations

import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from cabs import MODELLED, MOST_VALUE, solve_with_cabs
from cp_sat import Outcome, solve_with_cp_sat

import smsp
from smsp._engine.run import Run
from smsp._heuristics.search import fine_for
from smsp._milp import close_with_mip
from smsp._milp.child import call_in_child
from smsp._model.objective import choose_objective
from smsp._model.options import OptionKeywords
from smsp._problem.problem import Problem
from smsp._problem.scaling import to_problem
from smsp._problem.traits import SHOP
from smsp._runtime.budget import Budget, Stop
from smsp._runtime.memory import GIGABYTE, default_limit_gb


@dataclass(frozen=True)
class Answer:
    """The optimum lies from `lower` to `upper`, in the instance's own costs. Both are infinite if there is none."""

    seconds: float
    lower: float = -math.inf
    upper: float = math.inf

    @property
    def proven(self) -> bool:
        return self.lower >= self.upper

    @classmethod
    def of_result(cls, result: smsp.Result) -> Answer:
        if result.status == "infeasible":
            return cls(result.runtime, math.inf)
        lower = -math.inf if result.lower_bound is None else result.lower_bound
        return cls(result.runtime, lower, math.inf if result.objective is None else result.objective)

    @classmethod
    def of_run(cls, run: Run, seconds: float) -> Answer:
        upper = math.inf if run.starts is None else float(run.scale.user_cost(run.upper))
        return cls(seconds, upper if run.closed else float(run.scale.user_cost(run.lower)), upper)


def agree(answers: Collection[Answer]) -> bool:
    """Whether some value lies within everybody's bounds."""
    return max(answer.lower for answer in answers) <= min(answer.upper for answer in answers)


def warm_up() -> None:
    """Loads smsp's modules, which the first timed solve would otherwise pay for."""
    solve(smsp.generate(12, 5))


def run_smsp(instance: smsp.Instance, limit: float, objective: str | None = None) -> Answer:
    return Answer.of_result(solve(instance, objective=objective, time_limit=limit, threads=1))


def solve(instance: smsp.Instance, **options: Unpack[OptionKeywords]) -> smsp.Result:
    return unless_interrupted(smsp.solve(instance, **options))


def unless_interrupted(result: smsp.Result) -> smsp.Result:
    """Ctrl-C should end the benchmark, not only one of its solves."""
    if result.stats.get("stop_reason") == "interrupted":
        raise KeyboardInterrupt
    return result


def run_cbc_alone(instance: smsp.Instance, limit: float) -> Answer:
    """The whole capacity model, with no incumbent and no fixing."""
    run = _new_run(instance, limit)
    with suppress(Stop, MemoryError):
        close_with_mip(run, None, "cbc", "capacity")
    return Answer.of_run(run, run.budget.elapsed)


def run_cp_sat(instance: smsp.Instance, limit: float, objective: str | None = None, setup_weight: int = 0) -> Answer:
    run = _new_run(instance, limit, objective, setup_weight)
    if run.problem.late_fee.any():
        raise smsp.InputError(f"the CP-SAT model takes no cost for each tardy job, unlike {instance.name}")
    return _run_in_child(run, solve_with_cp_sat, f"CP-SAT gave an infeasible schedule for {instance.name}")


def run_cabs(instance: smsp.Instance, limit: float, objective: str | None = None) -> Answer:
    run = _new_run(instance, limit, objective)
    if not MODELLED.applies(run.problem):
        raise smsp.InputError(
            f"the CABS model takes setups, no breaks and no earliness or fees, unlike {instance.name}"
        )
    if max(2 * run.problem.horizon, fine_for(run.problem) * (not run.problem.bottleneck)) > MOST_VALUE:
        print(f"the numbers of {instance.name} may be too large for CABS", file=sys.stderr)
    return _run_in_child(run, solve_with_cabs, f"CABS gave an infeasible schedule for {instance.name}")


def _run_in_child(run: Run, solver: Callable[[Problem, float], Outcome], complaint: str) -> Answer:
    """OR-Tools carries a copy of HiGHS that clashes with highspy's, and either solver may run out of memory."""
    try:
        found = call_in_child(partial(solver, run.problem, run.budget.time_limit), lambda: None, run.budget.memory_left)
    except MemoryError:
        return Answer(run.budget.elapsed)
    if found.order is not None:
        starts = run.problem.earliest_starts(found.order) if found.starts is None else found.starts
        if not run.offer(starts, found.order):
            raise smsp.SmspError(complaint)
    run.raise_bound(found.bound)
    return Answer.of_run(run, found.seconds)


def run_sipsi(program: Path, instance: smsp.Instance, limit: float) -> Answer:
    """SiPSi (Tanaka and Fujikuma, 2012). With due dates of 0 its tardiness is the sum of weight x end."""
    durations, weights, zeros = instance.processing_times, instance.weights, 0 * instance.weights
    objective = choose_objective(instance).name
    due = zeros if objective == "weighted-start" else instance.due_dates
    early = instance.earliness_weights if objective == "earliness-tardiness" else zeros
    if instance.release_dates.min() < 0:
        raise smsp.InputError(f"SiPSi takes no negative release dates, which {instance.name} has")
    constant = float(weights @ durations) if objective == "weighted-start" else 0
    return _run_program(program, instance, [durations, instance.release_dates, due, early, weights], constant, limit)


def run_sips(program: Path, instance: smsp.Instance, limit: float) -> Answer:
    """SiPS, the version of SiPSi that never lets the machine idle."""
    if choose_objective(instance).name != "weighted-tardiness" or instance.release_dates.any():
        raise smsp.InputError(f"SiPS takes only weighted tardiness without release dates, unlike {instance.name}")
    return _run_program(program, instance, [instance.processing_times, instance.due_dates, instance.weights], 0, limit)


def _run_program(
    program: Path, instance: smsp.Instance, columns: Sequence[Any], constant: float, limit: float
) -> Answer:
    """Uses the program's own clock, which leaves out starting it and reading the file."""
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    if _new_run(instance, limit).problem.traits & SHOP:
        raise smsp.InputError(f"{program.name} takes no breaks, precedences or setups, unlike {instance.name}")
    if instance.deadlines is not None or not all(float(value).is_integer() for row in rows for value in row):
        raise smsp.InputError(f"{program.name} takes whole numbers, no blanks and no deadlines, unlike {instance.name}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.dat")
        path.write_text(f"{len(rows)}\n" + "".join(" ".join(str(int(value)) for value in row) + "\n" for row in rows))
        command = [str(program.resolve()), "-mem", str(int(default_limit_gb() * 1000)), str(path)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=limit if limit < math.inf else None)
        except subprocess.TimeoutExpired:
            return Answer(limit)
        except OSError as error:
            raise smsp.InputError(f"cannot run {program}: {error.strerror}") from None
    optimum = re.search(r"Optimal solution: *(-?\d+)", done.stdout)
    seconds = re.search(r"Total time: *([\d.]+)", done.stdout)
    if seconds is None:
        last_words = (done.stderr or done.stdout).strip().rpartition("\n")[2]
        print(f"{program.name} gave up on {instance.name} (status {done.returncode}): {last_words}", file=sys.stderr)
        return Answer(limit)
    if optimum is None:
        return Answer(float(seconds[1]))
    return Answer(float(seconds[1]), int(optimum[1]) - constant, int(optimum[1]) - constant)


def _new_run(instance: smsp.Instance, limit: float, objective: str | None = None, setup_weight: int = 0) -> Run:
    problem, scale = to_problem(instance, choose_objective(instance, objective, setup_weight=setup_weight))
    return Run(problem, Budget(limit, default_limit_gb() * GIGABYTE), scale)
