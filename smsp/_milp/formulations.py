"""Builds a formulation by its name."""

from collections.abc import Callable

from smsp._milp.disjunctive import Disjunctive
from smsp._milp.model import Allowed, Formulation
from smsp._milp.settings import DEFAULT_FORMULATION
from smsp._milp.time_indexed import Capacity, Flow
from smsp._problem import Problem

_BUILDERS: dict[str, Callable[[Problem, Allowed], Formulation]] = {
    "capacity": Capacity,
    "flow": Flow,
    "disjunctive": Disjunctive,
}


def formulate(problem: Problem, allowed: Allowed, name: str | None) -> Formulation:
    return _BUILDERS[name or DEFAULT_FORMULATION](problem, allowed)
