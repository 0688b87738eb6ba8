"""Predecessors with their lags: as the reader takes them, and for people."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.numbers import plain
from smsp._reading.cells.names import NameIndex
from smsp._writing.cells import encodable, to_cell
from smsp._writing.csv_text import csv_field
from smsp._writing.figures import span


def written_predecessors(instance: Instance) -> list[tuple[str, ...]] | None:
    """By job. A pair whose lag is not that of the job has its own, as in "A+2"."""
    if instance._precedences is None:
        return None
    listed, usual = [list[str]() for _ in instance.names], instance._exact.lag
    known = NameIndex(() if instance._lags is None and usual is None else instance.names)
    for earlier, job, lag in _pairs(instance):
        name = encodable(instance.names[earlier])
        if lag != ((usual and usual.at(job)) or 0):
            amount = csv_field(to_cell(Fraction(lag)))
            # Another job may be called "A+2".
            while known.has(f"{name}+{amount}"):
                amount = f" {amount}"
            name = f"{name}+{amount}"
        listed[job].append(name)
    return list(map(tuple, listed))


def in_one_cell(names: tuple[str, ...]) -> str | None:
    for name in names:
        if not fits_in_a_cell(name):
            raise InputError(f"the predecessor {name!r} would not read back from a list in one cell; save as .json")
    return "; ".join(names) or None


def fits_in_a_cell(name: str) -> bool:
    return bool(name) and ";" not in name and "," not in name and name == name.strip()


def lags_in_words(instance: Instance) -> list[str]:
    """By job, as in "2 hours after A"."""
    lags = [list[str]() for _ in instance.names]
    for earlier, job, lag in _pairs(instance):
        if lag:
            lags[job].append(f"{span(plain(lag), instance.unit)} after {instance.names[earlier]}")
    return ["; ".join(each) for each in lags]


def _pairs(instance: Instance) -> Iterator[tuple[int, int, Fraction | int]]:
    pairs, lags = instance._precedences, instance._lags
    for row, (earlier, job) in enumerate([] if pairs is None else pairs.tolist()):
        yield earlier, job, (lags and lags.at(row)) or 0
