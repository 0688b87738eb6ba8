"""The ways in which a TSPLIB file gives its distances (Reinelt, 1991). Published optima depend on each rounding."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from smsp._model.types import Flags, Floats, Ints

# By row and column: whether an entry is listed. One triangle by columns is the other by rows.
TRIANGLES: dict[str, Callable[[Ints, Ints], Flags]] = {
    "FULL_MATRIX": lambda row, _: row >= 0,
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), np.less),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), np.greater),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), np.less_equal),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), np.greater_equal),
}
_PI, _EARTH_RADIUS = 3.141592, 6378.388


def _squared(points: Floats) -> Floats:
    return np.asarray(((points[:, None] - points) ** 2).sum(axis=2))


def _on_earth(points: Floats) -> Floats:
    """The decimals of a coordinate are minutes."""
    degrees = np.trunc(points)
    latitude, longitude = (_PI * (degrees + 5 * (points - degrees) / 3) / 180).T
    across = np.cos(longitude[:, None] - longitude)
    cosine = (1 + across) * np.cos(latitude[:, None] - latitude) - (1 - across) * np.cos(latitude[:, None] + latitude)
    return np.asarray(np.floor(_EARTH_RADIUS * np.arccos((cosine / 2).clip(-1, 1)) + 1))


DISTANCES: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda points: np.floor(np.sqrt(_squared(points)) + 0.5),
    "CEIL_2D": lambda points: np.ceil(np.sqrt(_squared(points))),
    "ATT": lambda points: np.ceil(np.sqrt(_squared(points) / 10)),
    "GEO": _on_earth,
}
