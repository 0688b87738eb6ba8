"""Dynamic programming over sets of jobs, pruned by a guide. A pass of limited width is a beam search."""

from __future__ import annotations

import math
from collections.abc import Callable

from smsp._labels.expansion import Expansion
from smsp._labels.guide import Guide
from smsp._labels.layers import Layers
from smsp._lagrangian.loop import Dual
from smsp._problem.timing import best_starts

_FIRST_WIDTH, _WIDENING = 48, 8
# Each takes two bits of a key.
_MOST_CUTS = 12
# Often a few layers are far wider than the rest. So a pass keeps every label until it has some multiple of the last
# one's, which is larger if it is likely to be the proof. One layer may take a share of those.
_SPARE, _NEAR_SPARE, _LAYER_SHARE = 2, 10, 0.3
# For each label of the width, besides two sets of jobs: the label, the successors being sifted, and the trail.
_BYTES_PER_WIDTH = 700
# Narrower passes than the first tell nothing of the next. Up to the second, a pass is cheap beside any other way on.
_TELLING_WIDTH, _CHEAP_WIDTH = 300, 25_000
# With more passes to go than the last of these, the labels face ties that no width exhausts.
_NEAR_PASSES, _MOST_PASSES_TO_GO, _STALLED_PASSES = 2, 4, 50


class LabelSearch:
    """Passes of growing width. `guide_for(effort)` makes a guide that is worth so many labels."""

    def __init__(self, dual: Dual, guide_for: Callable[[int], Guide], expansion: type[Expansion] = Expansion) -> None:
        self._dual, self._run, self._guide_for = dual, dual.run, guide_for
        self._expansion = expansion(dual.run.problem)
        self._width, self._spare_labels = _FIRST_WIDTH, 0
        # The labels of the last pass.
        self.count = 0
        # The best bound from labels alone, and what the last pass added to it.
        self._bound, self._gain = max(dual.bound, 0), 0.0
        self.is_exhausted = False

    @property
    def next_effort(self) -> int:
        """About how many labels the next pass will make."""
        return _WIDENING * self.count * 2 // 3 or self._width * len(self._run.problem) // 2

    @property
    def is_stalled(self) -> bool:
        may_tie = not self._run.problem.is_linear
        return may_tie and self._width > _WIDENING * _TELLING_WIDTH and self._passes_to_go > _STALLED_PASSES

    @property
    def is_promising(self) -> bool:
        if self.is_exhausted or self.is_stalled:
            return False
        return self.is_cheap or self._passes_to_go <= _MOST_PASSES_TO_GO

    @property
    def is_near(self) -> bool:
        """Whether a pass or two more, if the memory held them, would likely be the proof."""
        return self._passes_to_go < _NEAR_PASSES

    @property
    def is_cheap(self) -> bool:
        return self._width <= _CHEAP_WIDTH and not self.is_exhausted

    @property
    def _passes_to_go(self) -> float:
        """Each pass gains about as much as the one before."""
        return (self._dual.ceiling + 1 - self._bound) / self._gain if self._gain > 0 else math.inf

    @property
    def _most_width(self) -> float:
        return self._run.budget.memory_left / (_BYTES_PER_WIDTH + len(self._run.problem) / 4)

    def widen(self) -> None:
        """Runs the next pass, if need be at the greatest width that the memory holds."""
        run, upper = self._run, self._run.upper
        try:
            guide = self._guide_for(self.next_effort)
            if self._dual.settled:
                return
            most = self._most_width
            self.is_exhausted = most < self._width
            width = int(max(min(self._width, most), 1))
            bound = self.search(guide, width, int(min(_LAYER_SHARE * self._spare_labels, most)), self._spare_labels)
        except MemoryError:
            self.is_exhausted = True
            return
        self._gain, self._bound = bound - self._bound, max(bound, self._bound)
        is_near = run.upper == upper and self.is_near
        self._spare_labels = (_NEAR_SPARE if is_near else _SPARE) * self.count * (self._width > _TELLING_WIDTH)
        self._width *= _WIDENING

    def search(self, guide: Guide, width: int, burst: int = 0, spare_labels: int = 0) -> float:
        """Settles the ceiling unless a layer passes `width`. Returns a bound on the labels that were dropped.

        Layers may be as wide as `burst` until one passes that, or all together pass `spare_labels`.
        """
        run, dual, margin = self._run, self._dual, guide.margin(self._dual.ceiling)
        self._expansion.follow(guide)
        layers, limit = Layers(self._expansion, run.budget), dual.ceiling + margin
        for _ in range(len(run.problem)):
            may_burst = layers.total < spare_labels and layers.dropped == math.inf
            layers.advance(limit, max(width, burst * may_burst))
            if not layers.count:
                break
            dual.prove(min(layers.least, layers.dropped) - margin)
            run.checkpoint()
        if layers.count:
            self._offer_cheapest(layers)
        self.count = layers.total
        self.is_exhausted |= layers.dropped == math.inf
        dual.prove(layers.dropped - margin)
        return layers.dropped - margin

    def search_in_parts(self, width: int | None = None) -> None:
        """Settles the ceiling at any width: a layer that would grow too wide goes on a quarter at a time.

        A part is a list of (depth, quarter). It gives up where the keys cannot tell the labels apart.
        """
        guide, dual = self._guide_for(self.next_effort), self._dual
        self._expansion.follow(guide)
        width = width or int(self._most_width)
        parts: list[list[tuple[int, int]]] = [[]]
        while parts and not dual.settled:
            cuts = parts.pop()
            depth = self._search_part(cuts, guide.margin(dual.ceiling), max(width, 1))
            if depth == 0 or len(cuts) > _MOST_CUTS:
                return
            parts += [] if depth is None else [[*cuts, (depth, quarter)] for quarter in range(4)]
        dual.settle()

    def _search_part(self, cuts: list[tuple[int, int]], margin: float, width: int) -> int | None:
        """The depth of the last whole layer, or None if no layer was too wide."""
        run, layers = self._run, Layers(self._expansion, self._run.budget)
        for depth in range(len(run.problem)):
            for number, (cut_depth, quarter) in enumerate(cuts):
                if cut_depth == depth:
                    layers.keep_quarter(2 * number, quarter)
            layers.advance(self._dual.ceiling + margin, width)
            if layers.dropped < math.inf:
                return depth
            if not layers.count:
                return None
            run.checkpoint()
        self._offer_cheapest(layers)
        return None

    def _offer_cheapest(self, layers: Layers) -> None:
        run, (order, cost) = self._run, layers.cheapest()
        run.offer_found(cost, best_starts(run.problem, order, run.budget))
