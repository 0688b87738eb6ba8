"""Runs each solver on an instance, on one thread, and puts the answers in one form."""

from __future__ import annotations

import itertools
import math
import operator
import re
import subprocess
import sys
import tempfile
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

import smsp
from smsp._engine.run import Run
from smsp._errors import import_optional
from smsp._milp import close_with_mip
from smsp._milp.child import call_in_child
from smsp._model.objective import choose_objective
from smsp._model.options import OptionKeywords
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.scaling import to_problem
from smsp._problem.shop import Setups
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


def run_smsp(instance: smsp.Instance, limit: float) -> Answer:
    return Answer.of_result(solve(instance, time_limit=limit, threads=1))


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
    """In a child process, as OR-Tools carries a copy of HiGHS that clashes with highspy's."""
    run = _new_run(instance, limit, objective, setup_weight)
    if run.problem.bottleneck or run.problem.late_fee.any():
        raise smsp.InputError(f"the CP-SAT model takes a sum of costs that grow with time, unlike {instance.name}")
    try:
        starts, bound, seconds = call_in_child(
            partial(_cp_sat, run.problem, limit), lambda: None, run.budget.memory_left
        )
    except MemoryError:
        return Answer(run.budget.elapsed)
    if starts is not None and not run.offer(starts):
        raise smsp.SmspError(f"CP-SAT gave an infeasible schedule for {instance.name}")
    run.raise_bound(bound)
    return Answer.of_run(run, seconds)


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


def _cp_sat(problem: Problem, limit: float) -> tuple[Ints | None, float, float]:
    """Intervals that may not overlap, in working time. Returns the start times, a bound and the seconds spent."""
    cp_model = import_optional("ortools.sat.python.cp_model", "bench", "CP-SAT")
    if (problem.latest < problem.release).any():
        return None, math.inf, 0.0
    model, starts, intervals, costs = cp_model.CpModel(), [], [], []
    for job in range(len(problem)):
        start = model.new_int_var_from_domain(cp_model.Domain.from_intervals(_allowed_starts(problem, job)), "")
        starts.append(start)
        intervals.append(model.new_fixed_size_interval_var(start, int(problem.duration[job]), ""))
        late = start + _closed_time(model, problem, job, start) - int(problem.due[job])
        late_rate, early_rate = int(problem.late_rate[job]), int(problem.early_rate[job])
        if problem.lateness(job, problem.release[job]) >= 0:
            costs.append(late_rate * late)
        else:
            ends = np.array([problem.release[job], problem.latest[job]])
            costs.append(model.new_int_var(0, int(problem.costs(job, ends).max()), ""))
            model.add_max_equality(costs[-1], [late_rate * late, -early_rate * late])
    model.add_no_overlap(intervals)
    for earlier, later in () if problem.precedences is None else problem.precedences.tolist():
        model.add(starts[later] >= starts[earlier] + int(problem.duration[earlier]))
    if problem.setups is not None:
        costs += _add_setups(model, starts, problem.duration.tolist(), problem.setups)
    model.minimize(sum(costs))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, math.inf if status == cp_model.INFEASIBLE else 0, solver.wall_time
    return np.array([solver.value(start) for start in starts]), round(solver.best_objective_bound), solver.wall_time


def _allowed_starts(problem: Problem, job: int) -> list[list[int]]:
    first, last, duration = (int(column[job]) for column in (problem.release, problem.latest, problem.duration))
    if problem.breaks is None or not problem.breaks.whole[job]:
        return [[first, last]]
    shifts = itertools.pairwise([0, *problem.breaks.at.tolist(), last + duration])
    spans = [[max(opens, first), min(closes - duration, last)] for opens, closes in shifts]
    return [span for span in spans if span[0] <= span[1]]


def _closed_time(model: Any, problem: Problem, job: int, start: Any) -> Any:
    """What breaks add to a job's lateness. A variable picks the shift of the unit of work that sets its cost."""
    if (breaks := problem.breaks) is None:
        return 0
    unit = start + (0 if breaks.prices_starts else max(int(problem.duration[job]) - 1, 0))
    at, shift = breaks.at.tolist(), model.new_int_var(0, len(breaks.at), "")
    values = []
    for column in ([0, *at], [*at, max([*at, problem.horizon]) + 1], breaks.closed.tolist()):
        values.append(model.new_int_var(column[0], column[-1], ""))
        model.add_element(shift, column, values[-1])
    model.add(values[0] <= unit)
    model.add(unit < values[1])
    return values[2]


def _add_setups(model: Any, starts: Sequence[Any], durations: Sequence[int], setups: Setups) -> list[Any]:
    """A circuit through the jobs and a last node for the idle machine, with a setup on each arc. Returns the costs."""
    families, ends = [*setups.family.tolist(), -1], [*map(operator.add, starts, durations), 0]
    arcs = [(i, j, model.new_bool_var("")) for i, j in itertools.permutations(range(len(families)), 2)]
    model.add_circuit(arcs)
    costs = []
    for leader, follower, is_taken in arcs:
        if follower < len(starts):
            setup = int(setups.time[families[leader], families[follower]])
            model.add(starts[follower] >= ends[leader] + setup).only_enforce_if(is_taken)
            costs += [setups.rate * setup * is_taken] if setups.rate else []
    return costs
