"""Declares what an algorithm supports, so that it runs on nothing else and is tested on all of that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Concatenate, Generic, ParamSpec

from smsp._engine.run import Run
from smsp._engine.steps import Steps, finish, until
from smsp._problem.problem import Problem
from smsp._problem.traits import Rule, Trait

Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class Algorithm(Rule, Generic[Arguments]):
    """Improves a run's schedule or bound. It does nothing to a problem that it does not support, or to a closed run.

    The function may be plain, or yield `Steps`. Arguments after the run need defaults. One that `proves` closes every
    small run when it is called with them.
    """

    function: Callable[Concatenate[Run, Arguments], Steps | None]
    proves: bool

    def __call__(self, run: Run, /, *args: Arguments.args, **keywords: Arguments.kwargs) -> None:
        finish(until(lambda: run.closed, self.steps(run, *args, **keywords)))

    def steps(self, run: Run, /, *args: Arguments.args, **keywords: Arguments.kwargs) -> Steps:
        if self.applies(run.problem) and not run.closed:
            yield from self.function(run, *args, **keywords) or ()


# The tests check each of these against enumeration, on every combination of the traits that it supports.
ALGORITHMS: list[Algorithm[...]] = []


def algorithm(
    supports: Trait,
    *,
    needs: Trait = Trait.NONE,
    only: Callable[[Problem], bool] = lambda _: True,
    proves: bool = False,
) -> Callable[[Callable[Concatenate[Run, Arguments], Steps | None]], Algorithm[Arguments]]:
    def declare(function: Callable[Concatenate[Run, Arguments], Steps | None]) -> Algorithm[Arguments]:
        declared = Algorithm(supports, function, proves, needs=needs, only=only)
        ALGORITHMS.append(declared)
        return declared

    return declare
