"""The least real time from the end of a predecessor to the start of its successor."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from smsp._errors import InputError, JobError
from smsp._model.dating import Dating
from smsp._model.numbers import Numbers, exact_number
from smsp._model.types import Ints

_UNITS = {
    spelling: timedelta(**{f"{unit}s": 1})
    for unit, short in (("second", "s sec"), ("minute", "m min"), ("hour", "h hr hrs"), ("day", "d"), ("week", "w"))
    for spelling in (unit, f"{unit}s", *short.split())
}
_NAME_AND_LAG = re.compile(rf"(.+?) ?\+ ?(-?\d{{1,18}}(?:\.\d{{1,18}})?) ?({'|'.join(_UNITS)})?", re.DOTALL)


def lag_beside_name(dating: Dating, text: str) -> tuple[str, Fraction] | None:
    """As in `A+2` or `A+2h`."""
    if (match := _NAME_AND_LAG.fullmatch(text)) is None:
        return None
    return match[1], Fraction(match[2]) * (dating.length(_UNITS[match[3]]) if match[3] else 1)


def lags_of_pairs(lags: Mapping[Any, Any], names: Sequence[str], pairs: Ints | None) -> dict[tuple[int, int], Fraction]:
    """From a mapping of (predecessor, job) by name."""
    listed = [] if pairs is None else pairs.tolist()
    known, found = {(names[earlier], names[job]): (earlier, job) for earlier, job in listed}, {}
    for key, value in lags.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"lags must map pairs (predecessor, job) to times, but one key is {key!r}")
        if (pair := known.get((str(key[0]), str(key[1])))) is None:
            raise InputError(f"there is a lag from {key[0]!r} to {key[1]!r}, but no such precedence")
        if value is not None:
            found[pair] = exact_number(value, f"the lag from {key[0]!r} to {key[1]!r}")
            if found[pair] < 0:
                raise JobError("lag", pair[1], f"after {key[0]!r} must not be negative, but is {value}")
    return found


def lags_by_pair(pairs: Ints | None, by_job: Numbers | None, own: Mapping[tuple[int, int], Fraction]) -> Numbers | None:
    """A pair's `own` lag replaces its later job's. None if all are 0."""
    if pairs is None or (by_job is None and not own):
        return None
    usual = Numbers.absent(len(pairs)) if by_job is None else by_job.only(pairs[:, 1].tolist())
    if own:
        usual = Numbers.of(
            [own.get((earlier, job), usual.at(row)) for row, (earlier, job) in enumerate(pairs.tolist())]
        )
    return Numbers.whole(usual.numerators, usual.denominator) if np.any(usual.numerators) else None
