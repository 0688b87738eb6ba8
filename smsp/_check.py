"""Verifies and scores anybody's schedule."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from smsp._errors import InputError, JobError
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers, plain
from smsp._model.objective import Objective, ObjectiveChoice, choose_objective, score
from smsp._model.result import Result, Setup, Slot
from smsp._model.ties import in_fitting_order
from smsp._model.timetable import ends_of, in_order, running_order, starts_of
from smsp._model.types import Number
from smsp._model.unheeded import ignored_fields
from smsp._model.verify import build_schedule, build_setups, find_violations
from smsp._problem.scaling import to_exact_problem
from smsp._reading import read
from smsp._reading.cells.numerals import Ratio, to_numbers
from smsp._reading.schedules.plan import Plan, read_plan
from smsp._reading.schedules.times import DATE_PRECISION
from smsp._runtime.budget import Budget

# On a finer clock than this, a saved time may have lost digits.
_COARSE_TICKS = 10**6
_FLOAT_PRECISION = 10**12


@dataclass(frozen=True)
class Verdict:
    """What `check` found. `objective` is None if a job has no start. `notes` tell how the schedule was read.

    `warnings` are doubts about the reading of the instance and of the schedule.
    """

    feasible: bool
    violations: tuple[str, ...]
    objective_name: str
    objective: Number | None
    schedule: tuple[Slot, ...] = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    setups: tuple[Setup, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The verdict as `smsp check --json` prints it."""
        shown = Result("", "unknown", schedule=self.schedule, setups=self.setups).to_dict()
        return {
            "feasible": self.feasible,
            "violations": list(self.violations),
            "objective_name": self.objective_name,
            "objective": self.objective,
            **{key: shown[key] for key in ("schedule", "setups") if key in shown},
            **({"warnings": list(self.warnings)} if self.warnings else {}),
        }


def check(
    instance: Any,
    schedule: Any,
    *,
    objective: ObjectiveChoice = None,
    horizon: float | None = None,
    setup_weight: float | None = None,
) -> Verdict:
    """Names every violation in a schedule, and scores it.

    `schedule` is a file, a `Result`, a mapping of job names to starts, or a sequence of names, slots or records.
    A bare order gets the best start times for that order.
    """
    jobs = read(instance)
    goal = choose_objective(jobs, objective, horizon, setup_weight)
    plan = plan_of(schedule, jobs)
    starts, violations = examine(jobs, goal, plan)
    value, slots = None, tuple[Slot, ...]()
    # A custom cost need not be defined outside the jobs' windows.
    if goal.function is None or not violations:
        costs = score(jobs, goal, starts)
        value, slots = plain(costs.value) if starts.present.all() else None, build_schedule(jobs, starts, costs)
    setups = () if violations else build_setups(jobs, starts)
    warnings = (*jobs.warnings, *plan.warnings, *ignored_fields(jobs, goal))
    return Verdict(not violations, tuple(violations), goal.name, value, slots, tuple(plan.notes), warnings, setups)


def plan_of(schedule: Any, instance: Instance) -> Plan:
    if isinstance(schedule, Result) and not schedule.schedule:
        raise InputError(f"the result holds no schedule: its status is {schedule.status}")
    return read_plan(schedule.schedule if isinstance(schedule, Result | Verdict) else schedule, instance)


def examine(
    instance: Instance, objective: Objective, plan: Plan, budget: Budget | None = None
) -> tuple[Numbers, list[str]]:
    """Each job's start, and the violations."""
    entries, violations = _first_entries(plan)
    listed = np.array(list(entries), dtype=np.int64)
    if plan.starts is None and plan.ends is None:
        starts = in_order(instance, _time_order(instance, objective, listed.tolist(), budget), listed)
    else:
        starts, ends = _given_times(instance, plan, entries)
        starts = in_fitting_order(instance, starts, listed)
        if instance._ticks > _COARSE_TICKS and (
            _wrong_ends(instance, starts, ends) or find_violations(instance, starts)
        ):
            timed = _time_order(instance, objective, running_order(instance, starts).tolist(), budget)
            starts = in_fitting_order(instance, _restored(starts, timed, instance), listed)
            ends = _restored(ends, ends_of(instance, starts), instance)
        violations += _wrong_ends(instance, starts, ends)
    return starts, violations + find_violations(instance, starts) + _past_horizon(instance, objective, starts)


