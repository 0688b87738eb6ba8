"""The time-indexed model of Sousa and Wolsey (1992), with the machine as capacity rows or as a flow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smsp._cuts.network import NO_JOB, Network, listed_variables, moments, network_over
from smsp._cuts.passes import Passes
from smsp._milp.model import Formulation, Model, Names, Reduction
from smsp._milp.side_rows import Binaries, add_cuts, add_precedences
from smsp._model.types import Floats, Ints
from smsp._problem.problem import SKIPPED, Problem, Schedule
from smsp._runtime.budget import Budget

# Doubles add whole numbers exactly up to here.
_EXACT = 2.0**52


class _Costs(NamedTuple):
    """Of the variables or arcs, and of skipping each optional job. None is negative, and all leave out `constant`."""

    running: Ints
    skipping: Ints
    constant: int


class TimeIndexed(Formulation):
    """One binary for each job and start time, and one row that starts each job once or skips it."""

    legend = "x_j_t is 1 if job j starts at model time t."

    def _begin(self, problem: Problem, reduction: Reduction, job: Ints, start: Ints, slot: Ints, costs: _Costs) -> Ints:
        """States all but the machine, and returns the binaries. They come by start, as a solver may branch in order."""
        begin, end, indices = start, start + problem.duration[job], (job + 1, start, slot)[: 2 + problem.has_ties]
        if problem.has_ties:
            self.legend = "x_j_t_k is 1 if job j starts at model time t. Jobs that start together run by rising k."
            begin = start * (problem.slots.per_time + 1) + slot
            end = np.maximum(end * (problem.slots.per_time + 1), begin + 1)
        model = self.model = Model(costs.constant)
        order = np.argsort(begin, kind="stable")
        self._job_count, self._job, self._start = len(problem), job[order], start[order]
        names, columns = Names("x", tuple(index[order] for index in indices)), np.empty_like(order)
        columns[order] = self._columns = model.add_columns(names, costs.running[order], binary=True)
        once = model.add_rows(Names("once", (np.arange(len(problem)) + 1,)), "=", 1)
        model.add_entries(once[job], columns, 1)
        if len(optional := np.flatnonzero(problem.is_optional)):
            self.legend += " skip_j is 1 if job j does not run."
            model.add_entries(once[optional], model.add_columns(Names("skip", (optional + 1,)), costs.skipping), 1)
        if problem.precedences is not None:
            add_precedences(model, problem, Binaries(job, start, begin, end, indices, columns))
        if reduction.cuts.size:
            add_cuts(model, reduction.cuts, problem.duration, job, start, columns)
        return columns

    def decode(self, values: Floats) -> Schedule:
        chosen = values[self._columns] > 0.5
        starts = np.full(self._job_count, SKIPPED, dtype=np.int64)
        starts[self._job[chosen]] = self._start[chosen]
        return starts, self._job[chosen]


class Capacity(TimeIndexed):
    """At most one job holds the machine at each moment at which a job can start."""

    def __init__(self, problem: Problem, reduction: Reduction) -> None:
        job, start = listed_variables(problem, reduction.allowed)
        columns = self._begin(
            problem, reduction, job, start, problem.slots.first[job], _above_least(problem, job, start)
        )
        count, tail, head = moments(problem, job, start)
        rows = self.model.add_rows(Names("machine", (np.arange(count),)), "<", 1)
        spans = head - tail
        covered = np.arange(spans.sum()) + np.repeat(head - spans.cumsum(), spans)
        self.model.add_entries(rows[covered], np.repeat(columns, spans), 1)


class Flow(TimeIndexed):
    """One unit flows through time along jobs, idle arcs and setups.

    Without setups each row is a capacity row less the one before it, so the LP bound is the same, with three entries
    a column.
    """

    def __init__(self, problem: Problem, reduction: Reduction) -> None:
        network = reduction.neighbours or network_over(problem, reduction.allowed)
        costs = _arc_costs(problem, network, reduction.multipliers)
        add_arcs = self._add_neighbours if reduction.neighbours else self._add_starts
        columns = add_arcs(problem, reduction, network, costs)

        # The sink's row follows from the others.
        nodes, inner = np.arange(network.nodes - 1), network.head < network.nodes - 1
        rows = self.model.add_rows(Names("flow", (nodes,)), "=", (nodes == 0).astype(np.int64))
        self.model.add_entries(rows[network.tail], columns, 1)
        self.model.add_entries(rows[network.head[inner]], columns[inner], -1)

    def _add_starts(self, problem: Problem, reduction: Reduction, network: Network, costs: _Costs) -> Ints:
        """Each binary is an arc. Returns the column of each arc."""
        is_job, columns = network.variable != NO_JOB, np.empty_like(network.variable)
        job_arcs, others = np.flatnonzero(is_job)[np.argsort(network.variable[is_job])], np.flatnonzero(~is_job)
        variables = network.job, network.start, network.slot
        columns[job_arcs] = self._begin(problem, reduction, *variables, costs._replace(running=costs.running[job_arcs]))
        ends = (network.tail[others], network.head[others])
        names = Names("idle", ends[:1]) if problem.setups is None else Names("move", ends)
        columns[others] = self.model.add_columns(names, costs.running[others])
        return columns

    def _add_neighbours(self, problem: Problem, reduction: Reduction, network: Network, costs: _Costs) -> Ints:
        """Each binary is the sum of its arcs (Sourd, 2009). The LP then keeps what dominance has gained."""
        free, is_job = costs._replace(running=np.zeros_like(network.job)), network.variable != NO_JOB
        binaries = self._begin(problem, reduction, network.job, network.start, network.slot, free)
        columns = self.model.add_columns(Names("move", (network.tail, network.head)), costs.running)
        rows = self.model.add_rows(Names("sum", (np.arange(len(binaries)),)), "=", 0)
        self.model.add_entries(rows, binaries, 1)
        self.model.add_entries(rows[network.variable[is_job]], columns[is_job], -1)
        return columns


def _above_least(problem: Problem, job: Ints, start: Ints) -> _Costs:
    """Each job pays its least cost anyway. Without it the solver's numbers are smaller."""
    cost = problem.costs(job, start)
    least = np.full(len(problem), cost.max(initial=0))
    skipping = cost[:0] if problem.skip_cost is None else problem.skip_cost[problem.is_optional]
    least[problem.is_optional] = skipping
    np.minimum.at(least, job, cost)
    is_stated = problem.is_optional | (np.bincount(job, minlength=len(problem)) > 0)
    return _Costs(cost - least[job], skipping - least[problem.is_optional], int(least[is_stated].sum()))


