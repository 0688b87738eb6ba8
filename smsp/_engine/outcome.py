"""Turns a finished run into a Result, after checking it against the instance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from smsp._engine.run import NO_SCHEDULE, Run
from smsp._model.blame import blame_changes
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers, plain
from smsp._model.objective import Objective, score
from smsp._model.result import Result
from smsp._model.timetable import in_order
from smsp._model.types import Ints
from smsp._model.verify import build_schedule, build_setups, find_violations, schedule_stats, skipped_jobs


@dataclass(frozen=True)
class Claim:
    """What the solver says, in the user's units: these starts cost this much, and none cost less than `lower`."""

    starts: Numbers | None
    cost: Fraction | None
    lower: Fraction | None
    is_infeasible: bool
    # Where the starts do not show it.
    order: Ints | None = None

    @classmethod
    def of(cls, run: Run) -> Claim:
        lower = run.scale.user_cost(run.lower) if abs(run.lower) < NO_SCHEDULE else None
        if run.starts is None:
            return cls(None, None, lower, run.closed)
        order = run.order if run.problem.has_ties else None
        return cls(run.scale.user_starts(run.starts), run.scale.user_cost(run.upper), lower, False, order)

    def ordered_starts(self, instance: Instance) -> Numbers:
        assert self.starts is not None
        return self.starts if self.order is None else in_order(instance, self.starts, self.order)

    @property
    def is_proven(self) -> bool:
        return self.is_infeasible or self.gap == 0

    @property
    def gap(self) -> Fraction | None:
        """None if it is not finite."""
        if self.cost is None or self.lower is None or (not self.cost and self.lower):
            return None
        return (self.cost - self.lower) / (abs(self.cost) or 1)


def verified_result(
    instance: Instance, objective: Objective, run: Run, claim: Claim, reason: str, given: Numbers | None
) -> Result:
    """`given` holds the start times that the user supplied to begin from."""
    run.report()
    run.enter("end")
    reason = "interrupted" if run.budget.interrupted else reason
    stats = {**run.stats, "variables": run.problem.variables, "fixed": run.fixed}
    if claim.starts is not None and not claim.is_proven:
        stats["last_improved"] = run.improved_at
    if run.stage is not None and claim.is_proven:
        stats["closed_by"] = run.stage
    if run.approaches:
        stats["approach"] = "; then ".join(run.approaches)
    result = Result(
        instance.name,
        "infeasible" if claim.is_infeasible else "unknown",
        objective.name,
        lower_bound=None if claim.lower is None else plain(claim.lower),
        stats={**stats, "stop_reason": reason, "phase_seconds": run.phases.seconds},
        history=tuple(run.history),
        instance=instance,
        warnings=instance.warnings,
        _survivors=run.survivors,
    )
    if claim.is_infeasible and run.conflict is not None:
        result = replace(result, conflict=tuple(instance.names[job] for job in run.conflict))
    if claim.is_infeasible and run.changes_at_fault is not None:
        families, message = blame_changes(instance, run.changes_at_fault)
        result = replace(result, conflict_families=families, message=message)
    if claim.starts is not None:
        result = _with_schedule(result, instance, objective, claim)
        if given is not None and claim.cost is not None:
            before = score(instance, objective, given).value
            result.stats.update(start_objective=plain(before), saving=plain(before - claim.cost))
    return replace(result, runtime=run.budget.elapsed)


def _with_schedule(result: Result, instance: Instance, objective: Objective, claim: Claim) -> Result:
    starts, gap = claim.ordered_starts(instance), claim.gap
    violations, costs = find_violations(instance, starts), score(instance, objective, starts)
    if violations or costs.value != claim.cost or (gap or 0) < 0:
        raise AssertionError(f"the solver's schedule failed verification: {violations or 'its cost is wrong'}")
    result.stats.update(schedule_stats(instance, starts))
    return replace(
        result,
        status="optimal" if claim.is_proven else "feasible",
        objective=plain(costs.value),
        gap=None if gap is None else float(gap),
        schedule=build_schedule(instance, starts, costs),
        setups=build_setups(instance, starts),
        skipped=skipped_jobs(instance, starts),
        _starts=starts,
        _setup_weight=objective.setup_weight,
    )
