"""Looks for incumbents beside a proof, which with setups they mostly decide."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual
from smsp._model.types import Floats
from smsp._problem.timing import NO_WAITING
from smsp._setups.folding import least_setups
from smsp._setups.graph import SetupGraph
from smsp._setups.guide import BYTES_PER_NODE, Guide, guide_from
from smsp._setups.sets import MAX_JOBS, search_orders

_FIRST_WIDTH_PER_JOB, _WIDENING = 8, 3
# From this width on, a beam gains more from other multipliers than from more width. They move by a share of the gap.
_WIDE, _SLOW_WIDENING, _NOISE = 10_000, 1.15, 0.5
# The scout's share of the work is this many times the relative gap, as a wide gap makes a proof unlikely.
_SHARE_PER_GAP, _MOST_SHARE = 4.0, 0.9
# So does a round that closes less than this share of the gap.
_STALLED_GAIN, _SHARE_PER_STALLED_GAP = 0.04, 60.0
_SPARE_MEMORY = 10
_KICKS_PER_LABEL = 0.004
# What a beam's step costs, against all that a round of the proof spends on an arc.
_ARCS_PER_EXTENSION = 0.06


class Scout:
    """Runs ever wider beams along the relaxation, and local search from the best schedule."""

    def __init__(self, dual: Dual) -> None:
        self._dual, self._run, self._improver = dual, dual.run, Improver(dual.run)
        self._guide: Guide | None = None
        self._rows: SetupGraph | None = None
        self._multipliers, self._rng = dual.multipliers, np.random.default_rng(dual.run.seed)
        self._width = _FIRST_WIDTH_PER_JOB * len(dual.run.problem)
        self._own_work = self._other_work = 0.0
        self._bound = self._rounds = 0

    def follow(self, rows: SetupGraph) -> None:
        """Takes a new guide, and searches. `rows` must have just been fixed at the best multipliers, and stays so."""
        dual = self._dual
        if dual.settled:
            return
        ceiling = dual.ceiling
        self._improver.repair(rows.counts, rows.starts)
        self._multipliers = dual.multipliers
        self._take_guide(rows, dual.multipliers)
        self._search()
        if dual.ceiling < ceiling and not dual.settled:
            dual.fix(rows)

    def borrow(self, rows: SetupGraph) -> None:
        """Lets the scout vary its guide. It leaves `rows` under any multipliers."""
        if _SPARE_MEMORY * SetupGraph.bytes_needed(rows.problem) < self._run.budget.memory_left:
            self._rows = rows

    def keep_pace(self, graph_size: int) -> None:
        """Before a round of the proof on a graph of this size, searches until it has had its share of the work."""
        run = self._run
        self._other_work += graph_size
        is_stalled, self._bound = run.lower - self._bound < _STALLED_GAIN * (run.upper - run.lower), run.lower
        per_gap = _SHARE_PER_STALLED_GAP if is_stalled and self._rounds > 1 else _SHARE_PER_GAP
        self._rounds += 1
        while not run.closed:
            share = min(per_gap * (run.upper - run.lower) / run.upper, _MOST_SHARE)
            if self._own_work >= share * (self._own_work + self._other_work):
                return
            self._vary_guide()
            self._search()

    def _take_guide(self, rows: SetupGraph, multipliers: Floats) -> None:
        problem = self._run.problem
        if NO_WAITING.applies(problem) and len(problem) <= MAX_JOBS:
            with suppress(MemoryError), self._run.budget.holding(BYTES_PER_NODE * len(problem) * problem.horizon):
                self._guide = guide_from(rows, multipliers)

    def _vary_guide(self) -> None:
        run, rows = self._run, self._rows
        if rows is not None and self._guide is not None and self._width >= _WIDE:
            spread = _NOISE * (run.upper - run.lower) / len(run.problem)
            multipliers = self._multipliers + self._rng.normal(0, spread, len(run.problem))
            rows.shortest_path(multipliers)
            rows.fix(self._dual.limit(multipliers))
            self._take_guide(rows, multipliers)

    def _search(self) -> None:
        run, problem = self._run, self._run.problem
        assert problem.setups is not None
        if self._guide is not None and not run.closed:
            try:
                least = least_setups(problem.setups)
                order, _, _ = search_orders(problem, run.budget, run.ceiling, self._width, least, self._guide)
            except MemoryError:
                order = self._guide = None
            if order is not None:
                self._improver.polish(problem.earliest_starts(order), order)
        self._improver.iterate(int(_KICKS_PER_LABEL * self._width))
        self._own_work += _ARCS_PER_EXTENSION * self._width * len(problem) ** 2
        self._width = int(self._width * (_WIDENING if self._width < _WIDE else _SLOW_WIDENING))
        run.checkpoint()