def _arc_costs(problem: Problem, network: Network, multipliers: Floats | None) -> _Costs:
    """With multipliers, an arc costs what it adds to the shortest path to its head.

    The constant is then the Lagrangian bound, and the solver begins with nearly the best dual solution.
    """
    if multipliers is None or not network.has_every_job(problem):
        costs = _above_least(problem, network.job, network.start)
        return costs._replace(running=np.append(costs.running, 0)[network.variable] + network.setup_cost)
    prices = np.maximum(np.rint(multipliers), -problem.skip_cost_or_inf)
    lengths = np.append(problem.costs(network.job, network.start) + prices[network.job], 0)
    passes = Passes(network, problem.duration, Budget())
    shortest, _ = passes.shortest_path(lengths)
    distance, length = passes.distances(), lengths[network.variable] + network.setup_cost
    if not np.abs(prices).sum() + np.abs(length).max(initial=0) + 2 * np.abs(distance).max() < _EXACT:
        return _arc_costs(problem, network, None)
    skipping = (
        network.job[:0]
        if problem.skip_cost is None
        else (problem.skip_cost + prices.astype(np.int64))[problem.is_optional]
    )
    reduced = (length + distance[network.tail] - distance[network.head]).astype(np.int64)
    return _Costs(reduced, skipping, int(shortest - prices.sum()))
