from smsp._model.types import Floats
from smsp._runtime.budget import Budget

def solve(matrix: Floats, right: Floats, budget: Budget) -> Floats: ...
