"""Says which forbidden changeovers leave no schedule."""

from __future__ import annotations

import numpy as np

from smsp._model.instance import Instance
from smsp._model.types import Flags

_MOST_CHANGES_SHOWN = 8


def blame_changes(instance: Instance, at_fault: Flags) -> tuple[tuple[str, ...], str]:
    """The families in these changes, which are as `Changeovers.forbidden_by_kind`, and a sentence about them."""
    assert instance._changeovers is not None
    first_jobs = np.unique(instance._changeovers.group, return_index=True)[1]
    labels = [instance._label_of(job) for job in first_jobs.tolist()]
    is_named = at_fault.any(axis=0) | at_fault[:-1].any(axis=1)
    sources = [*labels, f"{instance.set_up_for} at the start" if instance.set_up_for else "the start"]
    pairs = np.argwhere(at_fault)
    shown = [f"{sources[source]} to {labels[target]}" for source, target in pairs[:_MOST_CHANGES_SHOWN].tolist()]
    shown += [f"{len(pairs) - len(shown):,} more"] * (len(pairs) > len(shown))
    limits = (instance._exact.deadline, instance._exact.fixed_start, instance._machine.end)
    order = "No order that keeps the time limits" if any(limit is not None for limit in limits) else "No order"
    families = tuple(labels[family] for family in np.flatnonzero(is_named).tolist())
    return families, f"{order} avoids these forbidden changeovers: {', '.join(shown)}."
