"""The first schedule and bound, with which every route begins."""

from __future__ import annotations

from smsp._bounds.quick import bound_quickly
from smsp._engine.run import Run
from smsp._heuristics.construct import offer_around_deadlines, offer_classic, offer_dispatched
from smsp._model.options import Options
from smsp._runtime.limits import should_hurry


def first_bounds(run: Run, options: Options) -> None:
    """Ends with a schedule, or with the proof that there is none."""
    if run.problem.setups is not None:
        from smsp._strategy.questions import first_bounds_with_setups

        first_bounds_with_setups(run)
        return
    with run.phase("heuristic"):
        if not options.preset:
            offer_dispatched(run)
            bound_quickly(run)
        if run.problem.has_deadlines and run.starts is None:
            from smsp._bottleneck import meet_deadlines
            from smsp._strategy.packing import pack_within_deadlines

            pack_within_deadlines(run)
            meet_deadlines(run)
        hurried = should_hurry(run.budget, len(run.problem))
        if run.problem.has_deadlines and not options.preset and not run.closed and not hurried:
            offer_around_deadlines(run)
        if options.preset and not run.closed:
            offer_classic(run)
    run.checkpoint()
