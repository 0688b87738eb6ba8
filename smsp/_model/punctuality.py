"""How late a schedule's jobs are, whatever the objective. For summaries, saved files and charts."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers, plain
from smsp._model.timetable import ends_of
from smsp._model.types import Number


class Punctuality(NamedTuple):
    """`total` and `worst` count only the late jobs, in real time. `worst_job` is None if there are none."""

    late_jobs: int
    total: Number
    worst: Number
    worst_job: str | None


def lateness_of(instance: Instance, starts: Numbers) -> Numbers | None:
    """Each job's end less its due date, where it has both. None if no job has a due date."""
    due = instance._exact.due_date
    if due is None or not due.present.any():
        return None
    ends = ends_of(instance, starts)
    ticks = math.lcm(ends.denominator, due.denominator)
    return Numbers.fitted(ends.addable(ticks) - due.addable(ticks), ticks, due.present & starts.present)


def punctuality_of(instance: Instance, starts: Numbers) -> Punctuality | None:
    if (lateness := lateness_of(instance, starts)) is None:
        return None
    delays = lateness.numerators[lateness.numerators > 0].tolist()
    total, worst = (plain(Fraction(delay, lateness.denominator)) for delay in (sum(delays), max(delays, default=0)))
    return Punctuality(len(delays), total, worst, instance.names[lateness.numerators.argmax()] if delays else None)
