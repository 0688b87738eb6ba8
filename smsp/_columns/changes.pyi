from smsp._model.types import Floats, Ints
from smsp._runtime.budget import Budget

def cheapest_entries(
    time: Floats, rate: Floats, leaving: Floats, sets: tuple[Ints, Floats, Ints, Ints], budget: Budget
) -> tuple[Floats, Ints]: ...
