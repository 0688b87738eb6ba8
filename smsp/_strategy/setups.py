"""Which algorithms run for a sum of costs with setups. `SETUP_ROWS`, at the end, is the table of docs/setups.md."""

from __future__ import annotations

import math

from smsp._capacity.pricing import Prices
from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._model.options import DEFAULTS, Options
from smsp._problem.traits import Trait, algorithm
from smsp._setups.batching import by_deadline, reduce_overruns
from smsp._setups.coarse import solve_on_clock
from smsp._setups.folding import bound_folded
from smsp._setups.graph import SetupGraph
from smsp._setups.network import count_links
from smsp._setups.sets import MAX_JOBS
from smsp._setups.solver import close_over_sets, close_over_time
from smsp._strategy.table import Row, follow

# A first search over sets takes about width x jobs^3 steps.
_QUICK_STEPS, _FEW_JOBS, _MOST_JOBS_FOR_SETS = 20_000_000, 20, 40
# The relaxation is chosen if the time limit allows this many (link, time) pairs a second.
_SMALL_MODEL, _ARCS_PER_SECOND, _MOST_ARCS = 2_000_000, 8_000_000, 2_000_000_000
# On a coarser clock than the first, rounding takes too much off. One finer than the last gains little.
_FIRST_TICKS_PER_JOB, _LAST_TICKS_PER_JOB = 8, 2000
_COARSE_SHARE, _FOLDED_SHARE = 0.7, 0.3
_KICKS_PER_JOB, _MOST_FIRST_KICKS = 1, 200
_HEURISTIC_KICKS_PER_JOB, _MOST_HEURISTIC_KICKS, _HEURISTIC_PRICES = 20, 1000, (16, 20)


@algorithm(close_over_time.bears, needs=Trait.SETUPS, proves=True)
def solve_with_setups(run: Run, options: Options = DEFAULTS) -> None:
    if options.route != "heuristic":
        follow(SETUP_ROWS, run, options)
        return
    bound_folded(run, lambda relaxed: Prices(relaxed).refine(*_HEURISTIC_PRICES))
    with run.phase("heuristic"):
        Improver(run).iterate(min(_HEURISTIC_KICKS_PER_JOB * len(run.problem), _MOST_HEURISTIC_KICKS))


def is_within_reach(run: Run) -> bool:
    """Whether one of the exact methods has a chance."""
    return len(run.problem) <= _MOST_JOBS_FOR_SETS or _affords_tick(run, 1)


def _always(run: Run, _: Options) -> bool:
    return True


def _sets_may_win(run: Run, _: Options) -> bool:
    return len(run.problem) <= (MAX_JOBS if run.starts is None else _FEW_JOBS)


def _needs_sets(run: Run, _: Options) -> bool:
    return len(run.problem) <= (MAX_JOBS if run.starts is None else _MOST_JOBS_FOR_SETS)


def _affords_graph(run: Run, options: Options) -> bool:
    return options.method == "dp" or _affords_tick(run, 1)


def _affords_tick(run: Run, tick: int) -> bool:
    arcs = count_links(run.problem) * (run.problem.horizon // tick)
    has_memory = 3 * SetupGraph.bytes_needed(run.problem, tick) <= run.budget.memory_left
    return arcs <= _SMALL_MODEL or (has_memory and arcs <= min(_ARCS_PER_SECOND * run.budget.remaining, _MOST_ARCS))


def _affordable_ticks(run: Run) -> list[int]:
    mean = float(run.problem.duration.mean())
    first = int(mean / _FIRST_TICKS_PER_JOB)
    ticks = (first >> halvings for halvings in range(0, first.bit_length(), 2))
    return [tick for tick in ticks if tick > max(mean / _LAST_TICKS_PER_JOB, 1) and _affords_tick(run, tick)]


def _has_coarser_clock(run: Run, _: Options) -> bool:
    return bool(_affordable_ticks(run))


def _search_briefly(run: Run, _: Options) -> None:
    with run.phase("heuristic"):
        Improver(run).iterate(min(_KICKS_PER_JOB * len(run.problem), _MOST_FIRST_KICKS))


def _try_sets(run: Run, _: Options) -> None:
    with run.phase("dp"):
        close_over_sets(run, _QUICK_STEPS / len(run.problem) ** 3)


def _close_over_sets(run: Run, _: Options) -> None:
    with run.phase("dp"):
        close_over_sets(run)


def _solve_on_clocks(run: Run, options: Options) -> None:
    ticks = _affordable_ticks(run)
    with run.budget.share_of_time(_COARSE_SHARE):
        for tick in ticks:
            solve_on_clock(run, options, tick)


def _search_on(run: Run, _: Options) -> None:
    """With no time limit, until a round twice as long as the last gains nothing."""
    problem, kicks = run.problem, len(run.problem) // 16 + 1
    with run.phase("heuristic"):
        order = by_deadline(problem)
        while run.starts is None and not run.closed:
            order, kicks = reduce_overruns(run, problem, order, kicks, attempt=kicks), 2 * kicks
            run.checkpoint()
        improver = Improver(run, run.seed ^ 1)
        while not run.closed:
            before = run.upper
            improver.iterate(kicks)
            run.checkpoint()
            if run.upper == before and kicks > 16 * len(problem) and run.budget.remaining == math.inf:
                return
            kicks = min(2 * kicks, 64 * len(problem))


def _price_time(run: Run, _: Options) -> None:
    with run.budget.share_of_time(_FOLDED_SHARE), run.phase("bound"):
        bound_folded(run, lambda relaxed: Prices(relaxed).refine())


# fmt: off
SETUP_ROWS = (
    Row(close_over_time, _always, _search_briefly,
        "heuristic", "local search over batches"),
    Row(close_over_sets, _sets_may_win, _try_sets,
        "dp", "search over sets of jobs", needs_schedule=False),
    Row(close_over_time, _affords_graph, close_over_time,
        "dp", "time-indexed relaxation, fixing and splitting", is_last=True, needs_schedule=False),
    Row(bound_folded, _always, _price_time,
        "heuristic", "prices of time for a bound, with each job's least setup"),
    Row(solve_on_clock, _has_coarser_clock, _solve_on_clocks,
        "dp", "time-indexed relaxations on coarser clocks"),
    Row(close_over_sets, _needs_sets, _close_over_sets,
        "dp", "search over sets of jobs", is_last=True, needs_schedule=False),
    Row(close_over_time, _always, _search_on,
        "heuristic", "local search over batches", is_last=True, needs_schedule=False),
)
# fmt: on
