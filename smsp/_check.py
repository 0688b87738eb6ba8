"""Verifies and scores anybody's schedule."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from smsp._model.changes import Baseline
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers, plain
from smsp._model.objective import Objective, ObjectiveChoice, choose_objective, choose_second_goal, score
from smsp._model.options import Options
from smsp._model.plan import Plan
from smsp._model.result import Result, Verdict
from smsp._model.ties import in_fitting_order
from smsp._model.timetable import ends_of, in_order, running_order
from smsp._model.unheeded import ignored_fields
from smsp._model.verify import build_schedule, build_setups, find_violations, schedule_stats, skipped_jobs
from smsp._problem.narrowing import narrow_windows
from smsp._problem.scaling import to_exact_problem
from smsp._reading import prepared
from smsp._reading.cells.names import NameIndex
from smsp._reading.schedules.entries import SAVED_PRECISION, baseline_of, by_job, given_starts
from smsp._reading.schedules.plan import read_plan
from smsp._reading.schedules.times import COARSE_TICKS, DATE_PRECISION
from smsp._runtime.budget import Budget


class Findings(NamedTuple):
    """Each job's start, the violations, and what would mend them all if one thing would."""

    starts: Numbers
    violations: list[str]
    remedy: str | None = None


def check(
    instance: Any,
    schedule: Any,
    *,
    objective: ObjectiveChoice = None,
    horizon: float | None = None,
    setup_weight: float | None = None,
    then: str | None = None,
    start: Any = None,
    now: Any = None,
    freeze: Any = None,
    settings: str | PathLike[str] | None = None,
) -> Verdict:
    """Names every violation in a schedule, and scores it.

    `schedule` is a file, a `Result`, a mapping of job names to starts, or a sequence of names, slots or records.
    A bare order gets the best start times for that order. The keywords are those of `solve`.
    """
    scoring = {"objective": objective, "horizon": horizon, "setup_weight": setup_weight, "then": then}
    reading = {"start": start, "now": now, "freeze": freeze, "settings": settings}
    jobs, keywords = prepared(instance, "check", scoring | reading)
    options = Options.parse("check", keywords)
    goal = choose_objective(jobs, options.objective, options.horizon, options.setup_weight)
    earlier = jobs._provenance.plan
    plan = _without_done(read_plan(schedule, jobs), earlier)
    starts, violations, remedy = examine(jobs, goal, plan)
    warnings = (*filter(None, [remedy]), *jobs.warnings, *plan.warnings, *ignored_fields(jobs, goal, options.then))
    verdict = Verdict(not violations, tuple(violations), goal.name, None, (), tuple(plan.notes), warnings)
    # A custom cost need not be defined outside the jobs' windows.
    if goal.function is not None and violations:
        return verdict
    baseline = baseline_of(jobs, earlier) if earlier is not None and earlier.has_times else None
    return _scored(verdict, jobs, goal, options.then, starts, baseline)


def _scored(
    verdict: Verdict, jobs: Instance, goal: Objective, then: str | None, starts: Numbers, baseline: Baseline | None
) -> Verdict:
    costs = score(jobs, goal, starts)
    verdict = replace(verdict, schedule=build_schedule(jobs, starts, costs), skipped=skipped_jobs(jobs, starts))
    if not (starts.present | jobs._has_skip_cost).all():
        return verdict
    stats: dict[str, Any] = dict(schedule_stats(jobs, starts))
    if then is not None and then != "none":
        second = choose_second_goal(jobs, then, baseline and baseline.starts)
        stats |= {"then": then, "then_value": plain(score(jobs, second, starts).value)}
    value, changes = plain(costs.value), baseline and baseline.changes(jobs, starts)
    result = Result(jobs.name, "feasible", goal.name, value, schedule=verdict.schedule, stats=stats, instance=jobs)
    result = replace(result, changes=changes, skipped=verdict.skipped, _starts=starts, _setup_weight=goal.setup_weight)
    setups = build_setups(jobs, starts) if verdict.feasible else ()
    return replace(verdict, objective=value, setups=setups, changes=changes, stats=stats, _result=result)


