"""Passes of the label search. One that has to drop labels is a beam search, and one that drops none is a proof."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from smsp._engine.params import ChooserParams, LabelParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo
from smsp._labels.guide import Guide, PreemptiveGuide
from smsp._labels.layers import Layers
from smsp._labels.pruning import Pruning
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget

# For each label of the width, besides two sets of jobs: the label, the successors being filtered, and the trail.
_BYTES_PER_WIDTH = 750


class Found(NamedTuple):
    """The best order within the ceiling, if any was found, its cost, and a bound on all that cost less."""

    order: Ints | None
    cost: int
    bound: float


class _Cut(NamedTuple):
    """Only the schedules that have done this job among their first `depth`, or only the others."""

    depth: int
    job: int
    is_done: bool


class _Part(NamedTuple):
    bound: float
    cuts: tuple[_Cut, ...]


def _most_undecided(problem: Problem, sets: NDArray[np.uint64]) -> int | None:
    """Of the jobs that about half of the sets hold, the first released. It is likely to part many layers."""
    share = np.unpackbits(sets.astype("<u8").view(np.uint8), axis=1, count=len(problem), bitorder="little").mean(axis=0)
    balance = np.minimum(share, 1 - share)
    jobs = np.flatnonzero(balance >= LabelParams.even_enough * balance.max())
    return int(jobs[problem.release[jobs].argmin()]) if balance.any() else None


def _run_pass(layers: Layers, budget: Budget, advance: Callable[[], object]) -> Steps:
    """`advance` makes the next layer, and may return True to give up."""
    next_pause = budget.work + ChooserParams.shortest_turn
    while not (layers.is_over or advance()):
        # A narrow layer takes less time than the chooser's look at it.
        if budget.work > next_pause:
            yield None
            pause = ChooserParams.pause_share * budget.own_work
            next_pause = budget.work + int(min(max(pause, ChooserParams.shortest_turn), ChooserParams.longest_pause))


def search_alone(pruning: Pruning, guide: Guide, budget: Budget, ceiling: int, *widths: int) -> StepsTo[Found]:
    """For a small problem that has no run of its own. Each pass prunes by the best order of those before it."""
    order, cost, bound = None, ceiling + 1, -math.inf
    for width in widths:
        layers, margin = Layers(pruning, guide, budget), guide.margin(cost)
        budget.count(4 * Work.python_step)
        yield from _run_pass(layers, budget, partial(layers.advance, cost - 1 + margin, width))
        if layers.cheapest and layers.cheapest.cost < cost:
            order, cost, _ = layers.cheapest
        bound = max(bound, min(cost, layers.dropped - guide.margin(cost)))
        if bound >= cost:
            break
    return Found(order, cost, bound)


class LabelSearch:
    """Passes of growing width. `guide_for(labels)` makes a guide that is worth a pass of so many labels."""

    def __init__(self, run: Run, guide_for: Callable[[int], Guide] | None = None) -> None:
        self._run, self._pruning = run, Pruning(run.problem)
        self._guide_for = guide_for or (lambda _: PreemptiveGuide(run.problem))
        self.width, self._spare_labels = LabelParams.first_width, 0
        # Of the last pass.
        self.count, self.work = 0, 0
        self.order: Ints | None = None
        # The best bound from labels alone, and what the last pass added to it.
        self._bound, self._gain = float(run.lower), 0.0
        self.is_exhausted = False

    @property
    def next_count(self) -> int:
        """About how many labels the next pass will make."""
        return int(LabelParams.growth * self.count) or self.width * len(self._run.problem) // 2

    @property
    def next_work(self) -> float:
        return LabelParams.growth * self.work

    @property
    def passes_to_go(self) -> float:
        """Until the proof, as each pass gains about as much as the one before."""
        return (self._run.upper - self._bound) / self._gain if self._gain > 0 else math.inf

    @property
    def is_promising(self) -> bool:
        """Whether the next pass is likely to gain more than any other way on."""
        is_worth_it = self.width <= LabelParams.cheap_width or self.passes_to_go <= LabelParams.most_passes_to_go
        return is_worth_it and not (self.is_exhausted or self.is_stalled)

    @property
    def is_stalled(self) -> bool:
        has_told = self.width > LabelParams.widening * LabelParams.telling_width
        return has_told and self.passes_to_go > LabelParams.stalled_passes

    @property
    def is_near(self) -> bool:
        return self.passes_to_go < LabelParams.near_passes

    @property
    def most_width(self) -> float:
        problem = self._run.problem
        leaders = 0 if problem.lags is None else len(problem.lags.leaders)
        return self._run.budget.memory_left / (_BYTES_PER_WIDTH + len(problem) / 4 + 16 * leaders)

    def passes(self) -> Steps:
        """Until the run is closed. Raises MemoryError after the widest pass that the memory holds."""
        while not self._run.closed:
            if self.is_exhausted:
                raise MemoryError
            yield self.next_work
            yield from self.widen()

    def widen(self) -> Steps:
        """Runs the next pass, if need be at the greatest width that the memory holds."""
        run, upper = self._run, self._run.upper
        try:
            guide = self._guide_for(self.next_count)
            if run.closed:
                return
            most = self.most_width
            self.is_exhausted = most < self.width
            burst = int(min(LabelParams.layer_share * self._spare_labels, most))
            bound = yield from self.search(guide, int(max(min(self.width, most), 1)), burst, self._spare_labels)
        except MemoryError:
            self.is_exhausted = True
            return
        self._gain, self._bound = bound - self._bound, max(bound, self._bound)
        spare = LabelParams.spare_when_near if run.upper == upper and self.is_near else LabelParams.spare
        self._spare_labels = spare * self.count * (self.width > LabelParams.telling_width)
        self.width *= LabelParams.widening

    def search(self, guide: Guide, width: int, burst: int = 0, spare_labels: int = 0) -> StepsTo[float]:
        """Closes the run if the guide proves and no layer passes `width`. Returns a bound on the labels dropped.

        Layers may be as wide as `burst` until one passes that, or all together pass `spare_labels`.
        """
        run, layers, margin = self._run, self._layers(guide), guide.margin(self._run.ceiling)

        def advance() -> None:
            # The further the bound has passed that of the last pass, the fewer labels lie ahead.
            progress = (run.upper - self._bound) / max(run.upper - layers.least, 1)
            spare = spare_labels * min(max(progress, 1), LabelParams.most_spare_for_progress)
            may_burst = layers.total < spare and layers.dropped == math.inf
            layers.advance(run.ceiling + margin if guide.proves else math.inf, max(width, burst * may_burst))
            if guide.proves and not layers.is_over:
                complete = layers.cheapest.cost if layers.cheapest else math.inf
                run.raise_bound(min(min(layers.least, layers.dropped) - margin, complete))

        work_before = run.budget.own_work
        yield from _run_pass(layers, run.budget, advance)
        self._offer_cheapest(layers)
        self.count, self.work = layers.total, run.budget.own_work - work_before
        self.is_exhausted |= layers.dropped == math.inf
        if guide.proves:
            run.raise_bound(layers.dropped - margin)
        return layers.dropped - margin

    def search_in_parts(self, width: int | None = None) -> Steps:
        """Goes on where no wider pass fits the memory: the part of least bound is cut in two, until none is left."""
        yield None
        run, parts, least_width = self._run, [_Part(self._bound, ())], 1
        guide = None if run.closed else self._guide_for(self.next_count)
        while guide is not None and parts and not run.closed:
            part = heapq.heappop(parts)
            if part.bound <= run.ceiling:
                tried = max(width or int(min(self.most_width, self.width)), least_width)
                halves = yield from self._halves(guide, part, tried)
                least_width = 2 * tried if len(halves) == 1 else least_width
                for half in halves:
                    heapq.heappush(parts, half)
            run.raise_bound(parts[0].bound if parts else math.inf)
            yield None

    def _halves(self, guide: Guide, part: _Part, width: int) -> StepsTo[list[_Part]]:
        """Searches the part, and cuts it just before the layer that drops the least bound, if any does.

        It stays whole where all the labels there have one set of jobs.
        """
        run, layers, margin = self._run, self._layers(guide), guide.margin(self._run.ceiling)
        depth, sets = 0, layers.some_sets(1)

        def advance() -> None:
            nonlocal depth, sets
            for cut in part.cuts:
                if layers.depth == cut.depth or (0 < layers.depth < cut.depth and not cut.is_done):
                    layers.keep_only(cut.job, cut.is_done)
            if layers.count:
                dropped, sample = layers.dropped, layers.some_sets(LabelParams.sampled_sets)
                layers.advance(min(run.ceiling + margin, dropped), width)
                if layers.dropped < dropped:
                    depth, sets = layers.depth - 1, sample

        yield from _run_pass(layers, run.budget, advance)
        self._offer_cheapest(layers)
        if layers.dropped == math.inf:
            return []
        bound, job = max(layers.dropped - margin, part.bound), _most_undecided(run.problem, sets)
        if job is None:
            return [part._replace(bound=bound)]
        return [_Part(bound, (*part.cuts, _Cut(depth, job, is_done))) for is_done in (False, True)]

    def _layers(self, guide: Guide) -> Layers:
        run = self._run
        return Layers(self._pruning, guide, run.budget, run.lower if run.problem.bottleneck else 0)

    def _offer_cheapest(self, layers: Layers) -> None:
        self.order = None
        if (found := layers.cheapest) is not None:
            run, self.order = self._run, found.order
            run.offer_found(found.cost, found.starts(run.problem, run.budget), found.order)
