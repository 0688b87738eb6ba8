"""The label search along the graph of neighbours."""

from __future__ import annotations

from contextlib import ExitStack

from smsp._engine.params import LabelParams
from smsp._labels.graph_guides import BYTES_PER_HEAD, BYTES_PER_PENALTY, neighbour_guide
from smsp._labels.guide import Guide
from smsp._lagrangian.loop import Dual
from smsp._neighbours.graph import NeighbourGraph


class NeighbourGuides(ExitStack):
    """Makes a new guide whenever more labels call for a finer one. Closing it frees the guide."""

    def __init__(self, dual: Dual, graph: NeighbourGraph) -> None:
        super().__init__()
        self._dual, self._graph = dual, graph
        self._guide: Guide | None = None
        self._periods = 0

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
        dual.fix(graph)
        self.enter_context(dual.run.budget.holding(BYTES_PER_HEAD * graph.size + BYTES_PER_PENALTY * periods * jobs))
        self.callback(setattr, self, "_guide", None)
        self._guide, self._periods = neighbour_guide(graph, dual.multipliers, periods), periods
        return self._guide
