"""Somebody's schedule, as it was read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from smsp._errors import InputError

# Each is a numerator and a denominator, on the instance's clock.
Times: TypeAlias = list[tuple[int, int] | None]


@dataclass(frozen=True)
class Plan:
    """Entry i names `names[i]`, which is job `jobs[i]` of the instance or none. A bare order has no times.

    The entries are in the order of their positions, if they have any, and so run in it where their times tie.
    Jobs that are `done` have no entries. They had ended when it was made, or while it `was_followed`, and
    `done_ends` says when, where that is known. Nor have the jobs of the instance that it says are `skipped`.
    """

    place: str
    names: list[str]
    jobs: list[int | None]
    # Where each entry stands in the source, such as "row 4".
    rows: list[str]
    starts: Times | None = None
    ends: Times | None = None
    setup_starts: Times | None = None
    families: list[str] | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    done: tuple[str, ...] = ()
    was_followed: bool = False
    done_ends: Mapping[str, Fraction] = field(default_factory=dict)
    skipped: tuple[str, ...] = ()

    @property
    def has_times(self) -> bool:
        return self.starts is not None or self.ends is not None

    @property
    def unknown(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(name.strip() for name, job in zip(self.names, self.jobs, strict=True) if job is None)
        )

    def only(self, entries: Sequence[int]) -> Plan:
        columns = {name: column for name, column in vars(self).items() if name in _BY_ENTRY and column is not None}
        return replace(self, **{name: [column[at] for at in entries] for name, column in columns.items()})  # type: ignore[arg-type]

    def error(self, entry: int, complaint: str) -> InputError:
        return InputError(f"{self.place}, {self.rows[entry]}: {complaint}")


_BY_ENTRY = ("names", "jobs", "rows", "starts", "ends", "setup_starts", "families")
