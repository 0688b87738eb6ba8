"""Looks for incumbents beside the rounds of a proof, which they often decide."""

from __future__ import annotations

import math
from contextlib import suppress

from smsp._engine.chooser import doubt
from smsp._engine.params import LabelParams
from smsp._engine.steps import Steps
from smsp._heuristics.improver import Improver
from smsp._labels.graph_guides import BYTES_PER_PATH_NODE, PathGraph, path_guide
from smsp._labels.partners import Partners
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual


class Beams:
    """A beam along each graph that the proof reaches, as wide as the beams' share of the work allows."""

    def __init__(self, dual: Dual) -> None:
        run = self._run = dual.run
        self._dual, self._labels, self._improver = dual, LabelSearch(run), Improver(run)
        self._began, self._work, self._work_per_width = run.budget.own_work, 0, math.inf
        # Whether the last beam dropped labels that looked better than the incumbent.
        self._relaxations, self._was_too_narrow = 0, True
        self._partners: Partners | None = None

    def follow(self, graph: PathGraph, *, is_new_relaxation: bool = False) -> Steps:
        """`graph` must have just been fixed. A new relaxation always gets a beam, and new partners."""
        run, budget = self._run, self._run.budget
        work_before, allowance = budget.own_work, self._allowance
        if run.closed or (allowance < 0 and not is_new_relaxation):
            return
        least = LabelParams.first_beam_per_job * len(run.problem)
        if is_new_relaxation:
            least *= LabelParams.beam_widening**self._relaxations
            self._relaxations += self._was_too_narrow
        width = int(max(min(allowance / self._work_per_width, self._labels.most_width), least))
        with suppress(MemoryError), budget.holding(BYTES_PER_PATH_NODE * len(run.problem) * run.problem.horizon):
            guide, self._partners = path_guide(self._dual, graph, None if is_new_relaxation else self._partners)
            self._was_too_narrow = (yield from self._labels.search(guide, width)) < run.upper
            self._work_per_width = (self._labels.work + 1) / width if self._was_too_narrow else math.inf
            if self._labels.order is not None:
                self._improver.polish(self._labels.order, width // LabelParams.width_per_kick)
        self._work += budget.own_work - work_before

    @property
    def _allowance(self) -> float:
        """The less likely a proof is, the more a better schedule is worth."""
        work = self._run.budget.own_work - self._began
        share = LabelParams.least_beam_share + doubt(self._run, work) * self._was_too_narrow
        return min(share, LabelParams.most_beam_share) * work - self._work
