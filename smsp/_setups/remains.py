"""What fixing has left of a `SetupGraph`, from which a finer or a narrower one is made."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._model.types import Flags, Ints
from smsp._setups.network import Network


class Remains(NamedTuple):
    network: Network
    # By job and start.
    has_start: Flags
    # By span and `Network.origin`. The last column stands for the links that have none.
    has_link: Flags

    def windows(self) -> tuple[Ints, Ints]:
        """Each job's first and last start, or an empty range."""
        times, exists = self.has_start.shape[1], self.has_start.any(axis=1)
        first, last = self.has_start.argmax(axis=1), times - 1 - self.has_start[:, ::-1].argmax(axis=1)
        return np.where(exists, first, times), np.where(exists, last, -1)

    def within(self, first: Ints, last: Ints) -> Remains:
        times = np.arange(self.has_start.shape[1])
        return self._replace(has_start=self.has_start & (first[:, None] <= times) & (times <= last[:, None]))

    def of(self, network: Network) -> Network:
        """Without the links that are left at no time."""
        return network.with_links(np.asarray(self.has_link.any(axis=0))[network.origin])
