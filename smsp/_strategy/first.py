"""The first schedule and bound, with which every route begins."""

from __future__ import annotations

from smsp._bottleneck.lateness import bound_lateness, offer_by_schrage
from smsp._bounds.quick import bound_quickly
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._heuristics.batching import offer_batched
from smsp._heuristics.construct import (
    offer_around_deadlines,
    offer_classic,
    offer_dispatched,
    offer_greedy,
    offer_selected,
)
from smsp._runtime.limits import should_hurry
from smsp._setups.least import bound_by_least_setups, question_of
from smsp._strategy.methods import find_schedule
from smsp._strategy.questions import bound_by_work, overload_in


def first_bounds(run: Run) -> None:
    """Ends with a schedule, or with the proof that there is none. Each algorithm skips what it does not support."""
    problem, is_classic = run.problem, run.options.preset is not None
    run.enter("search" if problem.bottleneck else "heuristic")
    offer_by_schrage(run)
    offer_batched(run)
    offer_selected(run)
    if is_classic:
        offer_greedy(run)
    else:
        offer_dispatched(run)
        bound_quickly(run)
    if problem.setups is not None and run.starts is None:
        run.conflict = overload_in(run, question_of(problem))
        if run.conflict is not None:
            run.raise_bound(NO_SCHEDULE)
    if run.starts is None:
        find_schedule(run)
    if is_classic:
        offer_classic(run)
    elif problem.has_deadlines and run.starts is not None and not should_hurry(run.budget, len(problem)):
        offer_around_deadlines(run)
    if run.starts is not None:
        bound_lateness(run)
        bound_by_work(run)
        bound_by_least_setups(run)
    run.checkpoint()
