"""Large arrays that are filled within the time limit. The first write to fresh memory can take seconds a gigabyte."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from smsp._runtime.budget import Budget

_CELLS_BETWEEN_CHECKS = 2**20


def infinities(shape: tuple[int, ...], budget: Budget) -> NDArray[np.float64]:
    """Unlike `Budget.fill`, it counts no work, as the guides that use these tables count theirs as a whole."""
    table = np.empty(shape)
    for begin in range(0, table.size, _CELLS_BETWEEN_CHECKS):
        table.reshape(-1)[begin : begin + _CELLS_BETWEEN_CHECKS] = np.inf
        budget.check()
    return table
