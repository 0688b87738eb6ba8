from enum import IntEnum
from typing import final

import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

class Role(IntEnum):
    EARLY = 1
    ACROSS = 2
    LATE = 4

@final
class VShape:
    def __init__(
        self, problem: Problem, order: Ints, spans: Ints, roles: NDArray[np.uint8], has_crossing: bool, budget: Budget
    ) -> None: ...
    @property
    def counts(self) -> Ints: ...
    @property
    def starts(self) -> Ints: ...
    @property
    def roles(self) -> NDArray[np.uint8]: ...
    @property
    def spans(self) -> Ints: ...
    @property
    def size(self) -> int: ...
    def shortest_path(self, multipliers: Floats) -> float: ...
    def fix(self, limit: float) -> None: ...
