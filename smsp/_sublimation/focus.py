"""Where in time a round of splitting spends its new nodes."""

from __future__ import annotations

import numpy as np

from smsp._engine.params import SublimationParams
from smsp._lagrangian.loop import Dual
from smsp._model.types import Floats
from smsp._sublimation.graph import Graph


def even_shares(graph: Graph) -> Floats:
    return np.full(graph.last_end + 1, 1 / (graph.last_end + 1))


def shares_by_gap(dual: Dual, graph: Graph) -> Floats:
    """Follows the incumbent, and finds where the graph's paths gain on it. `graph` must have just been fixed.

    Elsewhere the relaxation is already tight, however many paths tie there.
    """
    problem, starts, even = dual.run.problem, dual.run.starts, even_shares(graph)
    if starts is None:
        return even
    order = dual.run.order
    ends = (starts + problem.duration)[order]
    lengths = problem.costs(order, starts[order]) + dual.multipliers[order]
    if graph.precedence_prices is not None:
        lengths += graph.precedence_prices.at(order, starts[order], ends)
    if problem.setups is not None:
        lengths += problem.setups.rate * problem.setups_along(order)
    excess = np.cumsum(lengths) + graph.onward()[ends] - dual.multipliers.sum() - dual.bound
    gap = dual.run.upper - dual.bound
    reached = np.maximum.accumulate(np.where(excess <= gap, np.maximum(excess, 0), 0))
    times, mean = np.arange(len(even)), problem.duration.mean()
    ends, reached = np.append(0, ends), np.append(0, reached)
    gains = np.interp(times + SublimationParams.durations_before * mean, ends, reached) - np.interp(
        times - SublimationParams.durations_after * mean, ends, reached, left=0
    )
    share = SublimationParams.even_share
    return share * even + (1 - share) * gains / gains.sum() if gains.any() else even
