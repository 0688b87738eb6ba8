from typing import final

import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Flags, Floats, Ints
from smsp._runtime.budget import Budget

@final
class Flow:
    def __init__(self, nodes: int, tails: Ints, heads: Ints, flows: Floats, budget: Budget) -> None: ...
    def starved_sets(
        self, sinks: Ints, demands: Floats, least_shortage: float
    ) -> list[tuple[int, float, tuple[int, ...]]]: ...
    def subtours(self, demand: float) -> list[Flags]: ...
    def detours(self, pairs: Ints, barred: NDArray[np.uint8], demand: float) -> list[tuple[int, Flags]]: ...
