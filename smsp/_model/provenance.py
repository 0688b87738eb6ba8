"""What an instance remembers of the table that it was read from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from smsp._model.plan import Plan


class Condition(NamedTuple):
    """One header of --where. `values` has each value as it was typed, under the form in which it is compared."""

    header: str
    values: Mapping[str, str]
    is_negated: bool

    def allows(self, text: str) -> bool:
        return (text in self.values) != self.is_negated


class Provenance(NamedTuple):
    """`fields` came from columns, in this `unit`. `softening` is the option that reads the deadlines as due dates.

    `conditions` and `date_order` are options that also hold for a schedule of these jobs. `objective` is the
    default that the file's format implies, and `settings` are those of the file that it was read with.

    `plan` is the one to start from. The clock has a multiple of `ticks`, where that plan's starts are to be kept.
    `finished` maps each warning of finished jobs to the rows that it is about.
    """

    fields: tuple[str, ...] = ()
    softening: str | None = None
    conditions: tuple[Condition, ...] = ()
    date_order: str | None = None
    objective: str | None = None
    unit: str | None = None
    settings: Mapping[str, Any] | None = None
    plan: Plan | None = None
    ticks: int = 1
    finished: Mapping[str, frozenset[int]] | None = None
