"""What the child process does. It builds the model too, so that the limits and Ctrl-C cover that."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from smsp._milp.backend import Backend
from smsp._milp.child import note
from smsp._milp.evidence import HALF_UNIT, Report, Target, certified_bound
from smsp._milp.formulations import formulate
from smsp._milp.model import Reduction
from smsp._milp.settings import Tuning
from smsp._problem.problem import Problem, Schedule


class Outcome(NamedTuple):
    """An unverified schedule, and a certified bound on the model in problem costs."""

    schedule: Schedule | None
    bound: float
    timed_out: bool


@dataclass(frozen=True, eq=False)
class Search:
    """Looks for the best schedule that costs at most `ceiling`, until `deadline` on the monotonic clock.

    It may leave open a gap of `slack`, or of `relative_gap` x (cost - `zero`). Each schedule on the way is a note.
    """

    problem: Problem
    reduction: Reduction
    solver: str
    formulation: str | None
    tuning: Tuning
    ceiling: int | None
    slack: int
    relative_gap: float
    zero: int
    seed: int
    deadline: float
    nodes: int | None = None

    def __call__(self) -> Outcome:
        formulation = formulate(self.problem, self.reduction, self.formulation)
        model = formulation.model
        if self.ceiling is not None and model.constant > self.ceiling:
            return Outcome(None, model.constant, False)
        cutoff = math.inf if self.ceiling is None else self.ceiling - model.constant + HALF_UNIT
        # The solver's gap is relative to cost - constant, which must not overstate the user's objective.
        relative_gap = self.relative_gap if model.constant >= self.zero else 0
        target = Target(cutoff, self.slack + HALF_UNIT, relative_gap, self.nodes)

        backend = Backend(model, self.solver)
        seconds = _solver_seconds(self.deadline - time.monotonic())
        report = backend.search(target, self.tuning, self.seed, seconds, lambda found: note(formulation.decode(found)))
        schedule = formulation.decode(backend.values()) if math.isfinite(report.objective) else None
        return Outcome(schedule, certified_bound(model, target, report), report.timed_out)


def solve_relaxation(problem: Problem, reduction: Reduction, solver: str, formulation: str | None) -> Report:
    """The LP relaxation of the model, in problem costs."""
    model = formulate(problem, reduction, formulation).model
    report = Backend(model, solver).relax()
    return Report(report.claim, model.constant + report.objective)


def _solver_seconds(remaining: float) -> float:
    """Leaves time for the solver to overrun a little and still report."""
    return max(remaining - min(0.25 + 0.05 * remaining, 5), remaining / 2, 0.01)
