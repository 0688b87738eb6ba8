"""The label search along the graph of neighbours."""

from __future__ import annotations

from contextlib import ExitStack

from smsp._dominance.rules import WSPT
from smsp._engine.params import LabelParams
from smsp._engine.steps import finish
from smsp._labels.graph_guides import BYTES_PER_HEAD, BYTES_PER_PENALTY, neighbour_guide
from smsp._labels.guide import Guide
from smsp._lagrangian.loop import Dual
from smsp._neighbours.graph import NeighbourGraph
from smsp._strategy.relaxing import ascend_neighbours


class NeighbourGuides(ExitStack):
    """Makes a new guide whenever more labels call for a finer one, or a much better incumbent for new multipliers.

    Closing it frees the guide.
    """

    def __init__(self, dual: Dual, graph: NeighbourGraph) -> None:
        super().__init__()
        self._dual, self._graph = dual, graph
        self._guide: Guide | None = None
        self._periods, self._ceiling = 0, dual.run.ceiling

    def __call__(self, labels: int) -> Guide:
        dual, graph, jobs = self._dual, self._graph, len(self._graph.problem)
        periods = max(
            LabelParams.periods_per_label_and_node * labels // (graph.size + 1),
            int(LabelParams.least_periods_per_job * jobs) + 1,
        )
        periods = min(periods, LabelParams.most_periods_per_job * jobs, graph.horizon + 1)
        if self._guide is not None and periods <= 1.5 * self._periods and not self._is_stale:
            return self._guide
        self.close()
        self.tune()
        self.enter_context(dual.run.budget.holding(BYTES_PER_HEAD * graph.size + BYTES_PER_PENALTY * periods * jobs))
        self.callback(setattr, self, "_guide", None)
        self._guide, self._periods = neighbour_guide(graph, dual.multipliers, periods), periods
        return self._guide

    @property
    def _is_stale(self) -> bool:
        """An ascent ends once its gains are small beside the gap, which a poor incumbent overstates."""
        run, bound = self._dual.run, self._dual.bound
        return not WSPT.applies(run.problem) and 2 * (run.ceiling - bound) < self._ceiling - bound

    def tune(self) -> None:
        """Leaves the graph fixed at the best multipliers."""
        if self._is_stale:
            self._ceiling = self._dual.run.ceiling
            finish(ascend_neighbours(self._dual, self._graph))
        else:
            self._dual.fix(self._graph)
