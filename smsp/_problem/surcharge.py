"""The cost of a second goal, on top of a job's own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._model.types import Ints
from smsp._problem.shop import Breaks

NOT_PLANNED = -1


class Surcharge(NamedTuple):
    """By job: a `rate` for each unit of real time by which it ends later, and a `fee` unless it starts as `planned`."""

    rate: Ints
    planned: Ints
    fee: Ints

    @classmethod
    def of_flow(cls, rate: Ints, since: Ints) -> Surcharge:
        """The flow counts from these times, of which none is above 0."""
        return cls(rate, np.full_like(rate, NOT_PLANNED), -rate * since)

    def costs(self, jobs: Ints | int, starts: Ints, duration: Ints, breaks: Breaks | None) -> Ints:
        last_unit = duration[jobs] - (duration[jobs] > 0)
        real = starts if breaks is None else breaks.real(starts + last_unit) - last_unit
        return np.asarray(self.rate[jobs] * real + np.where(starts == self.planned[jobs], 0, self.fee[jobs]))

    def select(self, jobs: Ints) -> Surcharge:
        return Surcharge(self.rate[jobs], self.planned[jobs], self.fee[jobs])
