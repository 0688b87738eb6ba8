"""Turns what a solver claims into a bound that can be relied on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from smsp._milp.model import Model

Claim: TypeAlias = Literal["optimal", "infeasible", "unfinished"]

# Costs are whole, so a search that leaves half a unit open is exact while rounding errors stay under the other half.
HALF_UNIT = 0.5
# The rounding error allowed for, as a share of the largest cost. Proofs therefore end at 5e8.
_RELATIVE_ERROR = 1e-9
# Solvers meet a row to about 1e-7 of its size. Beyond this they cannot tell one unit of time from the next.
_LARGEST_TIME = 10**7


@dataclass(frozen=True)
class Target:
    """When a search may stop. All values leave out the model's constant."""

    cutoff: float = math.inf
    absolute_gap: float = HALF_UNIT
    relative_gap: float = 0.0
    # Of branch and bound, after which it gives up.
    nodes: int | None = None


@dataclass(frozen=True)
class Report:
    """A solver's own account of a search. `objective` is infinite if it has no solution."""

    claim: Claim
    objective: float = math.inf
    bound: float = -math.inf
    timed_out: bool = False


def certified_bound(model: Model, target: Target, report: Report) -> float:
    """No solution of the model costs less than this whole number. It is infinite if there is no solution."""
    bound = _claimed_bound(target, report)
    if not bound > 0 or model.upper.max(initial=0) > _LARGEST_TIME:
        return model.constant
    if bound == math.inf:
        return bound
    largest_cost = np.max(model.cost * model.upper.astype(float), initial=bound)
    return model.constant + max(math.ceil(bound - _RELATIVE_ERROR * largest_cost - 1e-4), 0)


def _claimed_bound(target: Target, report: Report) -> float:
    # CBC takes an LP that its clock cut short for an infeasible one. It can then claim anything, up to a proof.
    if not report.timed_out:
        if report.claim == "infeasible":
            return target.cutoff
        if report.claim == "optimal" and math.isfinite(report.objective):
            left_open = max(target.absolute_gap, target.relative_gap * abs(report.objective))
            return min(report.objective - left_open, target.cutoff)
    # An unfinished search has a gap. Without one, the "bound" is its own solution, its cutoff or 1.8e308.
    if report.timed_out and report.claim == "unfinished":
        known = min(report.objective, target.cutoff, 2.0**62)
        if report.bound < known * (1 - _RELATIVE_ERROR) - 1:
            return report.bound
    return 0
