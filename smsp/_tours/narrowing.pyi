import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Ints
from smsp._runtime.budget import Budget
from smsp._tours.tour import Windows

def narrow_tour(
    windows: Windows, first_setup: Ints, allowed: NDArray[np.uint8], before: NDArray[np.uint8], budget: Budget
) -> None: ...
