"""The problems for which each of the exact solver's dominance rules holds. docs/exact.md gives the reasons."""

from smsp._problem.traits import CALENDAR, DUE_DATE_COSTS, SUM_COSTS, WINDOWS, Rule, Trait

_TIMED = Trait.RELEASES | Trait.DEADLINES

# Moves next to idle time, and reorderings of neighbours within their span: `dominance.pxd`.
LOCAL_MOVES = Rule(WINDOWS | SUM_COSTS | CALENDAR | Trait.PRECEDENCES)
# The graph of neighbours, and the labels that it guides.
NEIGHBOURS = Rule(_TIMED | SUM_COSTS | CALENDAR | Trait.PRECEDENCES)
# Away from their dates, neighbours go by the slope of their cost over their duration: `pairing.pyx`.
URGENCY = Rule(_TIMED | DUE_DATE_COSTS)
# A job trades places with one or two of the same total duration. The costs must be convex: `exchange.pyx`.
EXCHANGES = Rule(_TIMED | Trait.TARDINESS | Trait.EARLINESS)
# Comparisons by weight / duration alone, in `expansion.pyx`, `rivals.pyx` and `narrowing.py`.
RANKING = Rule(Trait.RELEASES)
# The machine never waits for a job while another would fit in the wait.
FILLING_WAITS = Rule(_TIMED | Trait.TARDINESS | Trait.FEES | Trait.TABLE | Trait.BREAKS)
# Of two jobs of one duration, the one whose cost climbs faster goes first.
TWINS = Rule(_TIMED | Trait.TARDINESS | Trait.EARLINESS | CALENDAR)
# After the last release, so does a shorter one (Emmons, 1969).
SHORTER_RIVALS = Rule(_TIMED | Trait.TARDINESS)
# With no releases, those rules and the rule of Elmaghraby (1968) give windows: `narrowing.py`.
STATIC_WINDOWS = Rule(Trait.TARDINESS, needs=Trait.TARDINESS)
# Labels that wait only for a release or a break, and so need no list of start times: `priced_guide.py`.
PRICED_LABELS = Rule(_TIMED | Trait.TARDINESS | Trait.FEES | CALENDAR | Trait.PRECEDENCES)
# Labels for a range of ends, which need convex costs: `sliding.pyx`.
SLIDING = Rule(_TIMED | Trait.TARDINESS | Trait.EARLINESS | Trait.PRECEDENCES, needs=Trait.EARLINESS)
