from typing import final

from smsp._model.types import Floats, Ints
from smsp._runtime.budget import Budget

MAX_JOBS: int

@final
class SubsetSearch:
    def __init__(self, budget: Budget) -> None: ...
    def solve(
        self, jobs: Ints, upper: int, width: int, cutoff: int | None = None, overdue_prices: Floats | None = None
    ) -> tuple[int, Ints | None, int]: ...
    def root_bound(self, jobs: Ints, cutoff: int | None = None, overdue_prices: Floats | None = None) -> int: ...
