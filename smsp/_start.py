"""Turns the option `start` into a feasible schedule, bringing an earlier plan up to date if need be."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._check import examine
from smsp._errors import InputError
from smsp._heuristics.repair import repaired
from smsp._model.changes import Baseline
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.objective import Objective
from smsp._model.plan import Plan
from smsp._model.timetable import ends_of, in_order
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.scaling import to_exact_problem
from smsp._problem.timing import best_starts
from smsp._reading.cells.table import listing, show
from smsp._reading.schedules.entries import baseline_of
from smsp._runtime.budget import Budget


def start_schedule(
    instance: Instance, objective: Objective, plan: Plan, budget: Budget
) -> tuple[Numbers | None, Baseline | None, list[str]]:
    """As `_brought_up_to_date`, with what a new schedule is compared to. For a bare order, that is its best timing."""
    starts, warnings = _brought_up_to_date(instance, objective, plan, budget)
    if plan.has_times or starts is None:
        return starts, baseline_of(instance, plan) if plan.has_times else None, warnings
    listed = replace(starts, present=starts.present & np.isin(np.arange(len(instance)), _running_order(plan)))
    return starts, Baseline(listed, ends_of(instance, listed), (), plan.unknown, plan.skipped), warnings


def _brought_up_to_date(
    instance: Instance, objective: Objective, plan: Plan, budget: Budget
) -> tuple[Numbers | None, list[str]]:
    """Each job's start, or None if no change made it feasible, and warnings if it is in doubt or had to be changed.

    A plan is out of date if its jobs differ, or if the instance has a first moment or pins. Any other must be feasible.
    """
    given, violations, remedy = examine(instance, objective, plan, budget)
    if not violations:
        return given, [*plan.warnings]
    kept = _running_order(plan)
    gone, new = plan.unknown, np.setdiff1d(np.flatnonzero(~instance._is_optional), kept).tolist()
    is_replanned = instance.available_from is not None or instance._exact.fixed_start is not None
    if not plan.was_followed and not ((kept or plan.skipped) and (gone or new or is_replanned)):
        more = f" (and {len(violations) - 1:,} more; smsp check lists them)" if len(violations) > 1 else ""
        raise InputError(f"the start schedule is not feasible: {violations[0]}{more}" + f". {remedy}" * bool(remedy))
    problem, scale = to_exact_problem(instance, objective)
    order = problem.keeping_precedences(np.array(kept + new, dtype=np.int64))
    if instance._exact.fixed_start is not None:
        order = problem.keeping_precedences(_around_pins(problem, order, instance._exact.fixed_start.present.tolist()))
    if problem.skip_cost is not None:
        order = repaired(problem, order)
    timed = best_starts(problem, order, budget)
    starts = in_order(instance, scale.user_starts(timed), order) if problem.is_feasible(timed, order) else None
    # After --now a plan is expected to be out of date, and the result lists the changes.
    if plan.was_followed:
        return starts, [*plan.warnings]
    if starts is None:
        return None, [f"The start schedule is not used: {violations[0]}, and its order no longer fits the time limits."]
    changes = ["its order is timed anew"]
    changes += [f"left out, as they are not in the table: {listing(map(show, gone))}"] * bool(gone)
    changes += [f"put last, as they are new: {listing(show(instance.names[job]) for job in new)}"] * bool(new)
    return starts, [*plan.warnings, f"The start schedule is out of date, so {'; '.join(changes)}."]


def _running_order(plan: Plan) -> list[int]:
    """The plan's known jobs, each once. Those with no time come last."""
    times = plan.starts or plan.ends or [(entry, 1) for entry in range(len(plan.jobs))]
    keys = [time[0] / time[1] if time else np.inf for time in times]
    jobs = (plan.jobs[entry] for entry in sorted(range(len(keys)), key=keys.__getitem__))
    return list(dict.fromkeys(job for job in jobs if job is not None))


def _around_pins(problem: Problem, order: Ints, is_pinned: list[bool]) -> Ints:
    """The free jobs in this order, with each pinned job before the first of them that would delay it."""
    pins = sorted((job for job in order.tolist() if is_pinned[job]), key=problem.release.__getitem__, reverse=True)
    placed: list[int] = []

    def start_of(job: int, last: list[int], free_at: int) -> int:
        jobs = np.array([*last, job], dtype=np.int64)
        start = max(free_at + int(problem.setups_along(jobs)[-1]), int(problem.release[job]))
        if problem.breaks is not None and problem.breaks.whole[job]:
            return int(problem.breaks.fit_from(start, int(problem.duration[job])))
        return start

    free_at = 0
    for job in (job for job in order.tolist() if not is_pinned[job]):
        while True:
            end = start_of(job, placed[-1:], free_at) + int(problem.duration[job])
            if not pins or start_of(pins[-1], [job], end) <= problem.release[pins[-1]]:
                break
            placed.append(pins.pop())
            free_at = int(problem.release[placed[-1]] + problem.duration[placed[-1]])
        placed.append(job)
        free_at = end
    return np.array(placed + pins[::-1], dtype=np.int64)
