"""Spends the time on both bounds in rounds of growing effort, with work that does not depend on the clock's unit."""

from __future__ import annotations

from fractions import Fraction

from smsp._bounds.preemptive import PREEMPTION, PreemptiveSchedule
from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._problem.traits import algorithm
from smsp._subsets.clusters import ClusterBound
from smsp._subsets.opening import Opening, solve_opening
from smsp._subsets.rows import SETS, job_rows, starts_in_order
from smsp._subsets.search import MAX_JOBS, SubsetSearch
from smsp._subsets.windows import solve_windows

# Each round's (jobs, layer width) for the clusters and for the windows.
_ROUNDS = (
    ((16, 200), (16, 10)),
    ((40, 300), (30, 30)),
    ((64, 1_000), (60, 100)),
    ((64, 10_000), (64, 1_000)),
    ((64, 100_000), (56, 10_000)),
    ((64, 1_000_000), (62, 100_000)),
)
_OPENINGS = ((24, 200), (48, 1_000), (64, 10_000))
_SECONDS_FOR_ALL_OPENINGS = 2.0
# The last opening takes seconds, which are better spent elsewhere unless the one before closed this share of the gap.
_TELLING_SHARE = 0.001


@algorithm(SETS.bears, proves=True)
def search_sets(run: Run, widest: int = 20_000_000) -> None:
    """For at most MAX_JOBS jobs: widens the search over sets until it proves or is `widest`."""
    jobs, search = run.problem.by_ratio, SubsetSearch(run.budget)
    rows, width = job_rows(run.problem)[jobs], 20
    while not run.closed and width <= widest:
        lower, order, _ = search.solve(rows, run.upper, width)
        if order is not None:
            run.offer(starts_in_order(rows, order)[jobs.argsort()])
        run.raise_bound(lower)
        run.checkpoint()
        width *= 10


@algorithm(PREEMPTION.bears)
def improve_linear(run: Run, *, search_whole: bool = True) -> None:
    schedule = PreemptiveSchedule(run.problem)
    preemptive, clusters, openings = schedule.bound, ClusterBound(run, schedule), [Opening()]

    def record_bound() -> None:
        run.raise_bound(preemptive + Fraction(max(each.gain + clusters.gain(each.cutoff) for each in openings)))

    try:
        # An opening brings its own schedule, which could not compete with one that windows have improved.
        for jobs, width in _OPENINGS if run.budget.remaining > _SECONDS_FOR_ALL_OPENINGS else _OPENINGS[:1]:
            if (jobs, width) != _OPENINGS[-1] or openings[-1].gain >= _TELLING_SHARE * (run.upper - run.lower):
                openings.append(solve_opening(run, schedule, jobs, width))
        for number, (cluster_effort, window_effort) in enumerate(_ROUNDS):
            clusters.improve(*cluster_effort)
            if cluster_effort[1] > _OPENINGS[-1][1]:
                openings.append(solve_opening(run, schedule, MAX_JOBS, cluster_effort[1]))
            record_bound()
            if run.closed:
                return
            solve_windows(run, *window_effort)
            if number > 1 and search_whole:
                Improver(run).iterate(4**number * 100)
    finally:
        record_bound()
