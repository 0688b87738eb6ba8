from smsp._budget import Budget
from smsp._exact._graph import Graph
from smsp._problem import Problem
from smsp._types import Floats, Ints

def link(
    problem: Problem,
    budget: Budget,
    jobs: Ints,
    ends: Ints,
    after: Floats,
    after_idle: Floats,
    multipliers: Floats,
    limit: float,
) -> Graph: ...
