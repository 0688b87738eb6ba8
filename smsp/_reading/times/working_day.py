"""What a day of work is on a machine with shifts: 24 hours, or one working day."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from statistics import mode

from smsp._model.numbers import plain
from smsp._model.shifts import daily_hours
from smsp._reading.cells.numerals import Ratio
from smsp._reading.cells.spans import UNIT_SECONDS, Span
from smsp._reading.cells.table import Table

LONG_UNITS = ("days", "weeks")
_HOUR = UNIT_SECONDS["hours"]
# For a roster, which has no week of its own.
_USUAL_WEEK = [Fraction(8)] * 5


class WorkingDay:
    """`hours` is the option --day-length. Without it, days keep their 24 hours and are only noticed."""

    def __init__(self, shifts: Sequence[str], hours: Fraction | None) -> None:
        self._shift_hours, self._hours = daily_hours(shifts) or _USUAL_WEEK, hours
        self._units: set[str] = set()

    def as_work(self, values: Sequence[Ratio | Span | None], unit: str | None) -> Sequence[Ratio | Span | None]:
        """Lengths of work, of which the plain numbers are in `unit`, with their days and weeks in working time."""
        # Equal cells share one value, and hashing its fractions would be slow.
        distinct = dict(zip(map(id, values), values, strict=True))
        work = {key: value and self._one(value, unit) for key, value in distinct.items()}
        return list(map(work.__getitem__, map(id, values)))

    def _one(self, value: Ratio | Span, unit: str | None) -> Ratio | Span:
        if not isinstance(value, Span) and unit not in LONG_UNITS:
            return value
        span = value if isinstance(value, Span) else Span.of(Fraction(*value), str(unit))
        if not (span.days or span.weeks):
            return value
        self._units |= {name for name, amount in zip(LONG_UNITS, (span.days, span.weeks), strict=True) if amount}
        if self._hours is None:
            return value
        rest = span.seconds - span.days * UNIT_SECONDS["days"] - span.weeks * UNIT_SECONDS["weeks"]
        return Span(rest + (span.days + span.weeks * len(self._shift_hours)) * self._hours * _HOUR, span.unit)

    def tell(self, table: Table) -> None:
        if self._hours is not None:
            week = f", and a week {len(self._shift_hours)} days" * ("weeks" in self._units)
            effect = f"A day of work has {plain(self._hours):g} hours{week}."
            table.notes.append(effect if self._units else "--day-length changed nothing: no work is given in days.")
            return
        usual, is_short_week = mode(self._shift_hours), "weeks" in self._units and len(self._shift_hours) < 7
        if self._units and (usual < 24 or is_short_week):
            spelt = str(usual) if usual.denominator == 1 else f"{int(usual)}:{int(usual % 1 * 60):02}"
            table.warnings.append(
                f"Work is given in {' and '.join(sorted(self._units))}, and each day counts as 24 hours of work, not "
                f"as one working day. For working days give --day-length {spelt}; for 24 hours, --day-length 24."
            )
