from typing import final

from smsp._model.types import Floats, Ints
from smsp._problem.jobs import Jobs
from smsp._runtime.budget import Budget

@final
class Pricer:
    def __init__(
        self,
        jobs: Jobs,
        edges: Ints,
        prices: Floats,
        charges: tuple[Ints, Ints, Floats],
        tolerance: float,
        budget: Budget,
    ) -> None: ...
    def found(self) -> tuple[tuple[Ints, Ints, Ints], tuple[Ints, Ints, Ints, Floats]]: ...
    def price_jobs(self, prizes: Floats) -> None: ...
    def price_family(
        self, family: int, members: Ints, prizes: Floats, entering: Floats, leaving: Floats, setup: float
    ) -> None: ...
