"""The problems for which each of the exact solver's dominance rules holds. docs/exact.md gives the reasons."""

from smsp._problem.problem import Problem
from smsp._problem.traits import CALENDAR, DUE_DATE_COSTS, HOLDS, SELECTIVE_SUMS, SUM_COSTS, WINDOWS, Rule, Trait

_TIMED = Trait.RELEASES | Trait.DEADLINES
_CONVEX = Trait.TARDINESS | Trait.EARLINESS | Trait.DUE_WINDOWS
_WITHOUT_SETUPS = SUM_COSTS | Trait.DUE_WINDOWS | CALENDAR | Trait.PRECEDENCES | Trait.LAGS | Trait.OPTIONAL_JOBS


def _has_one_deadline(problem: Problem) -> bool:
    return bool((problem.latest + problem.duration == problem.horizon).all())


# Reorderings of adjacent jobs within their span: `moves.pxd`.
LOCAL_MOVES = Rule(WINDOWS | _WITHOUT_SETUPS)
# The graph of neighbours, and the labels that it guides.
NEIGHBOURS = Rule(_TIMED | _WITHOUT_SETUPS)
# The same on cells of a fine clock: `cells.pxd`.
NEIGHBOURS_ON_CELLS = Rule(_TIMED | _CONVEX)
# The labels that a graph with setups guides to a proof. Its rules and theirs break ties in the same order.
PATH_PROOFS = Rule(_TIMED | _WITHOUT_SETUPS | Trait.SETUPS | HOLDS, needs=Trait.SETUPS)
# Away from their dates, adjacent jobs go by the slope of their cost over their duration: `pairing.pyx`.
URGENCY = Rule(_TIMED | DUE_DATE_COSTS | Trait.DUE_WINDOWS | Trait.OPTIONAL_JOBS)
# A job trades places with one or two of the same total duration. The costs must be convex: `exchanges.pxd`.
EXCHANGES = Rule(_TIMED | _CONVEX)
# Comparisons by weight / duration alone, in `pruning.pyx` and `windows.py`.
WSPT = Rule(Trait.RELEASES)
# The machine does not idle behind a job that would do better a unit later: `moves.pxd`.
IDLE_TIME = Rule(SELECTIVE_SUMS | Trait.BOTTLENECK)
# Only active schedules count: the machine never waits for a job while another would fit in the wait.
ACTIVE_SCHEDULES = Rule(_TIMED | Trait.TARDINESS | Trait.FEES | Trait.TABLE | Trait.BREAKS)
# Of two jobs of one duration and family, the one whose cost climbs faster goes first.
EQUAL_JOBS = Rule(WINDOWS | _CONVEX | CALENDAR | Trait.SETUPS | Trait.TIES)
# After the last release, so does a shorter one (Emmons, 1969).
SHORTER_JOBS = Rule(_TIMED | Trait.TARDINESS)
# A late job that waits overtakes another, as that only delays the jobs between: `overtaking.pyx`.
OVERTAKING = Rule(_TIMED | _CONVEX, only=_has_one_deadline)
# A label dominates one of other jobs of the same durations: `substitution.pyx`.
SUBSTITUTION = Rule(_TIMED | Trait.TARDINESS, only=_has_one_deadline)
# With no releases, those rules and the rule of Elmaghraby (1968) give windows: `windows.py`.
STATIC_WINDOWS = Rule(Trait.TARDINESS, needs=Trait.TARDINESS)


def follows_wspt(problem: Problem) -> bool:
    """The moves of `WSPT` never make a schedule longer, so they also keep a deadline that all jobs share."""
    return WSPT.admits(problem.traits & ~Trait.DEADLINES if _has_one_deadline(problem) else problem.traits)
