"""The label search along the graphs of the exact solver."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import islice

import numpy as np

from smsp._dominance.rules import PATH_PROOFS
from smsp._engine.params import AscentParams, LabelParams
from smsp._engine.steps import Steps
from smsp._labels.graph_guides import (
    BYTES_PER_HEAD,
    BYTES_PER_PATH_NODE,
    BYTES_PER_PENALTY,
    PathGraph,
    neighbour_guide,
    proving_guide,
)
from smsp._labels.guide import Guide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.ascent import while_it_pays
from smsp._lagrangian.bundle import Bundle
from smsp._lagrangian.loop import Dual, ascend
from smsp._neighbours.graph import NeighbourGraph


class NeighbourGuides(ExitStack):
    """Makes a new guide whenever more labels call for a finer one. Closing it frees the guide.

    `graph` must have just been fixed.
    """

    def __init__(self, dual: Dual, graph: NeighbourGraph) -> None:
        super().__init__()
        self._dual, self._graph = dual, graph
        self._guide: Guide | None = None
        self._periods = 0
        self._fixed_for: float = dual.run.upper
        self._ascent: Iterator[int] | None = None

    def ascend_before(self, work: float) -> Steps:
        """Gives the multipliers a share of the `work` of the next pass, as a few percent of the gap halve that."""
        dual, graph, bound = self._dual, self._graph, self._dual.bound
        iterations = int(work / (AscentParams.label_work_per_node * graph.size + 1))
        if iterations < AscentParams.least_between_passes:
            return
        if self._fixed_for > dual.run.upper:
            dual.fix(graph)
        if self._ascent is None:
            rule = Bundle(np.ones(len(graph.problem)), AscentParams.first_step_between_passes)
            patience = AscentParams.between_passes
            self._ascent = while_it_pays(dual, ascend(dual, graph, rule, patience.most, None), patience)
        # Before the loop, as an ascent can end after a pass without yielding.
        self._fixed_for = math.inf
        for _ in islice(self._ascent, iterations):
            yield None
        if dual.bound > bound:
            self.close()

    def __call__(self, labels: int) -> Guide:
        dual, graph, jobs = self._dual, self._graph, len(self._graph.problem)
        periods = max(
            LabelParams.periods_per_label_and_node * labels // (graph.size + 1),
            int(LabelParams.least_periods_per_job * jobs) + 1,
        )
        periods = min(periods, LabelParams.most_periods_per_job * jobs, graph.horizon + 1)
        if self._guide is not None and periods <= 1.5 * self._periods:
            return self._guide
        self.close()
        if dual.run.upper < self._fixed_for:
            dual.fix(graph)
            self._fixed_for = dual.run.upper
        self.enter_context(dual.run.budget.holding(BYTES_PER_HEAD * graph.size + BYTES_PER_PENALTY * periods * jobs))
        self.callback(setattr, self, "_guide", None)
        self._guide, self._periods = neighbour_guide(dual, graph, periods), periods
        return self._guide


class PathProofs:
    """Passes of labels between the rounds of sublimation. Each round's better multipliers make them narrower."""

    def __init__(self, dual: Dual) -> None:
        self._dual, self._began, self._work, self._bound = dual, dual.run.budget.own_work, 0, 0.0
        # Labels keep every lag, and a graph only a few. So they are likely to be the proof.
        self._has_lags = dual.run.problem.lags is not None

    def follow(self, graph: PathGraph) -> Steps:
        """`graph` must have just been fixed, and is so again afterwards."""
        run, budget, work_before = self._dual.run, self._dual.run.budget, self._dual.run.budget.own_work
        graph_work = work_before - self._began - self._work
        is_slow = self._dual.bound - self._bound < LabelParams.slow_round * (run.upper - self._bound)
        self._bound = self._dual.bound
        if run.closed or not (is_slow or self._has_lags) or not PATH_PROOFS.applies(run.problem):
            return
        if graph_work < max(LabelParams.graph_work_before_proofs, self._work / LabelParams.likely_share):
            return
        with suppress(MemoryError), budget.holding(BYTES_PER_PATH_NODE * len(run.problem) * run.problem.horizon):
            guide = proving_guide(self._dual, graph)
            labels = LabelSearch(run, lambda _: guide)
            while not (run.closed or labels.is_exhausted) and labels.next_work <= self._share(labels) * graph_work:
                yield from labels.widen()
        if not run.closed:
            self._dual.fix(graph)
        self._work += budget.own_work - work_before

    def _share(self, labels: LabelSearch) -> float:
        if labels.is_near:
            return LabelParams.near_share
        is_likely = self._has_lags or labels.passes_to_go <= LabelParams.most_passes_to_go
        return LabelParams.likely_share if is_likely else LabelParams.trial_share
