"""What sets a problem apart from the plainest one, and which of that each algorithm and rule can bear.

The plainest problem is a sum of weight x start, with every job released at 0. A declaration lists what it bears and
never what it does not, so a new trait switches every old algorithm and rule off: slow, but never wrong.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import TYPE_CHECKING, Concatenate, Generic, ParamSpec

if TYPE_CHECKING:
    from smsp._engine.run import Run
    from smsp._problem.problem import Problem

Arguments = ParamSpec("Arguments")


class Trait(Flag):
    NONE = 0
    RELEASES = auto()
    DEADLINES = auto()
    # Jobs of no duration.
    INSTANTS = auto()
    # A cost that begins to grow only at a due date inside the job's window.
    TARDINESS = auto()
    # A cost that can fall with time, so that waiting can pay.
    EARLINESS = auto()
    # A fixed cost for being late.
    FEES = auto()
    # Costs of any shape, listed by job and start.
    TABLE = auto()
    # The largest lateness counts, and not a sum.
    BOTTLENECK = auto()
    # The clock counts working time, and a cost jumps at each break.
    BREAKS = auto()
    # Jobs that may not span a break. Comes only with BREAKS.
    WHOLE_JOBS = auto()
    PRECEDENCES = auto()
    SETUPS = auto()
    # Jobs of no duration that can start together, in an order on which the setups depend. Comes only with SETUPS.
    TIES = auto()


# Shorthands for declarations. Each is closed: a new trait joins none of them.
WINDOWS = Trait.RELEASES | Trait.DEADLINES | Trait.INSTANTS
DUE_DATE_COSTS = Trait.TARDINESS | Trait.EARLINESS | Trait.FEES
SUM_COSTS = DUE_DATE_COSTS | Trait.TABLE
CALENDAR = Trait.BREAKS | Trait.WHOLE_JOBS
SHOP = CALENDAR | Trait.PRECEDENCES | Trait.SETUPS


@dataclass(frozen=True)
class Rule:
    """A bound, a dominance rule or a shortcut that is valid for problems with no traits but those it `bears`."""

    bears: Trait
    needs: Trait = field(default=Trait.NONE, kw_only=True)

    def admits(self, traits: Trait) -> bool:
        return traits in self.bears and self.needs in traits

    def applies(self, problem: Problem) -> bool:
        return self.admits(problem.traits)


@dataclass(frozen=True)
class Algorithm(Rule, Generic[Arguments]):
    """Improves a run's schedule or bound. It does nothing to a problem that it cannot bear, or to a closed run.

    Arguments after the run need defaults. One that `proves` closes every small run when it is called with them.
    """

    function: Callable[Concatenate[Run, Arguments], object]
    proves: bool

    def __call__(self, run: Run, /, *args: Arguments.args, **keywords: Arguments.kwargs) -> None:
        if self.applies(run.problem) and not run.closed:
            self.function(run, *args, **keywords)


# The tests check each of these against enumeration, on every combination of the traits that it bears.
ALGORITHMS: list[Algorithm[...]] = []


def algorithm(
    bears: Trait, *, needs: Trait = Trait.NONE, proves: bool = False
) -> Callable[[Callable[Concatenate[Run, Arguments], object]], Algorithm[Arguments]]:
    def declare(function: Callable[Concatenate[Run, Arguments], object]) -> Algorithm[Arguments]:
        declared = Algorithm(bears, function, proves, needs=needs)
        ALGORITHMS.append(declared)
        return declared

    return declare
