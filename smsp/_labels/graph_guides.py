"""Makes guides from the shortest paths of a graph that has just been fixed."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from smsp._engine.params import LabelParams
from smsp._labels.lagrangian import NeighbourGuide, PathGuide
from smsp._labels.partners import Partners, partners_in
from smsp._lagrangian.loop import Dual, Relaxation
from smsp._lagrangian.precedence_prices import PrecedencePrices
from smsp._model.types import Floats, Ints
from smsp._neighbours.graph import NeighbourGraph
from smsp._neighbours.heads import heads_of
from smsp._neighbours.lookahead import look_ahead
from smsp._problem.problem import Problem
from smsp._runtime.tables import infinities

# While a guide is made and used.
BYTES_PER_HEAD, BYTES_PER_PENALTY, BYTES_PER_PATH_NODE = 32, 40, 64


class NeighbourTables(NamedTuple):
    """A head is a job that may start at a time. Those of time t are `first[t]` up to `first[t + 1]`.

    Taking a period's penalties off the multipliers gives it multipliers of its own, and any give a valid bound. So a
    label costs, once complete, at least its cost - the multipliers of the jobs left + any of: the `plain` length of
    its next head; that head's `penalised` length + the penalties of the jobs left; its end's `onward` length + those.
    """

    penalties: Floats
    period: int
    first: NDArray[np.intc]
    job: NDArray[np.intc]
    plain: Floats
    penalised: Floats
    onward: Floats
    # The heads that may follow idle time.
    after_idle: Ints


def neighbour_guide(dual: Dual, graph: NeighbourGraph, periods: int) -> NeighbourGuide:
    multipliers, period = dual.multipliers, graph.horizon // periods + 1
    job, plain, first, after_idle, least = heads_of(graph, period)
    from_then_on = np.minimum.accumulate(least[::-1])[::-1]
    can_start = from_then_on < np.inf
    penalties = np.subtract(from_then_on, from_then_on[0], out=np.full_like(least, np.inf), where=can_start)
    np.minimum(penalties, dual.skip_penalties(), out=penalties)
    taken_off = np.where(can_start, penalties, 0)
    until = period * (can_start.sum(axis=0) * (taken_off > 0)).max(axis=1)
    penalised, onward = look_ahead(graph, multipliers - taken_off, until, period)
    tables = NeighbourTables(penalties, period, first, job, plain, penalised, onward, after_idle)
    return NeighbourGuide(graph, multipliers, tables)


class PathGraph(Relaxation, Protocol):
    @property
    def precedence_prices(self) -> PrecedencePrices | None: ...
    def paths(self) -> tuple[Floats, Floats]: ...
    def lengths_after(self, multipliers: Floats) -> Floats: ...


def path_guide(dual: Dual, graph: PathGraph, partners: Partners | None = None) -> tuple[PathGuide, Partners | None]:
    """For a beam. Also returns its partners, which take long to find and can serve the next guide."""
    problem, prices, (forward, backward) = dual.run.problem, graph.precedence_prices, graph.paths()
    dual.run.budget.count(40 * forward.size)
    period = forward.shape[1] // LabelParams.path_periods + 1
    penalties = _delay_penalties(dual, forward, backward, period) + _refunds(problem, prices, period)
    way_on = _ways_on(dual, backward, prices if problem.lags is None and problem.skip_cost is None else None)
    partners = partners or partners_in(dual.run, forward, backward, way_on)
    by_start = np.ascontiguousarray(way_on.T, dtype=np.float32)
    return PathGuide(
        problem, dual.multipliers, dual.run.ceiling, by_start, penalties, period, prices, partners
    ), partners


def proving_guide(dual: Dual, graph: PathGraph) -> PathGuide:
    """Each period has multipliers of its own, as in `NeighbourTables`. `graph` then needs fixing again."""
    problem, budget, (forward, after) = dual.run.problem, dual.run.budget, graph.paths()
    is_reached = (forward < np.inf) & (after < np.inf)
    period = int(np.flatnonzero(is_reached.any(axis=0)).max(initial=0)) // LabelParams.proving_periods + 1
    period -= period % (parts := min(period, LabelParams.refunds_per_period))
    penalties = _delay_penalties(dual, forward, after, period)
    for begin, row in zip(range(0, after.shape[1], period), penalties, strict=True):
        if is_reached[:, begin : begin + period].any():
            lengths = graph.lengths_after(dual.multipliers - np.where(row < np.inf, row, 0))
            after[:, begin : begin + period] = lengths[:, begin : begin + period]
            budget.count(5 * lengths.size)
    after[~is_reached] = np.inf
    way_on = np.ascontiguousarray(_ways_on(dual, after, None).T, dtype=np.float32)
    np.nextafter(way_on, -np.inf, out=way_on, where=way_on < np.inf)
    # Refunds change faster than penalties, and cost nothing to list.
    period //= parts
    penalties = penalties[np.arange(problem.horizon // period + 1) // parts]
    penalties += _refunds(problem, prices := graph.precedence_prices, period)
    budget.count(40 * way_on.size)
    return PathGuide(problem, dual.multipliers, dual.run.ceiling, way_on, penalties, period, prices, None, proves=True)


def _delay_penalties(dual: Dual, forward: Floats, backward: Floats, period: int) -> Floats:
    """By period and job, from the shortest path through each job and end."""
    run, times = dual.run, np.arange(0, forward.shape[1], period)
    least = np.empty((len(times), len(forward)))
    for job, duration in enumerate(run.problem.duration.tolist()):
        from_then_on = np.minimum.accumulate((forward[job] + backward[job])[::-1])[::-1]
        least[:, job] = from_then_on[np.minimum(times + duration, run.problem.horizon)]
        run.budget.check()
    never = np.broadcast_to(np.where(run.problem.is_optional, np.inf, 0), least.shape).copy()
    penalties: Floats = np.subtract(least, least[0], out=never, where=least[0] < np.inf)
    return np.minimum(penalties, dual.skip_penalties())


def _refunds(problem: Problem, prices: PrecedencePrices | None, period: int) -> Floats | float:
    return 0 if prices is None else prices.refunds(np.arange(0, problem.horizon + 1, period))


def _ways_on(dual: Dual, backward: Floats, prices: PrecedencePrices | None) -> Floats:
    """By job and start: the shortest path from there on, the job included."""
    problem, multipliers, budget = dual.run.problem, dual.multipliers, dual.run.budget
    way_on = infinities(backward.shape, budget)
    for job, duration in enumerate(problem.duration.tolist()):
        starts = np.flatnonzero(backward[job, duration:] < np.inf)
        way_on[job, starts] = problem.costs(job, starts) + multipliers[job] + backward[job, starts + duration]
        if prices is not None:
            way_on[job, starts] += prices.at(np.full(len(starts), job), starts)
        budget.check()
    return way_on