def _first_entries(plan: Plan) -> tuple[dict[int, int], list[str]]:
    """The entry at which each job first appears, and a sentence for each other entry."""
    entries: dict[int, int] = {}
    violations = []
    for entry, (name, job) in enumerate(zip(plan.names, plan.jobs, strict=True)):
        if job is None:
            violations.append(f"{name.strip() or 'an entry with no name'} is an unknown job")
        elif entries.setdefault(job, entry) != entry:
            violations.append(f"{name} is repeated: it is scheduled more than once")
    return entries, list(dict.fromkeys(violations))


def _time_order(instance: Instance, objective: Objective, order: list[int], budget: Budget | None) -> Numbers:
    from smsp._problem.timing import best_starts

    problem, scale = to_exact_problem(instance, objective)
    starts, present = np.zeros(len(instance), dtype=problem.duration.dtype), np.zeros(len(instance), dtype=bool)
    if order:
        present[order] = True
        starts[order] = best_starts(problem.select(np.array(order)), np.arange(len(order), dtype=np.int64), budget)
    timed = scale.user_starts(starts)
    return Numbers.fitted(timed.numerators * present, timed.denominator, present)


def _given_times(instance: Instance, plan: Plan, entries: dict[int, int]) -> tuple[Numbers, Numbers]:
    """Each job's start, from its end if need be, and the ends that were given beside a start."""
    starts, ends = _by_job(instance, plan.starts, entries, "start"), _by_job(instance, plan.ends, entries, "end")
    if not (ends.present & ~starts.present).any():
        return starts, ends
    implied = starts_of(instance, ends)
    ticks = math.lcm(starts.denominator, implied.denominator)
    merged = np.where(starts.present, starts.over(ticks), implied.over(ticks))
    both = ends.present & starts.present
    return Numbers.fitted(merged, ticks, starts.present | ends.present), replace(ends, present=both)


def _restored(given: Numbers, exact: Numbers, instance: Instance) -> Numbers:
    """The given times, but the exact ones where only the precision of a float or a date parts the two."""
    ticks = math.lcm(given.denominator, exact.denominator)
    theirs, ours = given.over(ticks), exact.over(ticks)
    slack = ticks // (instance._calendar.unit // DATE_PRECISION) if instance._calendar else 0
    is_noise = np.abs(theirs - ours) <= np.abs(ours) // _FLOAT_PRECISION + slack
    return Numbers.fitted(np.where(is_noise, ours, theirs), ticks, given.present)


def _wrong_ends(instance: Instance, starts: Numbers, ends: Numbers) -> list[str]:
    true_ends = ends_of(instance, starts)
    ticks = math.lcm(true_ends.denominator, ends.denominator)
    start, end, true_end = (times.over(ticks) for times in (starts, ends, true_ends))
    violations = []
    for job in np.flatnonzero(ends.present & (end != true_end)).tolist():
        given, true = (plain(Fraction(time[job] - start[job], ticks)) for time in (end, true_end))
        what = "with its breaks it takes" if instance._machine.has_breaks else "its duration is"
        violations.append(f"{instance.names[job]} lasts {given} from its start to its end, but {what} {true}")
    return violations


def _by_job(instance: Instance, times: list[Ratio | None] | None, entries: dict[int, int], field: str) -> Numbers:
    try:
        return to_numbers(
            [times[entries[job]] if times and job in entries else None for job in range(len(instance))], field
        )
    except JobError as error:
        raise InputError(f"the {field} of {instance.names[error.job]!r} {error.complaint}") from None


def _past_horizon(instance: Instance, objective: Objective, starts: Numbers) -> list[str]:
    if objective.horizon is None:
        return []
    ends = ends_of(instance, starts)
    late = ends.present & (ends.over(ends.denominator) > objective.horizon * ends.denominator)
    return [
        f"{instance.names[job]} ends after the horizon at {plain(objective.horizon)}" for job in np.flatnonzero(late)
    ]
