"""The model that DIDPPy's complete anytime beam search gets, after Kuroiwa and Beck (2023).

A state is the jobs left, the last job and its end. The dual bounds add each job's least setup in and out.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from cp_sat import Outcome, possible_arcs

from smsp._errors import import_optional
from smsp._problem.narrowing import precedence_table
from smsp._problem.problem import Problem
from smsp._problem.shop import shortest_ways
from smsp._problem.traits import WINDOWS, Rule, Trait
from smsp._runtime.budget import Budget

MODELLED = Rule(
    WINDOWS | Trait.TARDINESS | Trait.BOTTLENECK | Trait.PRECEDENCES | Trait.SETUPS | Trait.TIES, needs=Trait.SETUPS
)
# DIDPPy's integers have 32 bits.
MOST_VALUE = 2**31 - 1


def solve_with_cabs(problem: Problem, limit: float) -> Outcome:
    dp = import_optional("didppy", "bench", "CABS")
    joining = dp.FOperator.Max if problem.bottleneck else dp.FOperator.Plus
    solution = dp.CABS(_Model(dp, problem).model, f_operator=joining, time_limit=limit, threads=1, quiet=True).search()
    order = None if solution.cost is None else np.array([int(step.name) for step in solution.transitions])
    bound = math.inf if solution.is_infeasible else solution.cost if solution.is_optimal else solution.best_bound
    return Outcome(order, None, -math.inf if bound is None else bound, solution.time)


class _Model:
    def __init__(self, dp: Any, problem: Problem) -> None:
        assert problem.setups is not None
        self._dp, self._problem, self._rate, count = dp, problem, problem.setups.rate, len(problem)
        self._setups = problem.setups.among(problem.setups.family)
        self._is_timed = problem.has_deadlines or not problem.costs_only_setups
        self.model = model = dp.Model()
        self._nodes = model.add_object_type(number=count + 1)
        self._left = model.add_set_var(object_type=self._nodes, target=list(range(count)))
        self._last = model.add_element_var(object_type=self._nodes, target=count)
        self._end = model.add_int_resource_var(target=0, less_is_better=True) if self._is_timed else 0
        self._setup = model.add_int_table(np.pad(self._setups, ((0, 0), (0, 1))).tolist())
        self._possible, self._before = possible_arcs(problem), precedence_table(problem)
        self._is_possible = model.add_bool_table(self._possible.tolist())
        for job in range(count):
            model.add_transition(self._transition(job))
        model.add_base_case([self._left.is_empty()], cost=problem.value(problem.release) if problem.bottleneck else 0)
        if problem.has_deadlines:
            self._keep_windows()
        self._add_bounds()

    def _transition(self, job: int) -> Any:
        dp, problem, setup = self._dp, self._problem, self._setup[self._last, job]
        start, rest = dp.max(self._end + setup, int(problem.release[job])), dp.IntExpr.state_cost()
        late, weight = start - int(problem.due[job]), int(problem.late_rate[job])
        conditions = [self._left.contains(job), self._is_possible[self._last, job]]
        effects = [(self._left, self._left.remove(job)), (self._last, job)]
        if self._before is not None and self._before[:, job].any():
            earlier = np.flatnonzero(self._before[:, job]).tolist()
            conditions.append(
                self._left.isdisjoint(self.model.create_set_const(object_type=self._nodes, value=earlier))
            )
        if self._is_timed:
            conditions.append(start <= int(problem.latest[job]))
            effects.append((self._end, start + int(problem.duration[job])))
        if problem.bottleneck:
            cost = dp.max(late if weight else problem.value(problem.release), rest)
        else:
            cost = self._rate * setup + (weight * dp.max(late, 0) if weight and self._is_timed else 0) + rest
        return dp.Transition(name=str(job), cost=cost, effects=effects, preconditions=conditions)

    def _keep_windows(self) -> None:
        problem, count = self._problem, len(self._problem)
        ways = shortest_ways(self._setups + problem.duration, np.arange(count), Budget()) - problem.duration
        way = self.model.add_int_table(np.pad(ways, ((0, 0), (0, 1))).tolist())
        for job in range(count):
            in_time = self._end + way[self._last, job] <= int(problem.latest[job])
            self.model.add_state_constr(~self._left.contains(job) | in_time)

    def _add_bounds(self) -> None:
        problem, model = self._problem, self.model
        setups = np.where(self._possible, np.pad(self._setups, ((0, 0), (0, 1))), self._setups.max())
        into, out_of = (model.add_int_table(setups.min(axis=axis).tolist()) for axis in (0, 1))
        bounds = (into[self._left], self._left.is_empty().if_then_else(0, out_of[self._left] + out_of[self._last]))
        for least_setups in bounds:
            if not problem.bottleneck:
                model.add_dual_bound(self._rate * least_setups)
            elif problem.late_rate.all():
                work = model.add_int_table([*problem.duration.tolist(), 0])[self._left]
                late = self._end + work + least_setups - int((problem.due + problem.duration).max())
                model.add_dual_bound(self._left.is_empty().if_then_else(problem.value(problem.release), late))
