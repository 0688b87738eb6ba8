"""Turns an instance into the smallest equivalent integer problem, and answers back into the user's units."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

import numpy as np

from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.numbers import MAX_TOTAL, Numbers, in_machine_integers, plain_list
from smsp._model.objective import Objective, custom_costs
from smsp._model.types import BigInts, Flags, Ints
from smsp._problem.narrowing import narrow_windows
from smsp._problem.problem import MANDATORY, SKIPPED, Problem
from smsp._problem.shop import Breaks
from smsp._problem.times import Times, TooManyDigits, common_factor, due_openings

MAX_CUSTOM_COSTS = 20_000_000


@dataclass(frozen=True)
class Scale:
    """Problem time t is `(origin + step * t) / ticks` to the user, and problem cost c is `offset + unit * c`.

    With breaks, t must first be made real.
    """

    origin: int = 0
    step: int = 1
    ticks: int = 1
    offset: Fraction = Fraction(0)
    unit: Fraction = Fraction(1)
    breaks: Breaks | None = None
    # False if rounding can have made a schedule dearer, so that the problem's bounds say nothing to the user.
    keeps_bounds: bool = True

    def user_cost(self, cost: int) -> Fraction:
        return self.offset + self.unit * cost

    def user_starts(self, starts: Ints) -> Numbers:
        real = starts if self.breaks is None else self.breaks.real(starts)
        runs = np.asarray(starts != SKIPPED)
        return Numbers(in_machine_integers((self.origin + self.step * real) * runs), self.ticks, runs)

    def problem_starts(self, starts: Numbers, problem: Problem) -> Ints:
        """Undoes `user_starts`. Times between two steps are rounded down, and may then be infeasible."""
        real = (starts.over(starts.denominator) * self.ticks // starts.denominator - self.origin) // self.step
        working = real if self.breaks is None else self.breaks.working(real)
        clipped = np.clip(working, problem.release, problem.latest)
        return np.asarray(np.where(starts.present, clipped, SKIPPED), dtype=problem.release.dtype)


def to_problem(instance: Instance, objective: Objective, *, narrow: bool = True) -> tuple[Problem, Scale]:
    """Shifts time to the first release and divides times and weights by their common factors.

    Some optimal schedule has every block of jobs pinned to a release, due date, deadline or break, so none is lost.
    """
    return _scaled(instance, objective, np.int64, narrow)


def to_exact_problem(instance: Instance, objective: Objective, *, narrow: bool = True) -> tuple[Problem, Scale]:
    """As `to_problem`, but where decimals would overflow, in Python integers.

    Such a problem `is_wide`. It can time and price an order, but no algorithm takes it until it is rounded.
    """
    try:
        return to_problem(instance, objective, narrow=narrow)
    except TooManyDigits:
        denominators = instance._ticks * instance._exact.weight_denominator * objective.setup_weight.denominator
        denominators *= 1 if instance._exact.skip_cost is None else instance._exact.skip_cost.denominator
        if denominators == 1 or objective.function is not None:
            raise
    return _scaled(instance, objective, object, narrow=False)


def to_exact_problems(instance: Instance, first: Objective, second: Objective) -> list[tuple[Problem, Scale]]:
    """For two goals, with one clock and the same windows. If either would overflow, both are wide."""
    times = Times(instance, first, second)

    def scaled(dtype: type) -> list[tuple[Problem, Scale]]:
        problem, step = times.problem(dtype)
        scale = Scale(times.clock.origin, step, instance._ticks, breaks=problem.breaks)
        problem = problem if dtype is object else narrow_windows(problem)
        return [
            _priced(problem, scale, instance, first, times.counted),
            _priced(times.for_second_goal(problem, step), scale, instance, second, np.ones(len(problem), dtype=bool)),
        ]

    try:
        return scaled(np.int64)
    except TooManyDigits:
        if first.function is not None:
            raise
    return scaled(object)


def _scaled(instance: Instance, objective: Objective, dtype: type, narrow: bool) -> tuple[Problem, Scale]:
    times = Times(instance, objective)
    problem, step = times.problem(dtype)
    scale = Scale(times.clock.origin, step, instance._ticks, breaks=problem.breaks)
    return _priced(narrow_windows(problem) if narrow else problem, scale, instance, objective, times.counted)


def _priced(
    problem: Problem, scale: Scale, instance: Instance, objective: Objective, counted: Flags
) -> tuple[Problem, Scale]:
    unit_of_time = Fraction(scale.step, scale.ticks)
    if objective.is_bottleneck:
        offset = Fraction(scale.origin if objective.name == "makespan" else 0, scale.ticks)
        problem = replace(problem, late_rate=counted.astype(np.int64), bottleneck=True)
        return problem, replace(scale, offset=offset, unit=unit_of_time)
    # What each job costs the user beyond its cost in the problem.
    offsets = Numbers.absent(len(problem))
    skip_costs = instance._exact.skip_cost if objective.counts_skips and problem.skip_cost is not None else None
    if objective.function is not None:
        problem, scale, offsets = _with_table(problem, scale, objective)
    elif objective.name == "setup-time":
        scale = replace(scale, unit=unit_of_time)
    elif objective.planned is None:
        problem, scale, offsets = _with_rates(problem, scale, instance, objective.name, counted)
    if problem.skip_cost is not None and objective.planned is None:
        problem, scale = _with_skip_costs(problem, scale, offsets, skip_costs or Numbers.absent(len(problem)))
    return _with_setup_cost(problem, scale, objective.setup_weight * unit_of_time)


def _with_rates(
    problem: Problem, scale: Scale, instance: Instance, name: str, counted: Flags
) -> tuple[Problem, Scale, Numbers]:
    jobs = instance._exact
    shares = jobs.weight_denominator
    weight = jobs.weight.over(shares) * counted
    early = weight * 0
    if name == "earliness-tardiness" and jobs.earliness_weight is not None and (opening := due_openings(instance)):
        early = jobs.earliness_weight.over(shares) * opening.present
    factor = common_factor(weight, early)
    reach = 1 if name == "weighted-tardy-jobs" else spans(problem)
    _require_room(problem, (np.maximum(weight, early) // factor * reach).sum())
    rate, early_rate = ((rates // factor).astype(problem.due.dtype) for rates in (weight, early))
    if name == "weighted-tardy-jobs":
        return replace(problem, late_fee=rate), replace(scale, unit=Fraction(factor, shares)), Numbers.absent(len(rate))

    shift: BigInts | int = 0
    if name in ("weighted-start", "weighted-completion"):
        shift = scale.origin + (jobs.processing_time.over(scale.ticks) if name == "weighted-completion" else 0)
    elif name == "weighted-flow":
        shift = scale.origin + jobs.processing_time.over(scale.ticks) - jobs.release_date.over(scale.ticks)
    denominator, offsets = shares * scale.ticks, weight * shift
    scale = replace(scale, offset=Fraction(offsets.sum(), denominator), unit=Fraction(factor * scale.step, denominator))
    return (
        replace(problem, late_rate=rate, early_rate=early_rate),
        scale,
        Numbers.whole(cast(Ints, offsets), denominator),
    )


def _with_table(problem: Problem, scale: Scale, objective: Objective) -> tuple[Problem, Scale, Numbers]:
    assert objective.function is not None
    width = max(problem.horizon, 0) + 1
    if len(problem) * width > MAX_CUSTOM_COSTS:
        raise InputError(
            f"a custom cost over {len(problem):,} jobs and {width:,} end times passes the limit of "
            f"{MAX_CUSTOM_COSTS:,} values; use a coarser unit of time"
        )
    rows = []
    for job in range(len(problem)):
        ends = scale.origin + problem.lateness(job, problem.window(job)) + problem.duration[job]
        rows.append(custom_costs(objective.function, [(job, end) for end in plain_list(ends, scale.ticks)]))
    denominator = math.lcm(*(row.denominator for row in rows))
    table = np.zeros((len(problem), width), dtype=np.int64)
    offsets, worst = np.zeros(len(problem), dtype=object), 0
    for job, row in enumerate(rows):
        if len(row):
            costs = row.over(denominator)
            offsets[job], worst = costs.min(), worst + costs.max() - costs.min()
            if worst >= MAX_TOTAL:
                raise InputError("the custom costs are too large or have too many decimals: their sum would overflow")
            table[job, problem.window(job)] = costs - costs.min()
    scale = replace(scale, offset=Fraction(offsets.sum(), denominator), unit=Fraction(1, denominator))
    return replace(problem, table=table), scale, Numbers.whole(cast(Ints, offsets), denominator)


def _with_skip_costs(problem: Problem, scale: Scale, offsets: Numbers, skip_costs: Numbers) -> tuple[Problem, Scale]:
    """A skipped job is spared its offset. Where that passes its skip cost, it pays some of it again when it runs."""
    denominator = math.lcm(offsets.denominator, skip_costs.denominator, scale.unit.denominator)
    costs = (skip_costs.over(denominator) - offsets.over(denominator)) * problem.is_optional
    unit, rate = int(scale.unit * denominator), problem.late_rate.astype(object)
    # Only linear costs and tables have offsets. The first can rise by whole units of time.
    step = np.ones_like(rate) if problem.table is not None else np.maximum(rate, 1)
    steps = np.maximum(-(costs // (unit * step)), 0)
    costs, raised = costs + unit * step * steps, step * steps
    finer = unit // common_factor(np.array([unit], dtype=object), costs)
    costs = costs * finer // unit
    _require_room(problem, finer * (worst_job_costs(problem) + raised.sum() + 1) + costs.sum())
    if problem.table is None:
        problem = replace(problem, due=problem.due - steps.astype(problem.due.dtype))
    else:
        problem = replace(problem, table=problem.table + steps.astype(np.int64)[:, None])
    skip_cost = np.where(problem.is_optional, costs, MANDATORY).astype(problem.due.dtype)
    scale = replace(scale, offset=scale.offset - scale.unit * raised.sum(), unit=scale.unit / finer)
    return replace(problem.with_job_costs_times(finer), skip_cost=skip_cost), scale


def _with_setup_cost(problem: Problem, scale: Scale, per_step: Fraction) -> tuple[Problem, Scale]:
    """Makes the unit of cost fine enough for a unit of setup time to cost a whole number."""
    if problem.setups is None or not per_step:
        return problem, scale
    rate, finer = (per_step / scale.unit).as_integer_ratio()
    _require_room(
        problem, finer * (worst_job_costs(problem) + 1) + rate * len(problem) * int(problem.setups.time.max())
    )
    problem = replace(problem.with_job_costs_times(finer), setups=replace(problem.setups, rate=rate))
    return problem, replace(scale, unit=scale.unit / finer)


def worst_job_costs(problem: Problem) -> int:
    """More than they cost in any schedule, even if it leaves the windows."""
    worst = int((np.maximum(problem.late_rate, problem.early_rate) * spans(problem) + problem.late_fee).sum())
    worst += 0 if problem.table is None else int(problem.table.max(axis=1).sum())
    return worst + (0 if problem.skip_cost is None else sum(np.maximum(problem.skip_cost, 0).tolist()))


def spans(problem: Problem) -> BigInts:
    """By job: more than it can be late or early."""
    closed = 0 if problem.breaks is None else int(problem.breaks.closed[-1])
    return np.asarray(problem.horizon + closed + np.abs(problem.due).astype(object) + 1)


def _require_room(problem: Problem, cost: int) -> None:
    if cost >= MAX_TOTAL and not problem.is_wide:
        raise TooManyDigits(
            "weights x times are too large: the cost would overflow 18 digits; use coarser units or fewer decimals"
        )
