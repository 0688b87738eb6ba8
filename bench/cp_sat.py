"""The model that CP-SAT gets: intervals that may not overlap, and with setups a circuit through the jobs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from smsp._errors import import_optional
from smsp._model.types import Flags, Ints
from smsp._problem.narrowing import allowed_changes, precedence_table
from smsp._problem.problem import Problem


class Outcome(NamedTuple):
    """Of a general solver, in the problem's costs. Without `starts`, each job of the order starts as soon as it can."""

    order: Ints | None
    starts: Ints | None
    bound: float
    seconds: float


def solve_with_cp_sat(problem: Problem, limit: float) -> Outcome:
    cp_model = import_optional("ortools.sat.python.cp_model", "bench", "CP-SAT")
    if (problem.latest < problem.release).any():
        return Outcome(None, None, math.inf, 0.0)
    model, solver, starts, arcs = cp_model.CpModel(), cp_model.CpSolver(), [], []
    if not problem.costs_only_setups or problem.has_deadlines:
        starts = _add_intervals(model, problem, cp_model.Domain)
    costs = [] if problem.costs_only_setups else _job_costs(model, problem, starts)
    if (setups := problem.setups) is not None:
        arcs = _add_circuit(model, problem, starts)
        family = [*setups.family.tolist(), -1]
        paid = (arc for arc in arcs if arc[1] < len(problem) and setups.rate)
        costs += [setups.rate * int(setups.time[family[i], family[j]]) * is_taken for i, j, is_taken in paid]
    model.minimize(sum(costs))

    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    # Only level 2 has subtour cuts. They pay on a plain tour, and elsewhere keep it from finding schedules.
    solver.parameters.linearization_level = 2 if len(model.proto.variables) == len(arcs) else 1
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(None, None, math.inf if status == cp_model.INFEASIBLE else -math.inf, solver.wall_time)
    values = np.array([solver.value(start) for start in starts]) if starts else None
    order = _walk({i: j for i, j, is_taken in arcs if solver.value(is_taken)}) if arcs else problem.order(values)
    return Outcome(order, values, round(solver.best_objective_bound), solver.wall_time)


def possible_arcs(problem: Problem) -> Flags:
    """By job and follower, with a last node for the idle machine: what precedences and windows plainly allow."""
    assert problem.setups is not None
    is_possible = allowed_changes(len(problem), precedence_table(problem))
    ready = (problem.release + problem.duration)[:, None] + problem.setups.among(problem.setups.family)[:-1]
    is_possible[:-1, :-1] &= ready <= problem.latest
    return is_possible


def _add_intervals(model: Any, problem: Problem, domain: Any) -> list[Any]:
    """In working time. Returns the starts."""
    durations = problem.duration.tolist()
    spans = (domain.from_intervals(_allowed_starts(problem, job)) for job in range(len(problem)))
    starts = [model.new_int_var_from_domain(span, "") for span in spans]
    model.add_no_overlap([model.new_fixed_size_interval_var(*job, "") for job in zip(starts, durations, strict=True)])
    for earlier, later in () if problem.precedences is None else problem.precedences.tolist():
        model.add(starts[later] >= starts[earlier] + durations[earlier])
    return starts


def _job_costs(model: Any, problem: Problem, starts: Sequence[Any]) -> list[Any]:
    lateness = [
        start + _closed_time(model, problem, job, start) - int(problem.due[job]) for job, start in enumerate(starts)
    ]
    if problem.bottleneck:
        worst = model.new_int_var(problem.value(problem.release), problem.value(problem.latest), "")
        model.add_max_equality(worst, list(itertools.compress(lateness, problem.late_rate)))
        return [worst]
    costs = []
    for job, late in enumerate(lateness):
        late_rate, early_rate = int(problem.late_rate[job]), int(problem.early_rate[job])
        if problem.lateness(job, problem.release[job]) >= 0:
            costs.append(late_rate * late)
        else:
            ends = np.array([problem.release[job], problem.latest[job]])
            costs.append(model.new_int_var(0, int(problem.costs(job, ends).max()), ""))
            model.add_max_equality(costs[-1], [late_rate * late, -early_rate * late])
    return costs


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


def _add_circuit(model: Any, problem: Problem, starts: Sequence[Any]) -> list[tuple[int, int, Any]]:
    """Where no starts tell which job comes first, precedences count places."""
    assert problem.setups is not None
    count, families, pairs = len(problem), [*problem.setups.family.tolist(), -1], problem.precedences
    arcs = [(i, j, model.new_bool_var("")) for i, j in np.argwhere(possible_arcs(problem)).tolist()]
    model.add_circuit(arcs)
    places, is_timed = [], bool(starts) and problem.duration.all()
    # The arcs alone keep one job behind all the others.
    if pairs is not None and not is_timed and not len(pairs) == np.bincount(pairs[:, 1]).max() == count - 1:
        places = [model.new_int_var(0, count - 1, "") for _ in range(count)]
        for earlier, later in pairs.tolist():
            model.add(places[later] > places[earlier])
    for leader, follower, is_taken in (arc for arc in arcs if arc[1] < count):
        if starts:
            end = starts[leader] + int(problem.duration[leader]) if leader < count else 0
            setup = int(problem.setups.time[families[leader], families[follower]])
            model.add(starts[follower] >= end + setup).only_enforce_if(is_taken)
        if places:
            model.add(places[follower] == (places[leader] + 1 if leader < count else 0)).only_enforce_if(is_taken)
    return arcs


def _walk(follower: dict[int, int]) -> Ints:
    order = [len(follower) - 1]
    for _ in range(len(follower) - 1):
        order.append(follower[order[-1]])
    return np.array(order[1:])
