"""What an instance remembers of the table that it was read from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Condition(NamedTuple):
    """One header of --where. `values` has each value as it was typed, under the form in which it is compared."""

    header: str
    values: Mapping[str, str]
    is_negated: bool

    def allows(self, text: str) -> bool:
        return (text in self.values) != self.is_negated


class Provenance(NamedTuple):
    """`fields` came from columns, and `softening` is the option that would read the deadlines as due dates.

    `conditions` and `date_order` are options that also hold for a schedule of these jobs. `objective` is the
    default that the file's format implies.
    """

    fields: tuple[str, ...] = ()
    softening: str | None = None
    conditions: tuple[Condition, ...] = ()
    date_order: str | None = None
    objective: str | None = None
