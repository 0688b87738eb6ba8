"""What jobs cost at least, and the windows in which they cost no more than they are allowed to."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._model.numbers import MAX_TOTAL
from smsp._model.types import Flags, Ints
from smsp._problem.narrowing import narrow_windows
from smsp._problem.problem import Problem
from smsp._problem.scaling import spans

# Telling whether a family is a shortcut takes families^2.
_MOST_FAMILIES = 400


def least_costs(problem: Problem) -> Ints:
    """What each job would cost with the machine to itself, whether it runs or not."""
    running = _least_running_costs(problem)
    if problem.skip_cost is None:
        return running
    is_skipped = problem.is_optional & ((problem.skip_cost < running) | (problem.release > problem.latest))
    return np.where(is_skipped, problem.skip_cost, running)


def _least_running_costs(problem: Problem) -> Ints:
    if problem.table is not None:
        return np.array([problem.window_costs(job).min(initial=MAX_TOTAL) for job in range(len(problem))])
    jobs, on_time, latest = np.arange(len(problem)), problem.last_starts(), np.maximum(problem.latest, problem.release)
    # A due date inside a break can be nearer to the first start after it.
    return np.minimum(*(problem.costs(jobs, np.clip(on_time + late, problem.release, latest)) for late in (0, 1)))


def starts_within(problem: Problem, allowance: Ints) -> tuple[Ints, Ints]:
    """Each job's first and last start that costs no more, whatever its window. No allowance is negative."""
    if problem.table is not None:
        fitting = (problem.window(job)[problem.window_costs(job) <= allowance[job]] for job in range(len(problem)))
        first, last = np.array([starts[[0, -1]] if len(starts) else (1, 0) for starts in fitting]).T
        return first, last
    never = spans(problem).astype(problem.due.dtype)

    def reach(allowed: Ints, rate: Ints) -> Ints:
        return np.where(rate > 0, np.minimum(allowed // np.maximum(rate, 1), never), never)

    late = np.where(allowance >= problem.late_fee, reach(allowance - problem.late_fee, problem.late_rate), 0)
    early = reach(allowance, problem.early_rate) + (0 if problem.due_span is None else problem.due_span)
    return problem.last_starts(-early - 1) + 1, problem.last_starts(late)


def worth_running(problem: Problem) -> Problem:
    """Takes from optional jobs the starts at which it is cheaper to skip them. No optimal schedule is lost."""
    if problem.skip_cost is None:
        return problem
    is_free = problem.is_optional & ~_may_be_shortcuts(problem)
    if problem.precedences is not None:
        is_free[problem.precedences[:, 0]] = False
    first, last = starts_within(problem, np.maximum(problem.skip_cost, 0))
    release = np.where(is_free, np.maximum(first, problem.release), problem.release)
    latest = np.where(is_free, np.minimum(last, problem.latest), problem.latest)
    has_deadlines = problem.has_deadlines or bool((latest < problem.latest).any())
    return narrow_windows(replace(problem, release=release, latest=latest, has_deadlines=has_deadlines))


def _may_be_shortcuts(problem: Problem) -> Flags:
    """By job: whether taking it out of a schedule can delay the next one, or make the setups dearer."""
    setups = problem.setups
    if setups is None or setups.time.shape[1] > _MOST_FAMILIES:
        return np.full(len(problem), setups is not None)
    time = setups.time
    # An attached setup cannot use the time that the job leaves.
    if problem.setup_release.any():
        saved = (time.max(axis=0) - time[:-1]).max(axis=1)
        return np.asarray(saved[setups.family] > 0)
    saved = np.array([(time - time[:, family, None] - time[family]).max() for family in range(time.shape[1])])
    return np.asarray(saved[setups.family] > (0 if setups.rate else problem.duration))
