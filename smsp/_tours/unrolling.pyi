from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget
from smsp._tours.graph import TourGraph
from smsp._tours.levels import Levels

def unroll(problem: Problem, levels: Levels, budget: Budget) -> TourGraph: ...
