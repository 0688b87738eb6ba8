from typing import final

from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

@final
class Selector:
    def __init__(
        self, problem: Problem, edges: Ints, prices: Floats, least: Floats, relaxed_fees: Floats, budget: Budget
    ) -> None: ...
    @property
    def was_complete(self) -> bool: ...
    def select(self, order: Ints, limit: float, width: int) -> Flags | None: ...
