"""Random instances in the shapes that users' tables have. Durations are 1 to 100 and weights 1 to 10 unless noted."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import smsp
from smsp._model.types import Ints


class Draw:
    """Builds an instance column by column. Times are given as shares of the total duration."""

    def __init__(self, jobs: int, seed: int) -> None:
        self.rng, self.jobs = np.random.default_rng([jobs, seed]), jobs
        self.duration, self.weight = self.between(1, 100), self.between(1, 10)
        self.release = np.zeros(jobs, dtype=np.int64)
        self.columns: dict[str, Any] = {}

    def between(self, least: float, most: float) -> Ints:
        return self.rng.integers(int(least), int(most) + 1, self.jobs)

    def shares(self, least: float, most: float) -> Ints:
        return self.between(least * self.duration.sum(), most * self.duration.sum())

    def lasting(self, duration: Any) -> Draw:
        self.duration = np.maximum(duration, 1).astype(np.int64)
        return self

    def timed_in(self, unit: str) -> Draw:
        """Ten minutes to ten hours."""
        return self.lasting(self.between(10, 600) if unit == "minutes" else self.between(600, 36_000))

    def weighing(self, weight: Any) -> Draw:
        self.weight = np.zeros_like(self.weight) + weight
        return self

    def released(self, spread: float = 0.65, waves: int = 0) -> Draw:
        self.release = self.shares(0, spread)
        if waves:
            self.release -= self.release % (self.release.max() // waves + 1)
        return self

    def due(self, least: float = 0, most: float = 0.25, column: str = "due_dates", day: int = 1) -> Draw:
        """With releases, the shares are the slack after the earliest end."""
        dates = self.shares(least, most) + (self.release + self.duration) * self.release.any()
        self.columns[column] = dates + -dates % day
        return self

    def deadlines(self, most: float) -> Draw:
        """After each job's end in one schedule, so that all can be met."""
        order, ends, time = np.lexsort((self.rng.random(self.jobs), self.release)), np.zeros_like(self.release), 0
        for job in order:
            ends[job] = time = max(time, self.release[job]) + self.duration[job]
        self.columns["deadlines"] = ends + self.shares(0, most)
        return self

    def early(self) -> Draw:
        self.columns["earliness_weights"] = self.between(1, 10)
        return self

    def shifts(self, *, may_pause: bool) -> Draw:
        """Quarter hours, eight hours a day and five days a week, with jobs of up to six hours."""
        self.lasting(self.between(1, 24)).released(2).due(0, 1)
        days = np.arange(self.duration.sum() // 8 + 14)
        starts = 96 * days[days % 7 < 5]
        self.columns["downtime"] = list(zip((starts[:-1] + 32).tolist(), starts[1:].tolist(), strict=True))
        self.columns["may_pause"] = [may_pause] * self.jobs
        return self

    def ordered(self) -> Draw:
        """Each job but the first waits for one of the twenty released before it."""
        order, before = np.argsort(self.release, kind="stable"), [[] for _ in range(self.jobs)]
        for place, back in enumerate(self.between(1, 20)[1:], 1):
            before[order[place]] = [f"J{order[max(place - back, 0)] + 1}"]
        self.columns["predecessors"] = before
        return self

    def optional(self, share: float = 1, dearest: float = 20) -> Draw:
        """Skipping costs as much as a wait of up to so many mean durations."""
        costs = self.weight * self.between(1, dearest * self.duration.mean())
        self.columns["skip_costs"] = np.where(self.rng.random(self.jobs) < share, costs, np.nan)
        return self

    def paid(self) -> Draw:
        """An order that is skipped loses its revenue, which is about in proportion to its work."""
        self.columns["skip_costs"] = self.duration * self.between(5, 15)
        return self

    def windows(self, widest: float) -> Draw:
        """Of up to so many mean durations before the due date."""
        self.columns["due_from"] = self.columns["due_dates"] - self.between(0, widest * self.duration.mean())
        return self

    def chains(self, longest: int) -> Draw:
        """Of jobs that are released one after another."""
        order, before = np.argsort(self.release, kind="stable"), [[] for _ in range(self.jobs)]
        chain = np.repeat(np.arange(self.jobs), self.between(1, longest))
        for place in np.flatnonzero(chain[1 : self.jobs] == chain[: self.jobs - 1]):
            before[order[place + 1]] = [f"J{order[place] + 1}"]
        self.columns["predecessors"] = before
        return self

    def lagging(self, longest: float) -> Draw:
        """By up to so many mean durations."""
        self.columns["lag"] = self.between(0, longest * self.duration.mean())
        return self

    def forbidding(self, share: float) -> Draw:
        setups = self.columns["setups"]
        self.columns["setups"] = {pair: np.inf if self.rng.random() < share else time for pair, time in setups.items()}
        return self

    def attached(self) -> Draw:
        self.columns["setup_after_release"] = True
        return self

    def families(self, count: int) -> Draw:
        names, most = [f"F{family}" for family in range(count)], int(self.duration.mean())
        self.columns["families"] = [names[family] for family in self.between(0, count - 1)]
        self.columns["setups"] = {(a, b): int(self.rng.integers(1, most + 1)) for a in names for b in names if a != b}
        return self


class Shape(NamedTuple):
    recipe: Callable[[Draw], Draw]
    objective: str | None = None

    def instance(self, jobs: int, seed: int) -> smsp.Instance:
        draw = self.recipe(Draw(jobs, seed))
        return smsp.Instance(draw.duration, draw.release, draw.weight, **draw.columns)


def _few_types(draw: Draw) -> Draw:
    kind = draw.between(0, 4) % draw.jobs
    return draw.lasting(draw.duration[kind]).weighing(draw.weight[kind]).released()


def _bimodal(draw: Draw) -> Draw:
    is_long = draw.rng.random(draw.jobs) < 0.2
    return draw.lasting(np.where(is_long, draw.between(200, 400), draw.between(1, 10))).released()


SHAPES = {
    "unit-weights": Shape(lambda d: d.weighing(1).released()),
    "heavy-long": Shape(lambda d: d.weighing(d.duration + 20).released()),
    "near-ratios": Shape(lambda d: d.weighing(d.duration + d.between(0, 2)).released()),
    "few-types": Shape(_few_types),
    "bimodal": Shape(_bimodal),
    "lognormal": Shape(lambda d: d.lasting(d.rng.lognormal(3.5, 1, d.jobs)).released()),
    "waves": Shape(lambda d: d.released(waves=8)),
    "minutes": Shape(lambda d: d.timed_in("minutes").released()),
    "seconds": Shape(lambda d: d.timed_in("seconds").released()),
    "money": Shape(lambda d: d.weighing(d.between(500, 100_000)).released()),
    "deadlines": Shape(lambda d: d.deadlines(0.25)),
    "windows": Shape(lambda d: d.released(0.95).deadlines(0.1)),
    "tardiness": Shape(lambda d: d.released(0.5).due()),
    "tardiness-daily": Shape(lambda d: d.released(0.5).due(day=480)),
    "tardiness-minutes": Shape(lambda d: d.timed_in("minutes").released(0.5).due()),
    "tardiness-seconds": Shape(lambda d: d.timed_in("seconds").released(0.5).due()),
    "tardiness-unit": Shape(lambda d: d.weighing(1).due(0.2, 0.6)),
    "tardiness-slight": Shape(lambda d: d.due(0.6, 1)),
    "tardy-jobs": Shape(lambda d: d.released(0.5).due(), "weighted-tardy-jobs"),
    "tardy-jobs-static": Shape(lambda d: d.due(0.2, 0.6), "weighted-tardy-jobs"),
    "earliness": Shape(lambda d: d.released(0.5).due().early()),
    "earliness-common": Shape(lambda d: d.due(0.4, 0.4).early()),
    "earliness-minutes": Shape(lambda d: d.timed_in("minutes").released(0.5).due().early()),
    "earliness-seconds": Shape(lambda d: d.timed_in("seconds").released(0.5).due().early()),
    "shifts": Shape(lambda d: d.shifts(may_pause=True)),
    "shifts-whole": Shape(lambda d: d.shifts(may_pause=False)),
    "precedences": Shape(lambda d: d.released(0.5).due().ordered()),
    "shifts-precedences": Shape(lambda d: d.shifts(may_pause=True).ordered()),
    "setups": Shape(lambda d: d.released(0.6).due().families(4)),
    "shifts-setups": Shape(lambda d: d.shifts(may_pause=True).families(4)),
    "optional-tardiness": Shape(lambda d: d.released(0.5).due().optional()),
    "optional-some": Shape(lambda d: d.released(0.5).due().optional(0.5)),
    "optional-static": Shape(lambda d: d.due(0.2, 0.6).optional()),
    "optional-flow": Shape(lambda d: d.released().optional(), "weighted-flow"),
    "optional-deadlines": Shape(lambda d: d.released(0.5).due(column="deadlines").paid().weighing(0)),
    "optional-earliness": Shape(lambda d: d.released(0.5).due().early().optional()),
    "optional-precedences": Shape(lambda d: d.released(0.5).due().chains(3).optional()),
    "optional-setups": Shape(lambda d: d.released(0.6).due().families(4).optional()),
    "due-windows": Shape(lambda d: d.released(0.5).due().early().windows(4)),
    "due-windows-static": Shape(lambda d: d.due(0.3, 1).early().windows(4)),
    "due-windows-wide": Shape(lambda d: d.due(0.3, 1.1).early().windows(20)),
    "lags": Shape(lambda d: d.released(0.5).due().chains(3).lagging(4)),
    "lags-trees": Shape(lambda d: d.released(0.5).due().ordered().lagging(4)),
    "lags-static": Shape(lambda d: d.due(0.2, 0.9).chains(4).lagging(6)),
    "lags-start": Shape(lambda d: d.released().chains(3).lagging(4)),
    "lags-earliness": Shape(lambda d: d.released(0.5).due().early().chains(3).lagging(4)),
    "lags-shifts": Shape(lambda d: d.shifts(may_pause=True).chains(3).lagging(8)),
    "lags-setups": Shape(lambda d: d.released(0.6).due().families(4).chains(3).lagging(4)),
    "lags-makespan": Shape(lambda d: d.released().chains(5).lagging(10), "makespan"),
    "attached": Shape(lambda d: d.released(0.9).due().families(4).attached()),
    "forbidden": Shape(lambda d: d.released(0.6).due().families(6).forbidding(0.25)),
}
