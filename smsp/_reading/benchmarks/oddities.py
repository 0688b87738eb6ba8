"""What is odd about the numbers of a set of jobs, if its columns are the fields that they are taken for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from smsp._model.types import Floats

# The values of each field. NaN is an empty cell.
Fields: TypeAlias = Mapping[str, Floats]
# In any of the usual benchmark sets.
HEAVIEST_WEIGHT = 20
# With fewer jobs, any table could show a pattern by chance.
FEWEST_JOBS = 4
ROW_NUMBERS = "the durations are the numbers of the rows"
_MOST_PERMUTED = 5


class Oddity(NamedTuple):
    """One that `is_weak` tells against a layout only if another layout has none."""

    reason: str
    is_weak: bool = False


def oddities(fields: Fields, share_seen: float = 1) -> Iterator[Oddity]:
    """`share_seen` is the part of the jobs that `fields` holds."""
    durations = fields["processing_time"]
    if len(durations) < FEWEST_JOBS:
        return
    if any((durations == np.arange(first, first + len(durations))).all() for first in (0, 1)):
        yield Oddity(ROW_NUMBERS, is_weak=len(durations) <= 5)
    releases = fields.get("release_date", np.zeros(len(durations)))
    dues = fields.get("due_date", fields.get("deadline"))
    # Due dates of 0 turn tardiness into completion time.
    if dues is None or (given := dues > 0).mean() <= 0.5:
        return
    if (dues < releases).mean() > 0.5:
        yield Oddity("most jobs are due before their release")
    elif cannot_be_on_time(durations, releases, dues):
        yield Oddity("most jobs are due before they can end")
    if "weight" in fields and fields["weight"].max() > HEAVIEST_WEIGHT and (fields["weight"] > dues).mean() > 0.5:
        yield Oddity("most weights are larger than the due dates")
    elif "weight" in fields and np.median(fields["weight"]) > np.median(dues[given]):
        yield Oddity("most weights are larger than the due dates", is_weak=True)
    if np.median(dues[given]) > 2 * (releases.max() + durations.sum() / share_seen):
        yield Oddity("most jobs are due long after all the work is done", is_weak=True)


def cannot_be_on_time(durations: Floats, releases: Floats, dues: Floats) -> bool:
    """Whether most jobs would be far too late even if each ran first. Those that are overdue already do not count."""
    ahead = dues > releases
    if ahead.sum() < max(FEWEST_JOBS, (dues <= releases).sum()):
        return False
    windows, lengths = (dues - releases)[ahead], durations[ahead]
    return bool((windows < lengths).mean() >= 0.75 and (windows <= lengths / 2).mean() >= 0.5)


def implausibility(fields: Fields, share_seen: float = 1) -> float:
    """Each oddity counts 1 or more. Below that, it compares how usual the values are for their fields."""
    score = sum(1.0 if oddity.is_weak else 3.0 for oddity in oddities(fields, share_seen))
    durations, weights, releases = (fields.get(name) for name in ("processing_time", "weight", "release_date"))
    assert durations is not None
    score += 0.2 * (durations.min() <= 0)
    if weights is not None:
        score += 0.2 * (weights.max() > HEAVIEST_WEIGHT) + 0.2 * (weights.min() <= 0)
    if releases is not None:
        score += 0.1 * (releases.min() > 0) + 0.2 * (releases.max() > 2 * durations.sum() / share_seen)
    if "due_date" in fields:
        score += 0.4 * np.mean(fields["due_date"] < durations + (0 if releases is None else releases))
    return float(score)


def best_order(fields: Fields, share_seen: float = 1) -> Sequence[str] | None:
    """The same fields in an order in which nothing is odd about their columns, with the fewest of them moved."""
    if len(fields) > _MOST_PERMUTED:
        return None

    def merit(order: Sequence[str]) -> tuple[float, int]:
        score = implausibility(dict(zip(order, fields.values(), strict=True)), share_seen)
        return round(score, 1), sum(ours != theirs for ours, theirs in zip(order, fields, strict=True))

    best = min(permutations(fields), key=merit)
    return None if any(oddities(dict(zip(best, fields.values(), strict=True)), share_seen)) else best
