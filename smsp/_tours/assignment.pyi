from smsp._model.types import Floats, Ints
from smsp._runtime.budget import Budget

def assign(cost: Floats, budget: Budget) -> tuple[Ints, Floats] | None: ...
