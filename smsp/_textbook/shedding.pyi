from enum import IntEnum
from typing import final

import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Ints
from smsp._runtime.budget import Budget

class Verdict(IntEnum):
    LATE = -1
    OPEN = 0
    ON_TIME = 1

@final
class Shedder:
    def __init__(self, duration: Ints, release: Ints, due_end: Ints, rank: Ints, budget: Budget) -> None: ...
    @property
    def kept(self) -> Ints: ...
    @property
    def since(self) -> Ints: ...
    @property
    def until(self) -> Ints: ...
    def shed(self, verdicts: NDArray[np.int8]) -> bool: ...
