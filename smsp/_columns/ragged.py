"""Lists of many lengths in flat arrays."""

from __future__ import annotations

import numpy as np

from smsp._model.types import Floats, Ints


def ranges(begins: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Every number of every range, as the index of its range and the number."""
    counts = np.maximum(ends - begins, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (begins + counts - np.cumsum(counts))[owners]


def join(keys: Ints, others: Ints) -> tuple[Ints, Ints]:
    """The indices of all pairs of equal keys. None may be negative."""
    order = np.argsort(others, kind="stable")
    first = first_indices(others, int(max(keys.max(initial=0), others.max(initial=0))) + 1)
    owners, places = ranges(first[keys], first[keys + 1])
    return owners, order[places]


def first_indices(keys: Ints, count: int) -> Ints:
    """Where each of so many keys would begin once sorted, and the last would end."""
    return np.append(0, np.cumsum(np.bincount(keys, minlength=count)))


def sums_by_key(keys: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The distinct keys, which rise, and the sum of the values of each."""
    distinct, index = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(index, values).astype(float)
