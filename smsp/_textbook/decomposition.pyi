from typing import final

from smsp._model.types import Floats, Ints
from smsp._runtime.budget import Budget

MAX_JOBS: int

class TooManyParts(Exception): ...

@final
class Decomposition:
    def __init__(self, duration: Ints, due_end: Ints, budget: Budget) -> None: ...
    def set_prices(self, least: Floats, worth: Floats, tick: int) -> None: ...
    def solve(self, limit: int, most_parts: float) -> tuple[Ints, int] | None: ...
