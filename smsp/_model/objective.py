"""What a schedule costs, in the user's units and without rounding."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from smsp._choices import BOTTLENECK_OBJECTIVES, OBJECTIVES, OBJECTIVES_WITHOUT_DUE_DATES
from smsp._errors import InputError, JobError
from smsp._model.changeovers import NEEDS_SETUPS
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers, exact_column, exact_number, plain_list
from smsp._model.timetable import ends_of, setup_lengths
from smsp._model.types import BigInts, Number

CostFunction: TypeAlias = Callable[[int, Any], Any]
ObjectiveChoice: TypeAlias = str | CostFunction | ArrayLike | None

_NEEDED_COLUMNS = {
    "weighted-tardiness": ("due_date",),
    "weighted-tardy-jobs": ("due_date",),
    "earliness-tardiness": ("due_date", "earliness_weight"),
    "max-lateness": ("due_date",),
}


@dataclass(frozen=True)
class Objective:
    """A named objective, or `custom` with a function of (job index, end time) that holds up to `horizon`."""

    name: str
    function: CostFunction | None = None
    horizon: Fraction | None = None
    # What a unit of setup time adds to the cost of the job that follows it.
    setup_weight: Fraction = Fraction(0)
    # For `change`, which counts the jobs that have one of these starts and do not keep it.
    planned: Numbers | None = None
    # A second goal counts only the jobs that run.
    counts_skips: bool = True

    @property
    def is_bottleneck(self) -> bool:
        return self.name in BOTTLENECK_OBJECTIVES


@dataclass(frozen=True)
class Score:
    """Job j costs `costs[j] / denominator`. The value is their sum, or for a bottleneck objective their maximum."""

    value: Fraction
    costs: BigInts
    denominator: int


def choose_objective(
    instance: Instance, choice: ObjectiveChoice = None, horizon: float | None = None, setup_weight: float | None = None
) -> Objective:
    """Resolves the options that say what a schedule costs. The default follows the instance's file or columns."""
    objective = _job_objective(instance, choice, horizon)
    _refuse_meaningless(instance, objective)
    if setup_weight is None or not (weight := exact_number(setup_weight, "--setup-weight")):
        return objective
    if weight < 0:
        raise InputError(f"--setup-weight must be a number, 0 or more, not {setup_weight!r}")
    if objective.name == "setup-time":
        raise InputError("--setup-weight does not apply to the objective setup-time, which counts nothing else")
    if objective.is_bottleneck:
        raise InputError(f"--setup-weight does not apply to the objective {objective.name}, which is not a sum")
    if instance._changeovers is None:
        raise InputError(f"--setup-weight {NEEDS_SETUPS}")
    return replace(objective, setup_weight=weight)


def choose_second_goal(instance: Instance, name: str, planned: Numbers | None) -> Objective:
    if name == "change" and planned is None:
        raise InputError("--then change needs a plan with start times, as in --start plan.xlsx")
    if name == "setup-time" and instance._changeovers is None:
        raise InputError(f"--then setup-time {NEEDS_SETUPS}")
    goal = Objective(name, planned=planned) if name == "change" else _job_objective(instance, name, None)
    return replace(goal, counts_skips=False)


def _refuse_meaningless(instance: Instance, objective: Objective) -> None:
    jobs = instance._exact
    if objective.is_bottleneck and jobs.skip_cost is not None and jobs.skip_cost.present.any():
        field, reason = "skip_cost", "is not a sum"
    elif objective.name in OBJECTIVES_WITHOUT_DUE_DATES and jobs.due_from is not None and jobs.due_from.present.any():
        field, reason = "due_from", "has no due dates"
    else:
        return
    remedy = f"; --column {field}= leaves it out" * (field in instance._provenance.fields)
    raise InputError(f"{field} does not apply to the objective {objective.name}, which {reason}{remedy}")


def _job_objective(instance: Instance, choice: ObjectiveChoice, horizon: float | None) -> Objective:
    if choice is not None and not isinstance(choice, str):
        return _custom_objective(instance, choice, horizon)
    if horizon is not None:
        raise InputError("horizon applies only to an objective given as a function")
    jobs = instance._exact
    has_due_dates = any(dates is not None and dates.present.any() for dates in (jobs.due_date, jobs.due_from))
    choice = instance._provenance.objective if choice is None else choice
    if choice is None:
        if not has_due_dates:
            return Objective("weighted-start")
        return Objective("weighted-tardiness" if jobs.earliness_weight is None else "earliness-tardiness")
    if choice not in OBJECTIVES:
        raise InputError(f"unknown objective {choice!r}; choose from {', '.join(OBJECTIVES)}")
    missing = [column for column in _NEEDED_COLUMNS.get(choice, ()) if getattr(jobs, column) is None]
    if missing:
        raise InputError(f"the objective {choice} needs the column {' and the column '.join(missing)}")
    if choice == "max-lateness" and not (jobs.due_date and jobs.due_date.present.any()):
        raise InputError("the objective max-lateness needs at least one job with a due_date")
    if choice == "setup-time" and instance._changeovers is None:
        raise InputError(f"the objective setup-time {NEEDS_SETUPS}")
    return Objective(choice, setup_weight=Fraction(choice == "setup-time"))


