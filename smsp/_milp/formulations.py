"""Builds a formulation by its name."""

from collections.abc import Callable

from smsp._errors import InputError
from smsp._milp.disjunctive import Disjunctive
from smsp._milp.model import Formulation, Reduction
from smsp._milp.settings import DEFAULT_FORMULATION
from smsp._milp.time_indexed import Capacity, Flow
from smsp._problem.problem import Problem
from smsp._problem.traits import DUE_DATE_COSTS, SELECTIVE_SUMS, WINDOWS, Rule, Trait

MODELS = {
    "capacity": Rule(SELECTIVE_SUMS & ~(Trait.SETUPS | Trait.TIES | Trait.ATTACHED_SETUPS)),
    "flow": Rule(SELECTIVE_SUMS),
    "disjunctive": Rule(WINDOWS | DUE_DATE_COSTS | Trait.DUE_WINDOWS | Trait.PRECEDENCES | Trait.LAGS),
}
_BUILDERS: dict[str, Callable[[Problem, Reduction], Formulation]] = {
    "capacity": Capacity,
    "flow": Flow,
    "disjunctive": Disjunctive,
}


def require_formulation(problem: Problem, name: str | None) -> None:
    name = name or DEFAULT_FORMULATION
    if not MODELS[name].applies(problem):
        unsupported = " or ".join(
            str(trait.name).lower().replace("_", " ") for trait in problem.traits & ~MODELS[name].supports
        )
        others = " or ".join(other for other, rule in MODELS.items() if rule.applies(problem))
        raise InputError(f"--formulation {name} cannot state {unsupported}; use {others or '--method auto'}")


def formulate(problem: Problem, reduction: Reduction, name: str | None) -> Formulation:
    require_formulation(problem, name)
    return _BUILDERS[name or DEFAULT_FORMULATION](problem, reduction)
