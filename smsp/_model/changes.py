"""How a schedule differs from an earlier plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.punctuality import lateness_of
from smsp._model.result import Changes
from smsp._model.timetable import running_order, shown_times
from smsp._model.types import Flags


class Baseline(NamedTuple):
    """The plan's times by job, and the names in it that the instance lacks. The rest is as in the plan."""

    starts: Numbers
    ends: Numbers
    done: tuple[str, ...]
    dropped: tuple[str, ...]
    skipped: tuple[str, ...] = ()
    done_ends: Mapping[str, Fraction] | None = None

    def changes(self, instance: Instance, starts: Numbers) -> Changes:
        order = running_order(instance, starts)
        everyone = np.append(order, np.flatnonzero(~starts.present))
        was_skipped = np.fromiter(map(set(self.skipped).__contains__, instance.names), bool, len(instance))

        def named(chosen: Flags) -> tuple[str, ...]:
            return tuple(instance.names[job] for job in everyone[chosen[everyone]].tolist())

        moved = self.starts.differs_from(starts)
        old_starts = dict(zip(named(moved), shown_times(instance, self.starts, order[moved[order]]), strict=True))
        late = named(self._became_late(instance, starts))
        new = named(~self.starts.present & ~was_skipped)
        changes = Changes(tuple(old_starts), new, self.done, self.dropped, late, old_starts)
        if instance._exact.skip_cost is not None or self.skipped:
            changes.skipped = named(~starts.present & ~was_skipped)
            changes.accepted = named(starts.present & was_skipped)
        if self.done_ends:
            changes.done_ends = {name: instance._shown_time(end) for name, end in self.done_ends.items()}
        return changes

    def _became_late(self, instance: Instance, starts: Numbers) -> Flags:
        due, lateness = instance._exact.due_date, lateness_of(instance, starts)
        if due is None or lateness is None:
            return np.zeros(len(instance), dtype=bool)
        ticks = math.lcm(due.denominator, self.ends.denominator)
        return np.asarray(self.ends.present & (self.ends.over(ticks) <= due.over(ticks)) & (lateness.numerators > 0))
