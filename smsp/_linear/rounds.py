"""Works on both bounds in rounds of growing effort. The work does not depend on the clock's unit."""

from __future__ import annotations

from fractions import Fraction

from smsp._bounds.preemptive import PREEMPTION, PreemptiveSchedule
from smsp._engine.algorithm import algorithm
from smsp._engine.params import SearchParams
from smsp._engine.run import Run
from smsp._engine.steps import Steps, finish
from smsp._linear.clusters import ClusterBound
from smsp._linear.opening import Opening, solve_opening
from smsp._linear.windows import solve_windows


@algorithm(PREEMPTION.supports)
def improve_linear(run: Run) -> Steps:
    """`run` must have a schedule. With no more jobs than an opening has, the label search needs no such help."""
    jobs, width = SearchParams.first_opening
    if len(run.problem) <= jobs:
        return
    yield None
    run.enter("windows")
    schedule = PreemptiveSchedule(run.problem)
    # An opening brings its own schedule, which could not compete with one that windows have improved.
    # The first is one step, so that the graphs begin from that schedule, which gives them better multipliers.
    openings, preemptive = [Opening(), finish(solve_opening(run, schedule, jobs, width))], schedule.bound
    run.raise_bound(preemptive + Fraction(max(openings[-1].gain, 0)))
    yield None
    clusters = ClusterBound(run, schedule)

    def record_bound() -> None:
        run.raise_bound(preemptive + Fraction(max(each.gain + clusters.gain(each.cutoff) for each in openings)))

    try:
        for cluster_effort, window_effort in SearchParams.linear_rounds:
            openings.append((yield from solve_opening(run, schedule, *cluster_effort)))
            yield from clusters.improve(*cluster_effort)
            record_bound()
            yield from solve_windows(run, *window_effort)
    finally:
        record_bound()
