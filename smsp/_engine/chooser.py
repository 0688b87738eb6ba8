"""Shares the work of a solve among methods, and follows whichever narrows the gap.

It counts work and never looks at the clock. So a run repeats exactly, and a time limit only decides where it ends.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from smsp._engine.params import ChooserParams
from smsp._engine.run import Run
from smsp._engine.steps import Steps


@dataclass(eq=False)
class Competitor:
    """A method at work on one run. Its first step must be trivial, and yield the work that it needs to get going."""

    steps: Steps
    share: float = 1
    # For the result's `method` and `approach`, should it gain.
    kind: str = "dp"
    approach: str | None = None
    # Whether the weaker methods wait behind it, and their bounds are measured against its own.
    has_priority: bool = True
    # In place of `success`, for a method whose progress does not show in its bound.
    outlook: Callable[[], float] | None = None
    phase: str = "start"
    work: int = 0
    work_ahead: float = 0
    # Its own work when it last gained, or else what it needed to get going; and the share of the gap closed since.
    last_gain: float = 0
    closed_since: float = 0
    # Whether it has gained at all, and whether the last gain on the bound was its own.
    has_gained: bool = False
    leads: bool = False
    # The best bound that it has found itself, which may lie below the run's.
    bound: float = 0
    # That bound and its work when it last closed much of its own gap. The further it lagged, the less work counts.
    marked_bound: float = 0
    last_own_gain: float = 0

    @property
    def is_heuristic(self) -> bool:
        return self.kind == "heuristic"

    @property
    def success(self) -> float:
        """From 1 down. It falls to a quarter whenever the method's own work doubles without a gain."""
        if self.outlook is not None:
            return self.outlook()
        grace = ChooserParams.leader_grace if self.leads else ChooserParams.heuristic_grace if self.is_heuristic else 1
        allowed = max(grace * self.last_gain, ChooserParams.own_grace * self.last_own_gain)
        return min(allowed / self.work, 1) ** 2 if self.work else 1

    def note_step(self, work: int, work_ahead: float) -> None:
        """An announced step that dwarfs all before it builds something, whose worth only the next steps can show."""
        announced = min(work - self.work, self.work_ahead)
        if announced > self.work > 0 and not self.is_heuristic:
            self.last_gain += announced
        self.work, self.work_ahead = work, work_ahead

    def due_at(self, weight: float) -> float:
        """The next turn goes to the method that will then have done the least work for its share."""
        return (self.work + self.work_ahead) / (self.share * weight)


def share_work(run: Run, competitors: Sequence[Competitor]) -> Steps:
    """Goes on until the run is closed or all have ended. List the competitors with the strongest bound first.

    One that runs out of memory leaves the field to the others, and the MemoryError comes once they have ended too.
    With `--method dp`, no method is out of reach, and heuristics run only beside one that can prove.
    """
    active, is_short_of_memory, must_prove = list(competitors), False, run.options.method == "dp"
    try:
        for each in competitors:
            each.phase, each.work_ahead = run.phases.current, next(each.steps, math.inf) or 0
            each.last_gain, each.bound, each.marked_bound = each.work_ahead, run.lower, run.lower
            if each.work_ahead > (sys.float_info.max if must_prove else ChooserParams.out_of_reach):
                active.remove(each)
        while not run.closed and any(not (must_prove and each.is_heuristic) for each in active):
            chosen = _next_up(run, active)
            yield chosen.work_ahead
            lower, upper = run.lower, run.upper
            try:
                goes_on = _take_turn(run, chosen)
            except MemoryError:
                goes_on, is_short_of_memory = False, True
            finally:
                _credit(run, chosen, active, lower, upper)
            if not goes_on or _has_given_up(run, chosen):
                active.remove(chosen)
                chosen.steps.close()
    finally:
        for each in competitors:
            each.steps.close()
    if is_short_of_memory and not run.closed:
        raise MemoryError


def _next_up(run: Run, active: list[Competitor]) -> Competitor:
    """The exact methods compete among themselves, and then all together against each heuristic."""
    exact = [each for each in active if not each.is_heuristic]
    due = {each: each.due_at(max(each.success, ChooserParams.favoured_weight)) for each in active if each.is_heuristic}
    if exact:
        prover = min(exact, key=lambda each: each.due_at(_exact_weight(run, each, exact)))
        due = {prover: _proof_due_at(run, prover, exact), **due}
    return min(due, key=due.__getitem__)


