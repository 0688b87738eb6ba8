"""Takes an instance along one route, to a verified result."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

from smsp._engine.outcome import Claim, verified_result
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._heuristics.repair import repaired
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.objective import Objective
from smsp._model.options import Options
from smsp._model.result import Result
from smsp._model.timetable import running_order
from smsp._model.types import Ints
from smsp._problem.allowances import worth_running
from smsp._problem.problem import Problem, Schedule
from smsp._problem.rounding import round_problem, with_margins
from smsp._problem.scaling import Scale, to_exact_problem, to_problem
from smsp._problem.timing import best_starts
from smsp._runtime.budget import Budget, Stop
from smsp._strategy.conflicts import changes_at_fault, name_conflict
from smsp._strategy.first import first_bounds
from smsp._strategy.routes import search_briefly
from smsp._strategy.second_goal import Second, follow_up
from smsp._strategy.shortfall import refuse_short_roster

Route: TypeAlias = Callable[[Run], str]


def execute(
    route: Route,
    instance: Instance,
    objective: Objective,
    options: Options,
    budget: Budget,
    given: Numbers | None,
    second: Second | None = None,
) -> Result:
    """`given` holds each job's start in a feasible schedule to begin from."""
    exact, exact_scale = problem, scale = to_exact_problem(instance, objective)
    if rounded := round_problem(exact, exact_scale) if exact.is_wide else None:
        problem, scale = rounded.problem, rounded.scale
    problem = worth_running(problem)
    whole_time = budget.time_limit
    share = second.share_of_time(instance, objective, whole_time) if second else 0

    def leave_time(_: Run) -> None:
        """For the second goal, once there is a schedule."""
        budget.time_limit = min(budget.time_limit, whole_time * (1 - share))

    run = Run(problem, budget, scale, options, on_schedule=leave_time)
    kept: list[Schedule] = []
    if given is not None:
        order = running_order(instance, given)
        kept.append((exact_scale.problem_starts(given, exact), order))
        run.offer_order(order if problem.skip_cost is None else repaired(problem, order))
        if rounded is None:
            run.offer(*kept[0])
    try:
        reason = route(run)
    except Stop as stop:
        reason = stop.args[0]
    except MemoryError:
        reason = "memory-limit"
    budget.time_limit = whole_time
    if run.lower == NO_SCHEDULE:
        refuse_short_roster(instance, budget)
        problem = rounded.unnarrowed if rounded else to_problem(instance, objective, narrow=False)[0]
        name_conflict(run, problem)
        if (forbidden := instance._forbidden) is not None:
            run.changes_at_fault = changes_at_fault(run, problem, forbidden)
    claim = Claim.of(run) if rounded is None else _exact_claim(run, exact, exact_scale, kept)
    if run.closed:
        reason = "proof" if claim.is_proven else "precision"
    if second is not None and claim.starts is not None:
        claim, reason = follow_up(instance, objective, second, run, claim, reason)
    return verified_result(instance, objective, run, claim, reason, given)


def _exact_claim(run: Run, exact: Problem, scale: Scale, kept: list[Schedule]) -> Claim:
    """Times the order of a run on rounded values on the exact ones. The schedules that were `kept` compete."""
    if run.lower == NO_SCHEDULE and run.scale.keeps_bounds:
        return Claim.of(run)
    lower = scale.user_cost(exact.value(exact.release) if exact.bottleneck else 0)
    if run.scale.keeps_bounds:
        lower = max(lower, run.scale.user_cost(run.lower))
    schedules = _feasible_timings(exact, [order for _, order in kept] + _incumbent_order(run), run.budget)
    schedules += [schedule for schedule in kept if exact.is_feasible(*schedule)]
    if not schedules and run.starts is not None:
        # The order meets a deadline only thanks to the rounding.
        cautious = Run(round_problem(with_margins(exact, scale), scale).problem, run.budget)
        with suppress(Stop, MemoryError):
            first_bounds(cautious)
            search_briefly(cautious)
        schedules = _feasible_timings(exact, _incumbent_order(cautious), run.budget)
    if not schedules:
        return Claim(None, None, lower, False)
    starts, order = min(schedules, key=lambda schedule: exact.value(*schedule))
    cost = scale.user_cost(exact.value(starts, order))
    return Claim(scale.user_starts(starts), cost, lower, False, order if exact.has_ties else None)


def _incumbent_order(run: Run) -> list[Ints]:
    return [] if run.starts is None else [run.order]


def _feasible_timings(problem: Problem, orders: list[Ints], budget: Budget) -> list[Schedule]:
    timings = ((best_starts(problem, order, budget), order) for order in orders)
    return [timing for timing in timings if problem.is_feasible(*timing)]