def _without_done(plan: Plan, earlier: Plan | None) -> Plan:
    if earlier is None or not earlier.was_followed:
        return plan
    done = NameIndex(earlier.done)
    return plan.only([at for at, job in enumerate(plan.jobs) if job is not None or not done.has(plan.names[at])])


def examine(instance: Instance, objective: Objective, plan: Plan, budget: Budget | None = None) -> Findings:
    entries, violations = _first_entries(plan)
    listed, ends = np.array(list(entries), dtype=np.int64), Numbers.absent(len(instance))
    if not plan.has_times:
        starts = in_order(instance, _time_order(instance, objective, listed.tolist(), budget), listed)
    else:
        starts = in_fitting_order(instance, given_starts(instance, plan), listed)
        ends = by_job(instance, plan, plan.ends, "end")
        ends = replace(ends, present=ends.present & by_job(instance, plan, plan.starts, "start").present)
        if instance._ticks > COARSE_TICKS and (
            _wrong_ends(instance, starts, ends) or find_violations(instance, starts)
        ):
            timed = _time_order(instance, objective, running_order(instance, starts).tolist(), budget)
            starts = in_fitting_order(instance, _restored(starts, timed, instance), listed)
            ends = _restored(ends, ends_of(instance, starts), instance)
    wrong_ends = _wrong_ends(instance, starts, ends)
    violations += wrong_ends + find_violations(instance, starts) + _past_horizon(instance, objective, starts)
    lacks_breaks = 0 < len(wrong_ends) == len(violations) and _only_pauses(instance, starts, ends)
    return Findings(starts, violations, _about_breaks(instance) if lacks_breaks else None)


def _only_pauses(instance: Instance, starts: Numbers, ends: Numbers) -> bool:
    """Whether the ends that were given leave each job its time, and let it end before the next."""
    true_ends, order = ends_of(instance, starts), running_order(instance, starts)
    ticks = math.lcm(true_ends.denominator, ends.denominator)
    start, true_end = starts.over(ticks)[order], true_ends.over(ticks)[order]
    end = np.where(ends.present[order], ends.over(ticks)[order], true_end)
    return bool((end >= true_end).all() and (end[:-1] <= start[1:]).all())


def _about_breaks(instance: Instance) -> str:
    machine, cause = instance._machine, "The plan fails only because its jobs pause where no break is known"
    if instance._calendar is not None and not (machine.shifts or machine.roster):
        return f"{cause}: no shifts were given. Give the --shifts or --settings that it was made with."
    return f"{cause}. Give all the shifts, --downtime and --holidays that it was made with."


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

    problem, scale = to_exact_problem(instance, objective, narrow=False)
    if problem.setups and (forbidden := instance._forbidden) is not None:
        problem = replace(problem, setups=replace(problem.setups, time=np.where(forbidden, 0, problem.setups.time)))
    if problem.skip_cost is None and not problem.is_wide and not problem.setup_release.any():
        problem = narrow_windows(problem)
    starts, present = np.zeros(len(instance), dtype=problem.duration.dtype), np.zeros(len(instance), dtype=bool)
    if order:
        present[order] = True
        starts[order] = best_starts(problem.running(np.array(order)), np.arange(len(order), dtype=np.int64), budget)
    timed = scale.user_starts(starts)
    return Numbers.fitted(timed.numerators * present, timed.denominator, present)


def _restored(given: Numbers, exact: Numbers, instance: Instance) -> Numbers:
    """The given times, but the exact ones where only the precision of a float or a date parts the two."""
    ticks = math.lcm(given.denominator, exact.denominator)
    theirs, ours = given.over(ticks), exact.over(ticks)
    slack = ticks // (instance._calendar.unit // DATE_PRECISION) if instance._calendar else 0
    is_noise = np.abs(theirs - ours) <= np.abs(ours) // SAVED_PRECISION + slack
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


def _past_horizon(instance: Instance, objective: Objective, starts: Numbers) -> list[str]:
    if objective.horizon is None:
        return []
    ends = ends_of(instance, starts)
    late = ends.present & (ends.over(ends.denominator) > objective.horizon * ends.denominator)
    return [
        f"{instance.names[job]} ends after the horizon at {plain(objective.horizon)}" for job in np.flatnonzero(late)
    ]
