"""Branch and cut on the arcs of a tour (Padberg and Rinaldi, 1991; Fischetti and Toth, 1997)."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from smsp._engine.params import TourParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, StepsTo
from smsp._model.types import Flags, Floats, Ints
from smsp._tours.assignment import assign
from smsp._tours.cuts import Separator
from smsp._tours.noise import noise
from smsp._tours.patching import patched_order
from smsp._tours.potentials import Potentials
from smsp._tours.programme import Programme, Solution, is_fractional
from smsp._tours.tour import Tour


def branch_and_cut(run: Run, tour: Tour, potentials: Potentials) -> Steps:
    """Searches the arcs of least reduced cost, and then ever more. `run` must cost only its setups."""
    separator = Separator(tour, run.budget)
    potentials = yield from _price_arcs(run, tour, separator, potentials)
    size = TourParams.first_core * len(tour)
    while not run.closed:
        bound, reduced = potentials.bound(tour, run.ceiling)
        is_useful = bound + reduced <= run.ceiling
        core = is_useful & _least(reduced, size)
        outside = bound + float(reduced[is_useful & ~core].min(initial=math.inf))
        if core.any():
            yield from _Tree(run, tour, Programme(run, tour, separator, core, potentials), outside).search(bound)
        run.raise_bound(outside)
        if outside == math.inf:
            return
        size *= TourParams.core_growth


def _price_arcs(run: Run, tour: Tour, separator: Separator, potentials: Potentials) -> StepsTo[Potentials]:
    """The best potentials on all arcs. Each round adds the few that each node lacks most."""
    best_bound, reduced = potentials.bound(tour, run.ceiling)
    best, core = potentials, _nearest(reduced, TourParams.first_arcs) & tour.allowed
    if run.starts is not None:
        core[tour.arcs_of(run.order)] = True
    while not run.closed:
        programme = Programme(run, tour, separator, core, potentials)
        # No limit is ever reached, so no reduced cost ends below 0.
        upper = tour.most_uses(programme.tails, programme.heads).astype(float) + 1
        solution = yield from programme.solve(0 * upper, upper, run.upper, TourParams.root_patience)
        bound, _ = solution.potentials.bound(tour, run.ceiling)
        if bound > best_bound:
            best_bound, best = bound, solution.potentials
            run.raise_bound(bound)
        if solution.values is not None:
            _offer_rounded(run, tour, programme, solution.values)
        reduced = np.where(core, np.inf, solution.potentials.reduced(tour))
        run.budget.count(60 * reduced.size)
        if solution.bound - bound < 0.01 or not (reduced < 0).any():
            break
        core |= _nearest(reduced, TourParams.more_arcs) & (reduced < np.inf)
        potentials = solution.potentials if solution.values is not None else potentials
        yield None
    return best


def _shuffled(reduced: Floats) -> Floats:
    """Among equal arcs, the first would all belong to the same few nodes."""
    return reduced + 1e-3 * noise(reduced.size).reshape(reduced.shape)


def _nearest(reduced: Floats, arcs: int) -> Flags:
    """So many into each node and out of it."""
    reduced, last = _shuffled(reduced), min(arcs, len(reduced)) - 1
    leaving, entering = np.partition(reduced, last, axis=1)[:, last], np.partition(reduced, last, axis=0)[last]
    return np.asarray((reduced <= leaving[:, None]) | (reduced <= entering))


def _least(reduced: Floats, arcs: int) -> Flags:
    reduced, last = _shuffled(reduced), min(arcs, reduced.size) - 1
    return np.asarray(reduced <= np.partition(reduced, last, axis=None)[last])


def _offer_rounded(run: Run, tour: Tour, programme: Programme, values: Floats) -> None:
    """Patches the assignment that keeps most of the values."""
    costs = np.where(tour.allowed, 0, np.inf)
    costs[programme.tails, programme.heads] = -values
    np.fill_diagonal(costs, np.inf)
    if (assignment := assign(costs, run.budget)) is not None:
        run.offer_order(run.problem.keeping_precedences(patched_order(tour, assignment[0], run.budget)))


class _Node(NamedTuple):
    """Each arc is used from `lower` to `upper` times."""

    bound: float
    number: int
    lower: Ints
    upper: Ints


class _Tree:
    """Takes the node of the least bound, and dives from it. No tour with an arc `outside` its core costs less."""

    def __init__(self, run: Run, tour: Tour, programme: Programme, outside: float) -> None:
        self._run, self._tour, self._programme, self._outside = run, tour, programme, outside
        self._open: list[_Node] = []
        self._numbers = count(0, -1)
        # By side and arc: the rises of the bound for each unit that a value moved, and how many were seen.
        self._rises, self._trials = np.zeros((2, 2, len(programme.tails)))

    def search(self, bound: float) -> Steps:
        run, programme = self._run, self._programme
        upper = self._tour.most_uses(programme.tails, programme.heads).astype(np.min_scalar_type(len(run.problem)))
        self._open.append(_Node(bound, next(self._numbers), np.zeros_like(upper), upper))
        claimed = 0
        try:
            while self._open and self._open[0].bound <= run.ceiling:
                run.raise_bound(min(self._open[0].bound, self._outside))
                yield from self._dive(heapq.heappop(self._open))
                size = len(self._open) * (2 * upper.nbytes + 400)
                run.budget.claim(size - claimed)
                claimed = size
        finally:
            run.budget.release(claimed)

    def _dive(self, node: _Node) -> Steps:
        run = self._run
        for depth in count():
            lower, upper = node.lower.astype(float), node.upper.astype(float)
            solution = yield from self._programme.solve(lower, upper, run.ceiling, TourParams.patience)
            if not depth and solution.values is not None and solution.bound <= run.ceiling:
                _offer_rounded(run, self._tour, self._programme, solution.values)
            children = [] if solution.bound > run.ceiling else list(self._children(node, solution))
            yield None
            least = self._open[0].bound if self._open else solution.bound
            goes_on = children and solution.bound - least <= TourParams.diving_share * (run.ceiling - least)
            for child in children[bool(goes_on) :]:
                heapq.heappush(self._open, child)
            if not goes_on:
                return
            node = children[0]

    def _children(self, node: _Node, solution: Solution) -> Iterator[_Node]:
        """The more promising comes first."""
        room = self._run.ceiling - solution.bound
        lower = np.where(-solution.reduced > room, node.upper, node.lower)
        upper = np.where(solution.reduced > room, node.lower, node.upper)
        self._run.budget.count(2 * Work.python_step + 10 * len(lower))
        if (split := self._split(lower, upper, solution)) is None:
            return
        arc, most, bound = *split, max(node.bound, solution.bound)
        more, fewer = lower.copy(), upper.copy()
        more[arc], fewer[arc] = most + 1, most
        yield _Node(bound, next(self._numbers), more, upper)
        yield _Node(bound, next(self._numbers), lower, fewer)

    def _split(self, lower: Ints, upper: Ints, solution: Solution) -> tuple[int, int] | None:
        """An arc, and the most that one child may use it. None if the node has no tour left to offer."""
        values, is_free = solution.values, lower < upper
        if values is not None and len(arcs := np.flatnonzero(is_fractional(values) & is_free)):
            arc = self._best_arc(arcs, values, lower, upper)
            return arc, int(np.clip(values[arc], lower[arc], upper[arc] - 1))
        # Whole values end here if they miss a window, or if the costs are too large for floats to close the node.
        uses = lower if values is None else np.clip(np.round(values), lower, upper).astype(np.int64)
        doubtful = self._offer(uses)
        if lower.sum() >= self._tour.visits.sum() or solution.bound > self._run.ceiling or not is_free.any():
            self._offer(lower)
            return None
        arc = int(next((arc for arc in doubtful.tolist() if uses[arc] > lower[arc]), is_free.argmax()))
        return arc, int(lower[arc])

    def _offer(self, uses: Ints) -> Ints:
        """Returns the arcs that are used. Those up to the first missed window come first, from there backwards."""
        run, tour, programme, arcs = self._run, self._tour, self._programme, np.flatnonzero(uses)
        tails, heads = (np.repeat(ends[arcs], uses[arcs]) for ends in (programme.tails, programme.heads))
        is_balanced = all(np.array_equal(np.bincount(ends), tour.visits) for ends in (tails, heads))
        if not is_balanced or (order := tour.order_along(tails, heads)) is None:
            return arcs
        starts = run.problem.earliest_starts(order)
        if run.problem.is_feasible(starts, order):
            run.offer_found(sum(tour.cost[tails, heads].tolist()), starts, order)
            return arcs
        first_late = int((starts > run.problem.latest)[order].argmax())
        place = np.append(np.argsort(order), len(order))[programme.heads[arcs]]
        return arcs[np.argsort(np.where(place <= first_late, first_late - place, place))]

    def _best_arc(self, arcs: Ints, values: Floats, lower: Ints, upper: Ints) -> int:
        """By trial pivots, or by what earlier ones gave (Achterberg, Koch and Martin, 2005)."""
        down = values[arcs] % 1
        moves, ceiling = np.stack([down, 1 - down]), self._run.ceiling
        usual = (self._rises.sum() + 1) / (self._trials.sum() + 1)
        trials = self._trials[:, arcs]
        rises = moves * np.where(trials > 0, self._rises[:, arcs] / np.maximum(trials, 1), usual)
        floor, candidates = 1e-3 * usual, min(TourParams.candidates, TourParams.tried_pairs // len(self._tour) ** 2)
        for place in np.argsort(-np.maximum(rises, floor).prod(axis=0), kind="stable")[:candidates].tolist():
            arc, most = int(arcs[place]), math.floor(values[arcs[place]])
            if trials[0, place] < TourParams.reliable_trials and len(arcs) > 1:
                rises[0, place] = self._programme.rise(arc, lower[arc], most, ceiling)
                rises[1, place] = self._programme.rise(arc, most + 1, upper[arc], ceiling)
                self._rises[:, arc] += rises[:, place] / moves[:, place]
                self._trials[:, arc] += 1
        return int(arcs[(np.maximum(rises, floor).prod(axis=0) * (1 + 1e3 * (self._trials[0, arcs] > 0))).argmax()])
