"""With setups: what a partial order gives up by using the jobs that others would best have followed or preceded."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from smsp._engine.params import LabelParams
from smsp._engine.run import Run
from smsp._labels.pairs import through_pairs
from smsp._model.numbers import distinct
from smsp._model.types import Floats


class Partners(NamedTuple):
    """By period, job and side: the best jobs to come before it (side 0) or after it (side 1) from then on.

    `loss` is how much longer a path gets with each than with the best. A job that may be last is its own follower.
    """

    job: NDArray[np.intc]
    loss: NDArray[np.float32]
    period: int


def partners_in(run: Run, forward: Floats, backward: Floats, way_on: Floats) -> Partners | None:
    """`forward` and `backward` are a graph's `paths`, and `way_on` is by job and start."""
    (jobs, times), setups = forward.shape, run.problem.setups
    if setups is None or run.problem.skip_cost is not None or jobs * forward.size > LabelParams.most_partner_cells:
        return None
    # In large families, one partner is as good as the next, and the losses only mislead.
    if 2 * len(distinct(setups.family)) < jobs:
        return None
    period = times // LabelParams.partner_periods + 1
    pairs = through_pairs(run.problem, np.minimum.accumulate(forward, axis=1), way_on, period, run.budget)
    leading = np.minimum.accumulate(pairs[::-1])[::-1]
    following = leading.transpose(0, 2, 1).copy()
    following[:, range(jobs), range(jobs)] = np.where(backward == 0, forward, np.inf).min(axis=1)
    lengths = np.stack([leading, following], axis=2)
    best = np.argsort(lengths, axis=3, kind="stable")[..., : LabelParams.partners]
    lengths = np.take_along_axis(lengths, best, axis=3)
    loss = np.subtract(lengths, lengths[..., :1], out=np.zeros_like(lengths), where=lengths[..., :1] < np.inf)
    loss *= LabelParams.partner_share
    return Partners(best.astype(np.intc, order="C"), loss.astype(np.float32, order="C"), period)
