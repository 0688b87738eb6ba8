"""The signs that forbid a change, where a setup time could stand."""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np

_SIGNS = frozenset(("x", "inf", "+inf", "infinity", "+\u221e", *"\u221e\u00d7\u2715\u2716\u2717\u2718\u274c"))


def is_ban_sign(setup: object) -> bool:
    if isinstance(setup, str):
        return setup.strip().lower() in _SIGNS
    return isinstance(setup, float | np.floating | Decimal) and setup == math.inf
