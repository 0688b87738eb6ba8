from smsp._lagrangian.precedence_prices import PrecedencePrices
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget
from smsp._sublimation.graph import Graph

def link(
    problem: Problem,
    budget: Budget,
    jobs: Ints,
    ends: Ints,
    after: Floats,
    after_idle: Floats,
    multipliers: Floats,
    limit: float,
    precedence_prices: PrecedencePrices | None,
) -> Graph: ...
