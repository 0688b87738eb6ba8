"""The order that breaks the ties of every dominance rule, and the precedences that no rule may break."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from smsp._model.precedence import successor_lists
from smsp._model.types import Ints
from smsp._problem.problem import Problem


def tie_order(problem: Problem) -> Ints:
    """The jobs, best rank first. Jobs of no duration that share a time run in this order, so it keeps precedences."""
    return problem.keeping_precedences(problem.by_rank)


def ranks(problem: Problem) -> NDArray[np.intc]:
    return np.argsort(tie_order(problem)).astype(np.intc)


def precedence_table(problem: Problem) -> NDArray[np.uint8] | None:
    """By (earlier, later) job: 2 if a third job must run between them, 1 if they are only ordered, and else 0."""
    if problem.precedences is None:
        return None
    table = np.zeros((len(problem), len(problem)), dtype=np.uint8)
    first, later = successor_lists(problem.precedences, len(problem))
    for job in np.argsort(-problem.topological_rank).tolist():
        successors = later[first[job] : first[job + 1]]
        table[job, successors] = 1
        table[job, table[successors].any(axis=0)] = 2
    return table


def job_sets(flags: NDArray[np.bool_] | NDArray[np.uint8], bits: int) -> NDArray[np.uint64]:
    """Each row of flags by job as a set, in as many words as hold `bits` bits."""
    padded = np.zeros((len(flags), -(-bits // 64) * 64), dtype=bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64, order="C")
