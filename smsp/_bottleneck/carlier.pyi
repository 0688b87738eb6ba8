from typing import final

from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

@final
class Search:
    def __init__(
        self, duration: Ints, release: Ints, deadline: Ints, budget: Budget, shop: Problem | None = None
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def order(self) -> Ints | None: ...
    @property
    def conflict(self) -> tuple[int, int] | None: ...
    def advance(self, work: int) -> bool: ...
