from smsp._model.types import Flags, Floats
from smsp._neighbours.graph import NeighbourGraph
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

def pair_up(
    problem: Problem, alive: Flags, budget: Budget, shift: int = 0, cell_prices: Floats | None = None
) -> NeighbourGraph: ...