def _exact_weight(run: Run, method: Competitor, exact: list[Competitor]) -> float:
    """Behind a stronger method, one counts as far as it gains itself, or as none of the others does."""
    begun = [each for each in exact if each.work]
    if any(each.work and each.has_priority for each in exact[: exact.index(method)]):
        earned = method.success if method.work else ChooserParams.trial_weight
        unclaimed = ChooserParams.favoured_weight * (1 - max(each.success for each in begun))
        return max(earned, unclaimed, ChooserParams.least_weight)
    if begun and not method.work:
        by_gap = max(run.open_share / ChooserParams.narrow_gap, ChooserParams.favoured_weight)
        return min(by_gap, ChooserParams.most_challenger_weight)
    return max(method.success, ChooserParams.favoured_weight)


def _proof_due_at(run: Run, prover: Competitor, exact: list[Competitor]) -> float:
    """The more a proof is in doubt, the longer it waits for the heuristics, and longest if no exact method gains."""
    done = sum(each.work for each in exact)
    # The narrower the gap, the likelier a long step is to be the proof, and the less it is made to wait.
    work = done + prover.work_ahead * (min(run.open_share / ChooserParams.wide_gap, 1) if done else 1)
    in_doubt = doubt(run, work)
    need = max(in_doubt, 0 if done else min(work / ChooserParams.long_wait, 1))
    least = max(1 - in_doubt, ChooserParams.favoured_weight)
    at_work = (each for each in exact if each.work or each is prover)
    return need * work / max(each.share * max(each.success * each.has_gained, least) for each in at_work)


def doubt(run: Run, work: float) -> float:
    """How much a better schedule is worth beside a proof, up to 1. It grows with the gap and with the `work` so far."""
    gap = run.open_share
    by_gap = min(gap / ChooserParams.wide_gap, 1) * min(work / ChooserParams.telling_work, 1)
    by_work = min(work / ChooserParams.doubtful_work, gap / ChooserParams.narrow_gap, 1)
    return max(by_gap, by_work, ChooserParams.least_doubt)


def _take_turn(run: Run, chosen: Competitor) -> bool:
    """Takes steps until the turn is over or a long one comes next. Tells whether any are left."""
    budget, outer_others = run.budget, run.budget.work_of_others
    budget.work_of_others = budget.work - chosen.work
    outer_claim, run.claim = run.claim, chosen.bound
    end = chosen.work + max(ChooserParams.shortest_turn, ChooserParams.turn_share * chosen.work)
    run.enter(chosen.phase)
    try:
        for work_ahead in chosen.steps:
            chosen.note_step(budget.own_work, work_ahead or 0)
            run.checkpoint()
            if run.closed or chosen.work + chosen.work_ahead > end:
                return True
        return False
    finally:
        chosen.phase, chosen.work = run.phases.current, budget.own_work
        budget.work_of_others = outer_others
        chosen.bound, run.claim = run.claim, max(run.claim, outer_claim)


def _has_given_up(run: Run, chosen: Competitor) -> bool:
    """A heuristic would never end by itself, and with no time limit nothing else would end it."""
    is_endless = chosen.is_heuristic and run.starts is not None and run.budget.time_limit == math.inf
    return is_endless and chosen.work > 2 * chosen.last_gain + ChooserParams.patience


def _credit(run: Run, chosen: Competitor, active: list[Competitor], lower: int, upper: int) -> None:
    """For a turn that began at these bounds. Any better schedule is a gain, but a bound must close some of the gap."""
    if chosen.bound - chosen.marked_bound > ChooserParams.least_own_gain * (upper - chosen.marked_bound):
        best = max(each.bound for each in active if each.has_priority or each is chosen)
        nearness = max(run.upper - best, 1) / max(run.upper - chosen.bound, 1)
        chosen.marked_bound, chosen.last_own_gain = chosen.bound, nearness * chosen.work
    if (run.lower, run.upper) == (lower, upper):
        return
    chosen.closed_since += (run.lower - lower) / (upper - lower)
    has_raised_bound = chosen.closed_since >= ChooserParams.least_gain
    if has_raised_bound or run.upper < upper:
        chosen.last_gain, chosen.has_gained = max(chosen.last_gain, chosen.work), True
    if has_raised_bound:
        chosen.closed_since = 0
        for each in active:
            each.leads = each is chosen
    if chosen.approach is not None:
        run.approaches[chosen.approach] = None
        if run.lower > lower and run.stats.get("method") == "heuristic":
            run.stats["method"] = chosen.kind
