from smsp._model.types import Floats
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

def through_pairs(problem: Problem, before: Floats, way_on: Floats, period: int, budget: Budget) -> Floats: ...
