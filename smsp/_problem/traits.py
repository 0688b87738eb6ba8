"""What sets a problem apart from the plainest one, and which of that each algorithm and rule supports.

The plainest problem is a sum of weight x start, with every job released at 0. A declaration lists what it supports
and never what it does not, so a new trait switches every old algorithm and rule off: slow, but never wrong.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from smsp._problem.problem import Problem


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
    # Sequence-dependent or family setup times.
    SETUPS = auto()
    # Jobs of no duration that can start together, in an order on which the setups depend. Comes only with SETUPS.
    TIES = auto()
    # A second goal's cost on top of the jobs' own. Never with TABLE, which can hold it, or with BOTTLENECK.
    SURCHARGE = auto()
    # A cost that stops falling some time before it begins to grow. Comes only with EARLINESS.
    DUE_WINDOWS = auto()
    # Setups that cannot begin before their job's release. Comes only with SETUPS.
    ATTACHED_SETUPS = auto()
    # Time that must pass between a job and its successor. Comes only with PRECEDENCES.
    LAGS = auto()
    # Jobs that may be skipped at a cost.
    OPTIONAL_JOBS = auto()


# Shorthands for declarations. Each is closed: a new trait joins none of them.
WINDOWS = Trait.RELEASES | Trait.DEADLINES | Trait.INSTANTS
DUE_DATE_COSTS = Trait.TARDINESS | Trait.EARLINESS | Trait.FEES
SUM_COSTS = DUE_DATE_COSTS | Trait.TABLE
CALENDAR = Trait.BREAKS | Trait.WHOLE_JOBS
SHOP = CALENDAR | Trait.PRECEDENCES | Trait.SETUPS
SHOP_SUMS = WINDOWS | SUM_COSTS | SHOP | Trait.TIES
# What can hold a job back beyond its window and the job before it.
HOLDS = Trait.ATTACHED_SETUPS | Trait.LAGS
# Sums in which every job runs, and those in which some need not.
COMPLETE_SUMS = SHOP_SUMS | Trait.DUE_WINDOWS | HOLDS
SELECTIVE_SUMS = COMPLETE_SUMS | Trait.OPTIONAL_JOBS
# Only for what hands a problem on to others, which have declarations of their own.
ANY_TRAITS = ~Trait.NONE


@dataclass(frozen=True)
class Rule:
    """A bound, a dominance rule or a shortcut that is valid for problems with no traits but those it `supports`."""

    supports: Trait
    needs: Trait = field(default=Trait.NONE, kw_only=True)
    # For a special case that no trait tells.
    only: Callable[[Problem], bool] = field(default=lambda _: True, kw_only=True)

    def admits(self, traits: Trait) -> bool:
        return traits in self.supports and self.needs in traits

    def applies(self, problem: Problem) -> bool:
        return self.admits(problem.traits) and self.only(problem)
