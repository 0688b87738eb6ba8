"""The order that breaks the ties of every dominance rule."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from smsp._model.types import Ints
from smsp._problem.problem import Problem


def tie_order(problem: Problem) -> Ints:
    """The jobs, best rank first. Jobs of no duration that share a time run in this order, so it keeps precedences."""
    order = problem.by_rank
    if (lags := problem.lags) is not None:
        # No rule moves a leader later or a follower earlier, so only this order lets them settle ties.
        order = order[
            np.argsort(np.isin(order, lags.follower).astype(int) - np.isin(order, lags.leader), kind="stable")
        ]
    return problem.keeping_precedences(order)


def ranks(problem: Problem) -> NDArray[np.intc]:
    return np.argsort(tie_order(problem)).astype(np.intc)


def job_sets(flags: NDArray[np.bool_] | NDArray[np.uint8], bits: int) -> NDArray[np.uint64]:
    """Each row of flags by job as a set, in as many words as hold `bits` bits."""
    padded = np.zeros((len(flags), -(-bits // 64) * 64), dtype=bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64, order="C")
