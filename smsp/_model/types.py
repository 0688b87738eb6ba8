"""Names for the array and number types used throughout, and what counts as a sequence."""

from collections.abc import Iterable, Mapping, Set
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from smsp._errors import SmspError

# Sums of times and costs would wrap round in silence.
if np.arange(0).itemsize < 8:
    raise SmspError("smsp needs NumPy's integers to have 64 bits: use a 64-bit Python, and on Windows NumPy 2 or later")

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
# Python integers in an array, for sums and products that may pass 64 bits.
BigInts: TypeAlias = NDArray[np.object_]
Number: TypeAlias = int | float


def is_sequence(value: object) -> bool:
    scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set) and not scalar_array
