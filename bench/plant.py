"""Order books of six kinds of plant, in minutes, on two shifts from Monday to Friday.

Orders fall due at the end of a day, at about the pace of the machine, and some wait for their material.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import smsp
from smsp._model.types import Floats, Ints

DAY, OPENS, CLOSES = 1440, 6 * 60, 22 * 60


class Book:
    """Builds an instance column by column. The jobs of one `order` share its due date."""

    def __init__(self, jobs: int, seed: int, usual_minutes: int) -> None:
        self.rng, self.jobs = np.random.default_rng([jobs, seed, usual_minutes]), jobs
        self.duration = np.clip(self.rng.lognormal(np.log(usual_minutes), 0.55, jobs), 5, 700).astype(np.int64)
        self.weight = self.rng.choice([1, 3, 10], jobs, p=[0.6, 0.3, 0.1])
        self.order, self.columns = np.arange(jobs), dict[str, Any]()

    def families(self, times: Ints, *, skewed: bool = True) -> Book:
        """`times` is by pair of families. The first setup is the least that leads to the family."""
        names = [f"F{family + 1}" for family in range(len(times))]
        popularity: Floats = 1 / (np.arange(len(times)) + 2.0)
        family = self.rng.choice(len(times), self.jobs, p=popularity / popularity.sum())
        self.columns["families"] = [names[each] for each in (family if skewed else np.arange(self.jobs) % len(times))]
        changes = [(one, other) for one in range(len(times)) for other in range(len(times)) if one != other]
        setups: dict[tuple[str | None, str], int] = {(names[a], names[b]): int(times[a, b]) for a, b in changes}
        first = np.where(np.eye(len(times), dtype=bool), times.max(), times).min(axis=0)
        self.columns["setups"] = setups | {(None, name): int(time) for name, time in zip(names, first, strict=True)}
        return self

    def in_orders(self, most_jobs: int) -> Book:
        """Each job but an order's last goes into a later one, and only the last has the order's weight."""
        self.order = np.repeat(np.arange(self.jobs), self.rng.integers(1, most_jobs + 1, self.jobs))[: self.jobs]
        last, before = np.searchsorted(self.order, self.order, side="right") - 1, [[] for _ in range(self.jobs)]
        for job in np.flatnonzero(np.arange(self.jobs) < last):
            before[self.rng.integers(job + 1, min(job + 3, last[job]) + 1)].append(f"J{job + 1}")
            self.weight[job] = 1
        self.columns["predecessors"] = before
        return self

    def partly_whole(self) -> Book:
        self.columns["may_pause"] = (self.rng.random(self.jobs) > 0.3).tolist()
        return self

    def instance(self, pace: float) -> smsp.Instance:
        """The orders fall due within `pace` times the total duration, which leaves the rest for setups."""
        days = max(round(pace * self.duration.sum() / (CLOSES - OPENS)), 1)
        working_days = np.flatnonzero(np.arange(7 * days + 70) % 7 < 5)
        due_day, waits = self.rng.integers(0, days, self.jobs)[self.order], self.rng.random(self.jobs)[self.order] < 0.3
        material_day = np.maximum(due_day - self.rng.integers(1, 5, self.jobs)[self.order], 0) * waits
        opens = DAY * working_days + OPENS
        downtime = list(zip([0, *(opens[:-1] + CLOSES - OPENS).tolist()], opens.tolist(), strict=True))
        due = DAY * working_days[due_day] + CLOSES
        return smsp.Instance(
            self.duration, opens[material_day] * waits, self.weight, due_dates=due, downtime=downtime, **self.columns
        )


class Kind(NamedTuple):
    recipe: Callable[[Book], Book]
    usual_minutes: int
    pace: float
    setup_weight: int = 0
    objective: str = "weighted-tardiness"

    def instance(self, jobs: int, seed: int) -> smsp.Instance:
        return self.recipe(Book(jobs, seed, self.usual_minutes)).instance(self.pace)


def _paint(book: Book) -> Book:
    """A rinse from light to dark, and a wash on the way back."""
    shade = book.rng.permutation(8)
    lighter_by = shade[:, None] - shade
    return book.families(np.where(lighter_by > 0, 30 + 5 * lighter_by, 10))


def _moulding(book: Book) -> Book:
    moulds = min(max(book.jobs // 5, 2), 60)
    return book.families(np.tile(5 * book.rng.integers(8, 31, moulds), (moulds, 1)))


def _printing(book: Book) -> Book:
    """Each ink that has to be loaded takes time, and so does another paper."""
    designs = min(max(book.jobs, 2), 200)
    inks, paper = book.rng.random((designs, 10)) < 0.35, book.rng.integers(0, 3, designs)
    return book.families(5 + 6 * (~inks[:, None] & inks).sum(axis=2) + 9 * (paper[:, None] != paper), skewed=False)


KINDS = {
    "paint": Kind(_paint, 75, 1.06, setup_weight=2),
    "moulding": Kind(_moulding, 150, 1.18),
    "printing": Kind(_printing, 52, 1.2, setup_weight=5),
    "assembly": Kind(lambda book: book.in_orders(7), 80, 0.97),
    "machining": Kind(
        lambda book: book.families(5 * book.rng.integers(3, 12, (10, 10))).in_orders(3).partly_whole(), 95, 1.08
    ),
    "queue": Kind(lambda book: book.families(5 * book.rng.integers(2, 10, (6, 6))), 60, 1, objective="weighted-start"),
}