def score(instance: Instance, objective: Objective, starts: Numbers) -> Score:
    """The cost of starting each job at its time, whether or not that is feasible. A job with no start is skipped."""
    own = _job_costs(instance, objective, starts)
    if not (objective.is_bottleneck or objective.planned is not None or starts.present.all()):
        own = _with_skips(own, starts, instance._exact.skip_cost if objective.counts_skips else None)
    if not objective.setup_weight:
        return own
    setups = setup_lengths(instance, starts)
    rate = objective.setup_weight / setups.denominator
    denominator = math.lcm(own.denominator, rate.denominator)
    costs = own.costs * (denominator // own.denominator) + setups.over(setups.denominator) * int(rate * denominator)
    return _summed(costs, denominator)


def _with_skips(own: Score, starts: Numbers, skip_costs: Numbers | None) -> Score:
    skip_costs = skip_costs or Numbers.absent(len(starts))
    denominator = math.lcm(own.denominator, skip_costs.denominator)
    running = own.costs * (denominator // own.denominator)
    return _summed(np.where(starts.present, running, skip_costs.over(denominator)), denominator)


def _job_costs(instance: Instance, objective: Objective, starts: Numbers) -> Score:
    if objective.planned is not None:
        is_changed = objective.planned.differs_from(starts) | (objective.planned.present & ~starts.present)
        return _summed(is_changed.astype(np.int64).astype(object), 1)
    jobs = instance._exact
    ticks, shares = math.lcm(instance._ticks, starts.denominator), jobs.weight_denominator
    start, weight = starts.over(ticks), jobs.weight.over(shares)
    end = ends_of(instance, starts).over(ticks)
    if objective.function is not None:
        running, costs = np.flatnonzero(starts.present), weight * 0
        column = custom_costs(
            objective.function, list(zip(running.tolist(), plain_list(end[running], ticks), strict=True))
        )
        costs[running] = column.over(column.denominator)
        return _summed(costs, column.denominator)
    if objective.name == "setup-time":
        return _summed(weight * 0, 1)
    if objective.name == "weighted-start":
        return _summed(weight * start, ticks * shares)
    if objective.name == "weighted-completion":
        return _summed(weight * end, ticks * shares)
    if objective.name == "weighted-flow":
        return _summed(weight * (end - jobs.release_date.over(ticks)), ticks * shares)
    if objective.name == "makespan":
        done = end if jobs.tail is None else end + jobs.tail.over(ticks)
        value = Fraction(done[starts.present].max(), ticks) if starts.present.any() else instance._free_from
        return Score(value, done, ticks)

    assert jobs.due_date is not None
    lateness = np.where(jobs.due_date.present, end - jobs.due_date.over(ticks), 0)
    if objective.name == "max-lateness":
        return Score(Fraction(lateness[jobs.due_date.present].max(), ticks), lateness, ticks)
    if objective.name == "weighted-tardy-jobs":
        return _summed(np.where(lateness > 0, weight, 0), shares)
    costs = weight * np.maximum(lateness, 0)
    if objective.name == "earliness-tardiness":
        assert jobs.earliness_weight is not None
        earliness = -lateness
        if jobs.due_from is not None:
            earliness = np.where(jobs.due_from.present, jobs.due_from.over(ticks) - end, earliness)
        costs += jobs.earliness_weight.over(shares) * np.maximum(earliness, 0)
    return _summed(costs, ticks * shares)


def custom_costs(function: CostFunction, points: list[tuple[int, Number]]) -> Numbers:
    """The user's function at each (job index, end time)."""
    try:
        costs = exact_column([function(job, end) for job, end in points], "cost")
        if not costs.present.all():
            raise JobError("cost", int(costs.present.argmin()), "is missing")
    except JobError as error:
        job, end = points[error.job]
        raise InputError(f"the cost of job index {job} at end time {end} {error.complaint}") from None
    return costs


def _summed(costs: BigInts, denominator: int) -> Score:
    return Score(Fraction(costs.sum(), denominator), costs, denominator)


def _custom_objective(instance: Instance, choice: CostFunction | ArrayLike, horizon: float | None) -> Objective:
    if callable(choice):
        if horizon is None:
            return Objective("custom", choice)
        limit = exact_column([horizon], "horizon")
        return Objective("custom", choice, Fraction(int(limit.numerators[0]), limit.denominator))
    if horizon is not None:
        raise InputError("a cost table sets the horizon by its width; leave horizon out")
    table = np.array(choice, dtype=object)
    if table.ndim != 2 or len(table) != len(instance):
        raise InputError(f"a cost table needs one row for each of the {len(instance)} jobs and one column an end time")
    if instance._ticks != 1 or instance.release_dates.min() < 0:
        raise InputError("a cost table needs whole times from 0 up; give the cost as a function instead")
    return Objective("custom", _TableLookup(table), Fraction(table.shape[1] - 1))


@dataclass(frozen=True)
class _TableLookup:
    table: BigInts

    def __call__(self, job: int, end: Number) -> Any:
        if end != int(end) or not 0 <= end < self.table.shape[1]:
            raise InputError(f"the cost table has no column for end time {end}")
        return self.table[job, int(end)]
