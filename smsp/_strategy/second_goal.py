"""Turns what the first goal has claimed into a search among its ties, and back."""

from __future__ import annotations

import math
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

from smsp._choices import LINEAR_OBJECTIVES
from smsp._engine.outcome import Claim
from smsp._engine.params import TieParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import finish, within
from smsp._engine.ties import Ties
from smsp._model.instance import Instance
from smsp._model.numbers import plain
from smsp._model.objective import Objective, score
from smsp._model.options import Options
from smsp._model.timetable import running_order
from smsp._problem.goals import Goals
from smsp._problem.rounding import round_together
from smsp._problem.scaling import to_exact_problems
from smsp._problem.times import TooManyDigits
from smsp._problem.traits import Trait
from smsp._runtime.budget import Stop
from smsp._strategy.ties import break_ties, save_setups


class Second(NamedTuple):
    """A second goal. One that is not `asked` for gets only a short search, and is not reported."""

    objective: Objective
    asked: bool

    def share_of_time(self, instance: Instance, first: Objective, limit: float) -> float:
        """What the first goal leaves to it. Where every delay or setup has a cost, a short search finds few ties."""
        if _is_implied(instance, first, self.objective):
            return 0
        if self.asked:
            return max(TieParams.time_share, TieParams.seconds / max(limit, TieParams.short_limit))
        return 0 if first.setup_weight or first.name in LINEAR_OBJECTIVES else TieParams.time_share


def follow_up(
    instance: Instance, first: Objective, second: Second, run: Run, claim: Claim, reason: str
) -> tuple[Claim, str]:
    """`run` is the first goal's, which stopped for this `reason`. Its `claim` must have a schedule."""
    work, stopped = (_work_after(run, reason) if second.asked else _brief_work(first, run)), "heuristic"
    if _is_implied(instance, first, second.objective):
        stopped = "proof"
    elif run.budget.remaining <= 0:
        stopped = "time-limit"
    elif not run.budget.interrupted and work > 0:
        try:
            claim, stopped = _search(instance, first, second, run, claim, work)
        except TooManyDigits:  # A table of custom costs cannot be rounded.
            stopped = "precision"
    if second.asked:
        value = score(instance, second.objective, claim.ordered_starts(instance)).value
        run.stats.update(then=second.objective.name, then_value=plain(value))
        run.stats["then_proven"] = claim.is_proven and stopped == "proof"
    return claim, reason if not claim.is_proven else stopped if second.asked else "proof"


def _search(
    instance: Instance, first: Objective, second: Second, run: Run, claim: Claim, work: float
) -> tuple[Claim, str]:
    run.enter("then")
    budget, given = run.budget, claim.ordered_starts(instance)
    (problem, scale), (other, _) = to_exact_problems(instance, first, second.objective)
    best = scale.problem_starts(given, problem), running_order(instance, given)
    exact = goals = Goals(problem, other, problem.value(*best))
    if problem.is_wide:
        goals = Goals(*round_together(problem, other, scale), 0)
    ties = Ties(exact, goals, best, budget, Options(seed=run.seed, progress=lambda _: run.report()))
    stopped = "heuristic"
    try:
        if ties.run.starts is not None:
            with budget.bounded_work(int(work)) if work < math.inf else nullcontext():
                steps = break_ties(ties, proves=claim.is_proven) if second.asked else save_setups(ties)
                finish(within(budget, work, steps))
    except Stop as stop:
        stopped = stop.args[0]
    except MemoryError:
        stopped = "memory-limit"
    starts, order = ties.best
    if ties.value[0] < exact.limit:
        run.improved_at = budget.elapsed
    cost = scale.user_cost(ties.value[0])
    claim = replace(claim, starts=scale.user_starts(starts), cost=cost, order=order if problem.has_ties else None)
    return claim, "proof" if ties.is_proven else "precision" if ties.run.closed else stopped


def _is_implied(instance: Instance, first: Objective, second: Objective) -> bool:
    """Whether the two differ by a constant."""
    if instance._is_optional.any():
        return False
    if second.name == "weighted-flow" and first.name in LINEAR_OBJECTIVES and not first.setup_weight:
        return first.name != "weighted-start" or not instance._machine.has_breaks
    return first.name == second.name and first.setup_weight == second.setup_weight


def _brief_work(first: Objective, run: Run) -> float:
    # Where every delay has a cost, only a proof would find a tie.
    if first.name in LINEAR_OBJECTIVES and len(run.problem) > TieParams.briefly_proven_jobs:
        return 0
    is_slow = run.problem.traits & (Trait.PRECEDENCES | Trait.WHOLE_JOBS)
    uncounted = len(run.problem) * (Work.posed_job_in_python if is_slow else Work.posed_job)
    uncounted += 0 if first.function is None else Work.custom_cost * run.problem.variables
    return TieParams.brief_work + TieParams.brief_share * run.budget.work - uncounted


def _work_after(run: Run, reason: str) -> float:
    """A first goal that did not try for a proof is followed by no long search either."""
    is_thorough = reason in ("proof", "time-limit", "memory-limit", "precision") and run.options.route != "heuristic"
    return math.inf if is_thorough else TieParams.asked_work + run.budget.work
