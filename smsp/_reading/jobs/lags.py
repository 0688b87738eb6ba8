"""Warns of lags that have no effect, or that may stand on the wrong row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from smsp._model.instance import Instance
from smsp._reading.cells.headers import SURE, Vocabulary
from smsp._reading.cells.table import Column, Table, listing, show
from smsp._reading.jobs.fields import choose
from smsp._reading.jobs.predecessors import Awaited
from smsp._reading.options import ReadOptions


def about_lags(
    instance: Instance, table: Table, columns: Mapping[str, Column], awaited: Sequence[Awaited], options: ReadOptions
) -> Iterator[str]:
    # In what a replan has saved, the predecessors that are done have gone.
    if (lags := instance._exact.lag) is None or table.is_saved:
        return
    column, waiting = columns["lag"], np.flatnonzero(lags.numerators)
    pairs = np.empty((0, 2), dtype=np.int64) if instance._precedences is None else instance._precedences
    if firsts := np.setdiff1d(waiting, [*pairs[:, 1].tolist(), *(each.job for each in awaited)]).tolist():
        yield (
            f"{table.title(column)} has no effect on {listing(show(instance.names[job]) for job in firsts)}, for want "
            "of predecessors; a lag goes on the row of the job that waits."
        )
        return
    match = Vocabulary.of_jobs(options.chosen_headers).match(column.header)
    if match and match.rank > SURE and np.isin(waiting, pairs[:, 0]).all():
        yield (
            f"{table.title(column)} is taken for the wait before the job on its row, and not after it; "
            f"{choose('lag', column.header)} confirms it."
        )
