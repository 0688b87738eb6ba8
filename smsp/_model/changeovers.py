"""Setup times, in the user's units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from smsp._errors import InputError, JobError
from smsp._model.bans import is_ban_sign
from smsp._model.numbers import Numbers, exact_column
from smsp._model.types import Flags, Ints

Pair: TypeAlias = tuple[str | None, str]
# The solver keeps a time for each pair of kinds of job.
MAX_KINDS = 5_000
NEEDS_SETUPS = "needs setups: give a setup_time column, --setup-time or --setups"


@dataclass(frozen=True, eq=False)
class Changeovers:
    """A job's group is its family, or the job itself if there are no families.

    With `own`, a job pays its own time unless the machine is set up for its group. Otherwise it pays
    `matrix[last group, its group]`. `initial` stands for the last group at the start, and -1 is no job's group.
    A change that is `forbidden` has no time in the matrix.
    """

    group: Ints
    initial: int
    denominator: int
    own: Ints | None = None
    matrix: Ints | None = None
    # The pairs as the user gave them: those with a time, and those that are forbidden.
    given: dict[Pair, Fraction | int] = field(default_factory=dict)
    banned: tuple[Pair, ...] = ()
    forbidden: Flags | None = None

    @classmethod
    def of_jobs(cls, labels: Sequence[str], kind: str, times: Numbers, set_up_for: str | None) -> Changeovers:
        numbers, group = numbered_labels(labels)
        if set_up_for is not None and set_up_for not in numbers:
            raise InputError(f"the machine is set up for {set_up_for!r}, but the table has no such {kind}")
        return cls(group, -1 if set_up_for is None else numbers[set_up_for], times.denominator, own=times.numerators)

    @classmethod
    def of_pairs(cls, labels: Sequence[str], kind: str, setups: Any, set_up_for: str | None) -> Changeovers:
        numbers, group = numbered_labels(labels)
        _require_few(len(numbers))
        pairs, times, banned = _exact_pairs(setups)
        # A matrix that serves every week may hold more than this week's table. It then has both a row and a column.
        sources, targets = ({pair[side] for pair in pairs} for side in (0, 1))
        if unknown := sorted(map(str, (sources ^ targets) - {None, set_up_for, *numbers})):
            raise InputError(f"the setups name {unknown[0]!r}, but the table has no such {kind}")
        if set_up_for is not None and set_up_for not in {*numbers, *sources}:
            raise InputError(f"the machine is set up for {set_up_for!r}, but the setups have no such {kind}")
        rows: dict[str | None, int] = {set_up_for: len(numbers)}
        rows.update(numbers.items())
        matrix = np.full((len(numbers) + 1, len(numbers)), -1, dtype=times.numerators.dtype)
        np.fill_diagonal(matrix, 0)
        if set_up_for is None or set_up_for in numbers:
            matrix[-1] = 0
        given: dict[Pair, Fraction | int] = {}
        for pair, time, present in zip(pairs, times.numerators.tolist(), times.present.tolist(), strict=True):
            if present:
                given[pair] = time if times.denominator == 1 else Fraction(time, times.denominator)
                if pair[0] in rows and pair[1] in numbers:
                    matrix[rows[pair[0]], numbers[pair[1]]] = time
        forbidden = np.zeros(matrix.shape, dtype=bool)
        for source, target in banned:
            if source in rows and target in numbers:
                matrix[rows[source], numbers[target]], forbidden[rows[source], numbers[target]] = 0, True
        if len(missing := np.argwhere(matrix < 0)):
            source, target = ([*numbers, set_up_for][index] for index in missing[0])
            raise InputError(f"the setup from {source!r} to {target!r} is missing")
        initial = rows[set_up_for]
        return cls(
            group, initial, times.denominator, None, matrix, given, banned, forbidden if forbidden.any() else None
        )

    def done_for(self, job: int) -> Changeovers:
        """For a job that must come first, and whose setup is behind it."""
        if self.matrix is None:
            return replace(self, initial=int(self.group[job]))
        matrix, forbidden = self.matrix.copy(), None if self.forbidden is None else self.forbidden.copy()
        matrix[-1] = 0
        if forbidden is not None:
            forbidden[-1] = False
        return replace(self, initial=len(matrix) - 1, matrix=matrix, forbidden=forbidden)

    def along(self, order: Ints) -> Ints:
        """The numerator of the setup before each place of an order."""
        groups = self.group[order]
        last = np.append(self.initial, groups)[:-1]
        if self.own is not None:
            return np.where(groups == last, 0, self.own[order])
        assert self.matrix is not None
        return np.asarray(self.matrix[last, groups])

    def forbids(self, order: Ints) -> Flags:
        """By place of an order: whether the change to it is forbidden."""
        if self.forbidden is None:
            return np.zeros(len(order), dtype=bool)
        groups = self.group[order]
        return np.asarray(self.forbidden[np.append(self.initial, groups)[:-1], groups])

    @property
    def forbidden_by_kind(self) -> Flags | None:
        """As the setups of `by_kind`."""
        if self.forbidden is None:
            return None
        forbidden = self.forbidden[np.append(np.arange(self.forbidden.shape[1]), self.initial)]
        return forbidden if forbidden.any() else None

    @cached_property
    def by_kind(self) -> tuple[Ints, Ints]:
        """A kind for each job, and the setups between kinds, with a last row for the start."""
        if self.own is None:
            assert self.matrix is not None
            return self.group, self.matrix[np.append(np.arange(self.matrix.shape[1]), self.initial)]
        # A job that is alone in its group always pays, unless the machine is set up for it. So only its time matters.
        alone = (np.bincount(self.group)[self.group] == 1) & (self.group != self.initial)
        kinds, kind = numbered_labels(
            list(zip(np.where(alone, -2, self.group).tolist(), self.own.tolist(), strict=True))
        )
        _require_few(len(kinds))
        group, time = np.array([key[0] for key in kinds]), np.array([key[1] for key in kinds], dtype=self.own.dtype)
        return kind, np.where((np.append(group, self.initial)[:, None] == group) & (group >= 0), 0, time)


def numbered_labels(labels: Sequence[Any]) -> tuple[dict[Any, int], Ints]:
    numbers: dict[Any, int] = {}
    return numbers, np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.int64)


def _require_few(kinds: int) -> None:
    if kinds > MAX_KINDS:
        raise InputError(
            f"the jobs have {kinds:,} different setups, more than the limit of {MAX_KINDS:,}; "
            "group them into fewer families, or round the setup times"
        )


def _exact_pairs(setups: Any) -> tuple[list[Pair], Numbers, tuple[Pair, ...]]:
    """The pairs, their times, and those that are forbidden and so have none."""
    if not isinstance(setups, Mapping):
        raise InputError(f"setups must map pairs (from, to) to times, not be a {type(setups).__name__}")
    for key in setups:
        if not isinstance(key, tuple) or len(key) != 2 or key[1] is None:
            raise InputError(f"setups must map pairs (from, to) to times, but one key is {key!r}")
    pairs = [(None if source is None else str(source), str(target)) for source, target in setups]
    values = list(setups.values())
    banned = [index for index, value in enumerate(values) if type(value) is not int and is_ban_sign(value)]
    for index in banned:
        values[index] = None
    try:
        times = exact_column(values, "setup")
        if (times.numerators < 0).any():
            raise JobError("setup", int((times.numerators < 0).argmax()), "must not be negative")
    except JobError as error:
        source, target = pairs[error.job]
        origin = "the start" if source is None else repr(source)
        raise InputError(f"the setup from {origin} to {target!r} {error.complaint}") from None
    return pairs, times, tuple(pairs[index] for index in banned)
