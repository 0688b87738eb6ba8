from typing import final

from smsp._model.types import Floats, Ints
from smsp._runtime.budget import Budget

@final
class Program:
    def __init__(
        self, costs: Floats, right: Floats, floor: Floats, columns: Ints, rows: Ints, values: Floats, budget: Budget
    ) -> None: ...
    def improve(self, primal: Floats, dual: Floats, steps: int, weight: float) -> tuple[Floats, Floats]: ...
