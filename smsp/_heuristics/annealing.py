"""How the chains of `chain.pyx` are cooled, with heat that follows from the problem's own costs.

A *remake* melts a whole order. It anneals chains with soft joints, in which breaks are eased and any job may pause.
That is also where it chooses among optional jobs. Then it hardens one window after another from the front, to the
true costs. *Mending* anneals windows of an order between fixed ends, and keeps those that gain.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np

from smsp._engine.params import AnnealParams, SearchParams, Span, Work
from smsp._heuristics.chain import Chain
from smsp._heuristics.scales import Scales, Slopes, nearest_families
from smsp._heuristics.search import fine_for, stride_for
from smsp._model.precedence import successor_lists
from smsp._model.types import Floats, Ints
from smsp._problem.jobs import Jobs
from smsp._problem.lags import Lags
from smsp._problem.problem import Problem
from smsp._problem.unlagged import without_lags
from smsp._runtime.budget import Budget
from smsp._runtime.threads import in_parallel

# Each list holds tasks that can run at once. An empty one says that the draft is now a schedule.
Plan: TypeAlias = Iterator[list[Callable[[], None]]]


@dataclass
class Draft:
    """An order whose jobs may overlap. `starts` and the `prices` of time are by place, with one more for the end."""

    order: Ints
    starts: Ints
    prices: Floats
    # By job: the earliest that it is to start.
    floors: Ints

    def resize(self, jobs: int) -> None:
        """For another number of jobs, which have yet to be filled in. The last price stays."""
        self.order, self.starts = np.zeros(jobs, dtype=np.int64), np.zeros(jobs + 1, dtype=np.int64)
        self.prices = np.full(jobs + 1, self.prices[-1])


class Wall(NamedTuple):
    """The end of a window that must not move later. Each unit earlier saves `slope`, up to `advance` units."""

    slope: float
    advance: int


class Stage(NamedTuple):
    """Heat and the stiffness of a joint each grow with the price of time. Its overlap is about `play`."""

    heat: float
    heat_per_price: float
    stiffness: float
    stiffness_per_price: float
    price_step: float
    play: float
    ramp: float
    fine: float
    keeps_whole: bool


class Annealer:
    def __init__(self, problem: Problem, budget: Budget, seed: int) -> None:
        self.problem, self.budget, self.jobs = problem, budget, Jobs(problem)
        self.near, self.stride = nearest_families(problem), stride_for(problem)
        self._scales, self._fine, self._random = Scales.of(problem), fine_for(problem), Random(seed)
        self.tries = AnnealParams.short_tries if len(problem) <= SearchParams.short_order else AnnealParams.usual_tries
        self._soft_fine = AnnealParams.soft_fine_in_tours if problem.costs_only_setups else AnnealParams.soft_fine
        pairs = problem.precedences
        self._successors = None if pairs is None else successor_lists(pairs, len(problem))

    def pairs_among(self, jobs: Ints) -> Ints:
        """The precedences among some jobs, which rise, by their places in that list."""
        if self._successors is None:
            return np.zeros((0, 2), dtype=np.int64)
        first, successors = self._successors
        counts = first[jobs + 1] - first[jobs]
        later = successors[np.repeat(first[jobs + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())]
        places = np.minimum(np.searchsorted(jobs, later), len(jobs) - 1)
        pairs: Ints = np.column_stack([np.repeat(np.arange(len(jobs)), counts), places])[jobs[places] == later]
        return pairs

    def windows_among(self, jobs: Ints, draft: Draft, has_wall: bool) -> tuple[Ints, Ints, Ints]:
        """For some jobs, which rise: floors and last starts that keep their lags with others, and the lags among them.

        Behind a wall, other jobs may move at the same time.
        """
        problem, lags = self.problem, self.problem.lags
        if lags is None:
            return draft.floors[jobs], problem.latest[jobs], np.zeros((0, 3), dtype=np.int64)
        leads, follows = np.isin(lags.leader, jobs), np.isin(lags.follower, jobs)
        outer = Lags.of(lags.leader, lags.follower, lags.time * (leads != follows))
        starts = problem.spread(draft.order, draft.starts[:-1])
        held = without_lags(replace(problem, release=draft.floors, lags=outer), starts, 2 * has_wall)
        inner = np.column_stack([np.searchsorted(jobs, lags.leader), np.searchsorted(jobs, lags.follower), lags.time])
        return held.release[jobs], (held if has_wall else problem).latest[jobs], inner[leads & follows]

    def draft(self, order: Ints, starts: Ints, floors: Ints, prices: Floats | None = None) -> Draft:
        if prices is None or len(prices) != len(order) + 1:
            prices = Slopes(self.problem, order, starts[order]).prices()
            prices *= AnnealParams.first_price_share * self._scales.pace
        return Draft(order.copy(), np.append(starts[order], 0), prices.copy(), floors)

    def carry_out(self, plans: Sequence[Plan]) -> Iterator[bool]:
        """Runs them side by side. After each step, tells whether all drafts are schedules."""
        while True:
            steps = [next(plan, None) for plan in plans]
            tasks = [task for step in steps for task in step or ()]
            in_parallel(self.budget, lambda task: task(), tasks)
            self.budget.count(Work.chain * len(tasks))
            yield not tasks
            if all(step is None for step in steps):
                return

    def remake(self, draft: Draft, moves_per_job: float) -> Plan:
        params = AnnealParams
        heat, ramp = Span(self._draw(params.melting_heat), params.setting_heat), self.tries.soft_ramp
        segment_jobs, moves = int(self._draw(params.segment_jobs)), params.melting_share * moves_per_job
        for progress in _progress(moves):
            stage = self._stage(heat.at(progress), params.soft_play.at(progress), ramp.at(progress), False)
            yield [
                partial(self._melt, draft, part, segment_jobs, stage, moves / len(_progress(moves)), self._seed())
                for part in self._parts(len(draft.order))
            ]
        size, jobs = params.window_jobs, len(draft.order)
        firsts = range(0, max(jobs - size - size // 5, 0) + size // 2, size // 2)
        moves = params.hardening_share * moves_per_job * jobs / (size * (len(firsts) - 1) + jobs - firsts[-1])
        stages = self._hardening(params.hardening_heat, moves, has_wall=False)
        for first in firsts:
            window = range(first, jobs if first == firsts[-1] else first + size)
            yield [partial(self._set, draft, window, stages, moves, self._seed())]
        yield []
        yield from self.mend(draft, (1 - params.melting_share - params.hardening_share) * moves_per_job)

    def mend(self, draft: Draft, moves_per_job: float) -> Plan:
        """`draft` must be a schedule."""
        passes = math.ceil(moves_per_job / AnnealParams.long_mending)
        for _ in range(passes):
            yield from self._mend_once(draft, moves_per_job / passes)
            yield []
            draft.starts[:-1] = replace(self.problem, release=draft.floors).earliest_starts(draft.order)[draft.order]

    def _mend_once(self, draft: Draft, moves_per_job: float) -> Plan:
        jobs, size = len(draft.order), int(self._draw(AnnealParams.mended_jobs))
        slopes, advance = Slopes(self.problem, draft.order, draft.starts[:-1]), int(self._scales.duration)
        anchors = [-1, *range(self._random.randrange(size), jobs if size < jobs else 0, size), jobs]
        tasks: list[Callable[[], None]] = []
        for window in (range(anchor + 1, end) for anchor, end in pairwise(anchors) if end - anchor > 2):
            stages = self._hardening(self._draw(AnnealParams.mending_heat), moves_per_job, has_wall=True)
            wall = Wall(slopes.least_saving(window.stop, advance), advance)
            tasks.append(partial(self._set, draft, window, stages, moves_per_job, self._seed(), wall))
        for begin in range(0, len(tasks), AnnealParams.most_tasks):
            yield tasks[begin : begin + AnnealParams.most_tasks]

    def _parts(self, jobs: int) -> list[range]:
        """Places with one job between them."""
        count = max(jobs // AnnealParams.part_jobs, 1) if self.problem.skip_cost is None else 1
        cuts = [int(jobs * (part + self._random.uniform(-0.3, 0.3)) / count) for part in range(1, count)]
        return [range(anchor + 1, end) for anchor, end in zip([-1, *cuts], [*cuts, jobs], strict=True)]

    def _hardening(self, first_heat: float, moves_per_job: float, *, has_wall: bool) -> list[Stage]:
        params, stages = AnnealParams, []
        for progress in _progress(moves_per_job):
            play = params.wall_play.at(progress) if has_wall else params.window_play
            ramp = self.tries.hard_ramp.at(progress / params.eased_share) if progress < params.eased_share else 0
            heat = Span(first_heat, params.last_heat).at(progress)
            stages.append(self._stage(heat, play, ramp, progress >= params.paused_share))
        return stages

    def _stage(self, heat: float, play: float, ramp: float, keeps_whole: bool) -> Stage:
        """`play` and `ramp` are in mean durations."""
        params, scales = AnnealParams, self._scales
        own = heat * (params.wait_heat * scales.wait + params.setup_heat * scales.setup * scales.setup_rate)
        per_price, spring = heat * params.price_heat * scales.setup, 2 / (play * scales.duration) ** 2
        fine = min(self._soft_fine * scales.rate / ramp, self._fine) if ramp else self._fine
        return Stage(
            own, per_price, spring * (own + params.least_tension * scales.rate * scales.duration),
            spring * (per_price + heat * params.price_tension * scales.duration),
            params.price_step * play / params.soft_play.first, play * scales.duration, ramp * scales.duration, fine,
            keeps_whole,
        )  # fmt: skip

    def _melt(
        self, draft: Draft, part: range, segment_jobs: int, stage: Stage, moves_per_job: float, seed: int
    ) -> None:
        links = Chain(self, draft, part.start, part.stop, segment_jobs, seed, None, self.problem.skip_cost is not None)
        links.anneal(stage, int(moves_per_job * len(part)))
        links.store()

    def _set(
        self, draft: Draft, window: range, stages: list[Stage], moves: float, seed: int, wall: Wall | None = None
    ) -> None:
        """Before a wall, the window is stored only if it gains."""
        links = Chain(self, draft, window.start, window.stop, len(window), seed, wall)
        links.anneal(stages[-1], 0)
        before = math.inf if wall is None else links.cost
        for stage in stages:
            links.anneal(stage, int(moves * len(window) / len(stages)) + 1)
        if links.cost <= before:
            links.store()

    def _draw(self, span: Span) -> float:
        return span.at(self._random.random())

    def _seed(self) -> int:
        return self._random.getrandbits(64)


def _progress(moves_per_job: float) -> list[float]:
    """From 0 to 1, for each stage."""
    stages = min(max(int(moves_per_job / AnnealParams.least_stage_moves), 2), AnnealParams.most_stages)
    return [stage / (stages - 1) for stage in range(stages)]
