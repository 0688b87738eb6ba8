"""By how much the work overruns a roster."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from dataclasses import replace
from fractions import Fraction

import numpy as np

from smsp._engine.params import ChooserParams
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import finish, within
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.objective import Objective
from smsp._model.timetable import work_between
from smsp._problem.rounding import round_problem
from smsp._problem.scaling import to_exact_problem
from smsp._runtime.budget import Budget, Stop
from smsp._strategy.first import first_bounds
from smsp._strategy.methods import solve_by_choice


def refuse_short_roster(instance: Instance, budget: Budget) -> None:
    """For an instance with no schedule. It passes if it has none even with more shifts."""
    if (end := instance._machine.end) is None:
        return
    ending = f"the roster, which ends at {instance._shown_time(end)}"
    if end <= instance._free_from:
        raise InputError(
            f"no work fits in {ending}: the machine is not free before {instance._shown_time(instance._free_from)}"
        )
    endless = copy(instance)
    endless._machine, endless._exact = replace(instance._machine, may_overrun=True), replace(instance._exact, tail=None)
    problem, scale = to_exact_problem(endless, Objective("makespan"))
    if problem.skip_cost is not None:
        problem = problem.running(np.flatnonzero(~problem.is_optional))
    if problem.is_wide:
        problem, _, scale = round_problem(problem, scale)
    run = Run(problem, budget, scale)
    with suppress(Stop, MemoryError):
        first_bounds(run)
        finish(within(budget, ChooserParams.telling_work, solve_by_choice.steps(run)))
    if run.upper == NO_SCHEDULE:
        return
    least, most = (work_between(instance, end, scale.user_cost(cost)) for cost in (run.lower, run.upper))
    amount = (
        _figure(most) if _figure(least) == _figure(most) else f"{_figure(max(least, Fraction(0)))} to {_figure(most)}"
    )
    raise InputError(
        f"the work does not fit in {ending}: it needs {amount} {instance.unit or 'units'} more of working time"
        "; jobs with a skip_cost may be left out"
    )


def _figure(length: Fraction) -> str:
    return f"{float(length):,.6g}"
