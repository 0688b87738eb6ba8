"""Breaks ties without a pattern. Importing NumPy's generators would take as long as solving a small tour."""

from __future__ import annotations

import numpy as np

from smsp._model.types import Floats


def noise(count: int) -> Floats:
    """From 0 to 1, and always the same."""
    bits = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray(bits / 2.0**64)
