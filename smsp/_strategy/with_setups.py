"""The exact solver's stages where there are setups."""

from __future__ import annotations

from collections import deque
from contextlib import suppress

import numpy as np

from smsp._engine.chooser import Competitor, share_work
from smsp._engine.params import AscentParams, GraphParams, MemoryParams, Patience
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._labels.beams import Beams
from smsp._lagrangian.ascent import ascend_pairs
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.survivors import record_survivors
from smsp._model.types import Ints
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._setups.memories import BYTES_PER_ROW_AND_JOB, MEMORIES, more_neighbours, with_memories
from smsp._strategy.branching import BRANCHING, JUMPS, WindowBranching
from smsp._strategy.graph_labels import PathProofs
from smsp._sublimation.graph import Graph
from smsp._sublimation.rounds import sublimate


def close_with_setups(dual: Dual) -> Steps:
    """Where costs jump, a mix of paths can make a part of a job late. Only a branch ends that quickly."""
    run, beams = dual.run, Beams(dual)
    relaxation = _Relaxation(dual, beams)
    try:
        yield from relaxation.ascend()
        if _memories_pay(run):
            with suppress(MemoryError):
                yield from relaxation.forbid_cycles()
        dual.fix(relaxation.rows)
    finally:
        record_survivors(run, relaxation.rows)
    if run.closed:
        return
    run.enter("dp")
    steps = _split(dual, relaxation.rows, beams)
    if run.problem.traits & JUMPS and BRANCHING.applies(run.problem):
        tree = WindowBranching(dual, relaxation.rows)
        share = min(run.open_share / GraphParams.gap_for_branching, 1) ** 2
        # Each counts as begun, so that neither waits for the other.
        both = [Competitor(steps, work=1), Competitor(tree.steps(), share, outlook=tree.outlook, work=1)]
        steps = share_work(run, both)
    # With no branching, the rows are freed once they are linked.
    del relaxation
    yield from steps


def _memories_pay(run: Run) -> bool:
    """Where setups only take time, cycles explain less of the gap, and sublimation is quicker on the plain graph.

    But no rule keeps jobs with lags from circling.
    """
    has_cycles = _setups_cost(run) or run.problem.lags is not None
    return has_cycles and MEMORIES.applies(run.problem) and run.open_share > MemoryParams.first_gap


def _setups_cost(run: Run) -> bool:
    return run.problem.setups is not None and run.problem.setups.rate > 0


def _most_rows(run: Run) -> float:
    is_split_sooner = not _setups_cost(run) and run.open_share < MemoryParams.gap_for_splitting
    return MemoryParams.few_rows_per_job if is_split_sooner else MemoryParams.most_rows_per_job


class _Relaxation:
    def __init__(self, dual: Dual, beams: Beams) -> None:
        self._dual, self._beams = dual, beams
        self.rows = SetupGraph(dual.run.problem, dual.run.budget)
        # Of the last shortest paths.
        self._orders: deque[Ints] = deque(maxlen=MemoryParams.paths)

    def ascend(self) -> Steps:
        run = self._dual.run
        for stage, patience in enumerate(GraphParams.with_setups):
            if stage > 1 and run.open_share < GraphParams.wide_gap:
                break
            is_priced = stage > 0 and run.problem.precedences is not None
            yield from self._ascend(AscentParams.with_precedences if is_priced else patience, is_priced=is_priced)
            yield from self._beams.follow(self.rows, is_new_relaxation=True)

    def forbid_cycles(self) -> Steps:
        """Each round gives the paths longer memories, for as long as that pays."""
        dual, run, plain = self._dual, self._dual.run, self.rows.network
        jobs, gap = len(run.problem), np.inf
        neighbours = np.zeros((jobs, jobs), dtype=bool)
        while run.open_share > MemoryParams.last_gap and run.upper - dual.bound < (1 - MemoryParams.least_gain) * gap:
            gap, rows, remains = run.upper - dual.bound, np.bincount(self.rows.network.job), self.rows.remains()
            with run.budget.holding(BYTES_PER_ROW_AND_JOB * int(rows.sum()) * jobs):
                known, plain = neighbours, remains.of(plain)
                neighbours = more_neighbours(plain, known, rows, self._orders, run.budget)
                if (neighbours == known).all() or rows.mean() > _most_rows(run):
                    return
                self.rows = self.rows.remade(remains._replace(network=with_memories(plain, neighbours, run.budget)))
            dual.fix(self.rows)
            yield from self._ascend(MemoryParams.patience, is_priced=True)
            yield from self._beams.follow(self.rows)

    def _ascend(self, patience: Patience, *, is_priced: bool) -> Steps:
        for _ in ascend_pairs(self._dual, self.rows, patience, prices_precedences=is_priced):
            self._orders.append(self.rows.order())
            yield None


def _split(dual: Dual, rows: SetupGraph, beams: Beams) -> Steps:
    yield None
    proofs = PathProofs(dual)

    def search(graph: Graph) -> Steps:
        upper = dual.run.upper
        yield from beams.follow(graph)
        if dual.run.upper == upper:
            yield from proofs.follow(graph)

    dual.fix(rows)
    if not dual.run.closed:
        rounds = sublimate(dual, link(rows, dual.limit()), search)
        del rows
        yield from rounds
