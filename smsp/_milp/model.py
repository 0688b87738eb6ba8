"""A mixed-integer model with whole coefficients, held in arrays and tied to no solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from smsp._cuts.inequalities import Cuts
from smsp._cuts.network import Network
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Schedule

Allowed: TypeAlias = list[Ints] | None
Sense: TypeAlias = Literal["=", "<"]


def _empty() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Reduction:
    """What the Lagrangian phase hands to a model. The default is the whole model."""

    # Each job's start times, sorted, or None for all.
    allowed: Allowed = None
    cuts: Cuts = field(default_factory=Cuts.none)
    # Those of the jobs. They change no solution, but give the simplex method a head start.
    multipliers: Floats | None = None
    # On the allowed starts, with only the neighbours that dominance leaves. Several of its arcs set one variable.
    neighbours: Network | None = None


WHOLE = Reduction()


@dataclass(frozen=True, eq=False)
class Names:
    """The names of a family of rows or columns: the prefix and one value of each index, as in x_3_17."""

    prefix: str
    indices: tuple[Ints, ...]

    def __len__(self) -> int:
        return len(self.indices[0])

    def spell(self) -> list[str]:
        return list(map((self.prefix + "_{}" * len(self.indices)).format, *(index.tolist() for index in self.indices)))


@dataclass(frozen=True, eq=False)
class Lines:
    """A sparse matrix by rows or by columns. Line i is `positions` and `values` from `ends[i]` to `ends[i + 1]`."""

    ends: list[int]
    positions: Ints
    values: Ints

    @classmethod
    def group(cls, count: int, lines: Ints, positions: Ints, values: Ints) -> Lines:
        order = np.argsort(lines, kind="stable")
        return cls([0, *np.bincount(lines, minlength=count).cumsum().tolist()], positions[order], values[order])

    def line(self, index: int) -> tuple[list[int], list[int]]:
        part = slice(self.ends[index], self.ends[index + 1])
        return self.positions[part].tolist(), self.values[part].tolist()


@dataclass(eq=False)
class Model:
    """Minimise `constant + cost @ x`. No cost and no variable is negative, so `constant` is a lower bound."""

    constant: int = 0
    cost: Ints = field(default_factory=_empty)
    lower: Ints = field(default_factory=_empty)
    upper: Ints = field(default_factory=_empty)
    binary: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    senses: list[Sense] = field(default_factory=list)
    right_side: Ints = field(default_factory=_empty)
    column_names: list[Names] = field(default_factory=list)
    row_names: list[Names] = field(default_factory=list)
    _entries: list[tuple[Ints, ...]] = field(default_factory=list)

    def add_columns(
        self, names: Names, cost: Ints | int = 0, lower: Ints | int = 0, upper: Ints | int = 1, binary: bool = False
    ) -> Ints:
        count, first = len(names), len(self.cost)
        self.cost = np.append(self.cost, np.broadcast_to(cost, count))
        self.lower = np.append(self.lower, np.broadcast_to(lower, count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.binary = np.append(self.binary, np.full(count, binary))
        self.column_names.append(names)
        return np.arange(first, first + count, dtype=np.int64)

    def add_rows(self, names: Names, sense: Sense, right_side: Ints | int) -> Ints:
        """Adds empty rows. The sense "<" allows equality."""
        count, first = len(names), len(self.senses)
        self.senses += [sense] * count
        self.right_side = np.append(self.right_side, np.broadcast_to(right_side, count))
        self.row_names.append(names)
        return np.arange(first, first + count, dtype=np.int64)

    def add_entries(self, rows: Ints, columns: Ints, values: Ints | int) -> None:
        self._entries.append((rows, columns, np.broadcast_to(values, len(rows))))

    def by_row(self) -> Lines:
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        return Lines.group(len(self.senses), rows, columns, values)

    def by_column(self) -> Lines:
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        return Lines.group(len(self.cost), columns, rows, values)


class Formulation(ABC):
    """A model of a problem, with the way between its solutions and schedules. Names count jobs from 1."""

    model: Model
    # Tells the reader of an exported model what its variables mean.
    legend: str

    @abstractmethod
    def decode(self, values: Floats) -> Schedule:
        """The starts and the order that a solution stands for. The solver's tolerances can leave them infeasible."""
