"""Long algorithms are generators that yield between steps, so that their callers decide how long they run."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from typing import TypeAlias, TypeVar

from smsp._runtime.budget import Budget

Outcome = TypeVar("Outcome")

# Before a step that is long and gains nothing until it is done, they yield about how much work it will take.
Steps: TypeAlias = Generator[float | None, None, None]
StepsTo: TypeAlias = Generator[float | None, None, Outcome]


def finish(steps: StepsTo[Outcome]) -> Outcome:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


def until(is_enough: Callable[[], object], steps: StepsTo[object]) -> Steps:
    with closing(steps):
        for work_ahead in steps:
            if is_enough():
                return
            yield work_ahead


def within(budget: Budget, work: float, steps: StepsTo[Outcome]) -> StepsTo[Outcome | None]:
    """Gives None in place of a step that would pass this much work."""
    end = budget.own_work + work
    with closing(steps):
        while True:
            try:
                work_ahead = next(steps)
            except StopIteration as stop:
                outcome: Outcome = stop.value
                return outcome
            if budget.own_work + (work_ahead or 0) >= end:
                return None
            yield work_ahead
