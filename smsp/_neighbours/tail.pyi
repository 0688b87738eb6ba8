import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Floats
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

def fix_tail(
    problem: Problem,
    alive: NDArray[np.uint8],
    paths: tuple[Floats, Floats],
    multipliers: Floats,
    limit: float,
    budget: Budget,
) -> None: ...
