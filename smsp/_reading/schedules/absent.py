"""The jobs that a plan names but does not run: those that are done, and those that it skips."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from smsp._model.instance import Instance
from smsp._model.plan import Plan
from smsp._reading.cells.names import NameIndex
from smsp._reading.cells.numerals import NumberReader
from smsp._reading.cells.table import Column, Row, Table, as_text, is_blank, show
from smsp._reading.cells.values import yes_or_no
from smsp._reading.schedules.times import read_times


class Absent(NamedTuple):
    """As a saved plan lists them beside its schedule. `done_ends` holds cells."""

    done: Sequence[str] = ()
    done_ends: Mapping[str, Any] = {}
    skipped: Sequence[str] = ()

    @classmethod
    def in_data(cls, data: object) -> Absent:
        changes = _member(data, "changes", Mapping)
        done, skipped = (
            list(map(as_text, _member(each, key, list) or ())) for each, key in ((changes, "done"), (data, "skipped"))
        )
        return cls(done, _member(changes, "done_ends", Mapping) or {}, skipped)

    @classmethod
    def in_sheet(cls, changes: Sequence[Row]) -> Absent:
        done = [row for row in changes if list(row[1:2]) == ["done"]]
        ends = [at for row in changes[:1] for at, header in enumerate(row) if header == "ended"]
        return cls([as_text(row[0]) for row in done], {as_text(row[0]): row[at] for row in done for at in ends})

    def added_to(self, plan: Plan, instance: Instance, known: NameIndex) -> Plan:
        """A job that has an entry runs, whatever a list says."""
        skipped = set(map(known.find, self.skipped)) - set(plan.jobs) - {None}
        names = tuple(name for job, name in enumerate(instance.names) if job in skipped) if skipped else ()
        return replace(plan, done=tuple(self.done), done_ends=self._ends(plan.place, instance), skipped=names)

    def _ends(self, place: str, instance: Instance) -> dict[str, Fraction]:
        if not (cells := {as_text(name): cell for name, cell in self.done_ends.items() if not is_blank(cell)}):
            return {}
        column = Column("ended", list(cells.values()), 0)
        table = Table(f"{place}, jobs that are done", [column], range(len(cells)), expects_point=True)
        ends = read_times(table, {"end": column}, NumberReader(table, [column], None), instance)["end"]
        return {name: Fraction(*end) for name, end in zip(cells, ends, strict=True) if end}


def skipped_rows(table: Table, columns: Mapping[str, Column], instance: Instance, known: NameIndex) -> list[int]:
    """Those marked yes under "skipped", and in a plan with times those of optional jobs that have none."""
    timed = [columns[field] for field in ("start", "end") if field in columns]
    placing = timed or [columns[field] for field in ("position",) if field in columns]
    marks, costs = _marks(table, instance), instance._exact.skip_cost
    if marks is None and (costs is None or not timed):
        return []
    rows = []
    for at, name in enumerate(columns["job"].cells):
        is_placed = not all(is_blank(column.cells[at]) for column in placing)
        is_optional = costs is not None and (job := known.find(name)) is not None and costs.present[job]
        is_marked = marks is not None and yes_or_no(marks.cells[at])
        if marks is not None and is_marked and is_placed and is_optional:
            what = "times" if timed else "position"
            raise table.error(marks, at, f"{show(name)} is skipped, but has its {what}; delete the one or the other")
        if not is_placed and (is_marked or (is_optional and timed)):
            rows.append(at)
    return rows


def _marks(table: Table, instance: Instance) -> Column | None:
    """smsp's own column comes last. Where no job is optional, one that the job table also has means something else."""
    if instance._exact.skip_cost is None and any(map(_says_skipped, instance.extra)):
        return None
    return next((column for column in reversed(table.columns) if _says_skipped(column.header)), None)


def _says_skipped(header: str) -> bool:
    return header.strip().casefold() == "skipped"


def _member(data: object, key: str, kind: type) -> Any:
    value = data.get(key) if isinstance(data, Mapping) else None
    return value if isinstance(value, kind) else None
