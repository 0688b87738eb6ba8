from typing import final

from smsp._model.types import Floats, Ints
from smsp._runtime.budget import Budget

def cheapest_entries(
    time: Floats, rate: Floats, leaving: Floats, sets: tuple[Ints, Floats, Ints, Ints], budget: Budget
) -> tuple[Floats, Ints]: ...

@final
class Flow:
    def __init__(self, families: int, tails: Ints, heads: Ints, flows: Floats, budget: Budget) -> None: ...
    def starved_sets(
        self, families: Ints, demands: Floats, least_shortage: float
    ) -> list[tuple[int, float, tuple[int, ...]]]: ...
