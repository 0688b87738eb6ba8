"""Which algorithms `auto`, `dp` and `heuristic` run. The rows at the end are the table of docs/large.md."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

from smsp._bounds.quick import bound_quickly
from smsp._capacity.pricing import Effort, Prices, price_time
from smsp._core import TimeGraph
from smsp._dominance.rules import RANKING
from smsp._dominance.windows import narrowed
from smsp._engine.run import Run
from smsp._heuristics.construct import offer_dispatched
from smsp._heuristics.improver import Improver, search_locally
from smsp._heuristics.windows import search_windows
from smsp._labels.fine import MOST_TIME, label_by_prices, slide_by_prices
from smsp._lagrangian.loop import Dual
from smsp._model.options import DEFAULTS, Options
from smsp._problem.problem import Problem
from smsp._problem.traits import Rule, Trait, algorithm
from smsp._strategy.coarse import solve_on_clocks
from smsp._strategy.exact import close_exactly
from smsp._strategy.parts import SPLITTING, Parts, idle_cuts
from smsp._strategy.table import Row, follow
from smsp._subsets.anytime import improve_linear, search_sets
from smsp._subsets.opening import offer_opening
from smsp._subsets.search import MAX_JOBS
from smsp._textbook.common_due import common_due_date, solve_common_due_date
from smsp._textbook.tardiness import is_unweighted, solve_total_tardiness
from smsp._textbook.tardy_jobs import solve_tardy_jobs

# Below this many variables the time-indexed solver is too quick for anything else to pay.
_SMALL_MODEL = 100_000
# The time-indexed solver is chosen if the time limit allows this pace, and the memory this much a variable.
_VARIABLES_PER_SECOND, _BYTES_PER_VARIABLE, _MOST_VARIABLES = 800_000, 30, 100_000_000
# With more jobs and due dates a proof is unlikely, and worth trying only with this many times as long.
_PROVABLE_JOBS, _LONG_SHOT = 350, 10
# With durations this long, trying sets of jobs is cheaper than one stage over times.
_FINE_CLOCK = 200
_QUICK_WIDTH, _FULL_WIDTH = 2_000, 20_000_000
_DISJUNCTIVE_JOBS, _PLAIN_SET_JOBS = 15, 20
_OPENING_JOBS, _OPENING_WIDTH = 48, 60
# Local search over the whole order needs time in proportion to the jobs for every move.
_WHOLE_SEARCH_JOBS = 2_000
_KICKS_PER_JOB, _HEURISTIC_KICKS_PER_JOB, _MOST_HEURISTIC_KICKS = 0.12, 2, 500
# On a coarser clock than this, rounding takes too much off the durations.
_FIRST_TICKS_PER_JOB = 8
# A coarse clock needs the time for a few dozen shortest paths. All but the finest need a table of costs too.
_CELLS_PER_SECOND, _MOST_TABLE_CELLS, _MOST_CELLS = 4_000_000, 40_000_000, 500_000_000
# With more jobs than this, prices of time give as good a bound as coarse clocks.
_COARSE_JOBS = 300
# From this many variables on, prices of time cost little beside the stages after them.
_PRICED_MODEL = 1_200_000
_PRICES_BEFORE_OTHERS = Effort(stretches=512)
_HEURISTIC_PRICES, _HEURISTIC_PRICES_AT_SCALE = Effort(stretches=16, iterations=20), Effort(stretches=8, iterations=8)
# With no time limit or few jobs, a search ends after this many attempts without a gain.
_PATIENCE = 200
_FIRST_KICKS, _FULL_KICKS = 250, 50_000
# Choosing the tardy jobs is quick unless windows are tight. Then a wide gap is left, which suits the other rows better.
_VARIABLES_PER_CHOICE, _MOST_CHOICES, _CHOICE_SHARE, _WIDE_GAP = 5_000, 600, 0.3, 0.01
_COARSE_SHARE, _COARSE_SHARE_BEFORE_SETS = 0.85, 0.4


@algorithm(close_exactly.bears, proves=True)
def solve_by_size(run: Run, options: Options = DEFAULTS) -> None:
    """Tries `TEXTBOOK`, splits at idle time where that pays, and takes each part through `ROWS`."""
    problem = run.problem
    is_large = problem.variables > _SMALL_MODEL
    with suppress(MemoryError):
        follow(TEXTBOOK if is_large else (), run, options)
    may_split = is_large and SPLITTING.applies(problem) and run.starts is not None and not run.closed
    if may_split and not problem.is_linear and len(idle_cuts(run)):
        # Dispatching rules for due dates leave gaps that a better schedule would not.
        _search_locally(run)
    if not may_split or not len(cuts := idle_cuts(run)):
        follow(ROWS, run, options)
        return

    def solve_part(part: Run) -> None:
        with part.phase("heuristic"):
            offer_dispatched(part)
            bound_quickly(part)
        follow(ROWS, part, options)

    parts = Parts(run, cuts)
    try:
        parts.solve(solve_part)
    finally:
        if len(parts) > 1:
            run.stats.update(method="dp", approach=f"split at idle time into {len(parts):,} parts, each solved alone")


def search_briefly(run: Run) -> None:
    """All that `--method heuristic` adds to the first schedule."""
    if not _has_good_quick_bound(run) and run.starts is not None:
        price_time(run, _HEURISTIC_PRICES if len(run.problem) <= _WHOLE_SEARCH_JOBS else _HEURISTIC_PRICES_AT_SCALE)
    _search_locally(run, min(_HEURISTIC_KICKS_PER_JOB * len(run.problem), _MOST_HEURISTIC_KICKS))


def _always(run: Run, _: Options) -> bool:
    return True


def _has_few_jobs(run: Run, _: Options) -> bool:
    return len(run.problem) <= MAX_JOBS


def _sets_may_win(run: Run, options: Options) -> bool:
    problem = run.problem
    suits_sets = RANKING.applies(problem) or problem.duration.mean() > _FINE_CLOCK
    return _has_few_jobs(run, options) and suits_sets and problem.variables > _SMALL_MODEL


def _affords_time_graph(run: Run, options: Options) -> bool:
    return options.method == "dp" or _affords(run, run.problem) or _affords(run, narrowed(run.problem))


def _affords(run: Run, problem: Problem) -> bool:
    work = max(problem.variables, problem.horizon)
    if work <= _SMALL_MODEL:
        return True
    has_memory = TimeGraph.bytes_needed(problem) + _BYTES_PER_VARIABLE * work <= run.budget.memory_left
    may_prove = _has_good_quick_bound(run) or len(problem) <= _PROVABLE_JOBS
    pace = _VARIABLES_PER_SECOND if may_prove else _VARIABLES_PER_SECOND / _LONG_SHOT
    return has_memory and work <= min(pace * run.budget.remaining, _MOST_VARIABLES)


def _suits_labels(run: Run, _: Options) -> bool:
    problem = run.problem
    is_borne = label_by_prices.applies(problem) or slide_by_prices.applies(problem)
    return is_borne and len(problem) <= _PROVABLE_JOBS and problem.horizon < MOST_TIME


def _needs_plain_sets(run: Run, _: Options) -> bool:
    if len(run.problem) > _PLAIN_SET_JOBS or search_sets.applies(run.problem):
        return False
    from smsp._setups.solver import close_over_plain_sets

    return close_over_plain_sets.applies(run.problem)


def _suits_disjunctive(run: Run, _: Options) -> bool:
    if len(run.problem) > _DISJUNCTIVE_JOBS or search_sets.applies(run.problem):
        return False
    from smsp._milp import has_default_solver
    from smsp._milp.formulations import MODELS

    return MODELS["disjunctive"].applies(run.problem) and has_default_solver()


def _has_good_quick_bound(run: Run) -> bool:
    """The preemptive bound is weak with due dates or deadlines."""
    return run.problem.traits in Trait.RELEASES | Trait.INSTANTS


def _needs_prices_first(run: Run, options: Options) -> bool:
    """Unless the row that goes on with them is the next to suit."""
    if _has_good_quick_bound(run) or run.problem.variables < _PRICED_MODEL:
        return False
    return not _suits_labels(run, options) and (len(run.problem) <= _COARSE_JOBS or improve_linear.applies(run.problem))


def _needs_coarser_clocks(run: Run, _: Options) -> bool:
    return not _has_good_quick_bound(run) and len(run.problem) <= _COARSE_JOBS and bool(_affordable_ticks(run))


def _affordable_ticks(run: Run) -> list[int]:
    """Halving, and as far as the time and memory allow."""
    problem = run.problem
    first = max(int(problem.duration.mean() / _FIRST_TICKS_PER_JOB), 1)
    cells, affordable = len(problem) * problem.horizon, _CELLS_PER_SECOND * run.budget.remaining
    return [
        tick
        for tick in (first >> halvings for halvings in range(first.bit_length()))
        if cells / tick <= min(affordable, _MOST_TABLE_CELLS if tick > 1 else _MOST_CELLS)
    ]


def _search_locally(run: Run, kicks: int | None = None) -> None:
    if len(run.problem) <= _WHOLE_SEARCH_JOBS:
        with run.phase("heuristic"):
            search_locally(run, int(_KICKS_PER_JOB * len(run.problem)) if kicks is None else kicks)


def _search_sets(run: Run, _: Options, widest: int) -> None:
    if widest == _FULL_WIDTH:
        _search_locally(run)
    with run.phase("dp"):
        search_sets(run, widest)


def _close_over_time(run: Run, options: Options) -> None:
    if RANKING.applies(run.problem) and len(run.problem) > _OPENING_JOBS:
        with run.phase("heuristic"):
            offer_opening(run, _OPENING_JOBS, _OPENING_WIDTH)
    _search_locally(run)
    dual = None
    if not _has_good_quick_bound(run) and run.problem.variables >= _PRICED_MODEL and run.starts is not None:
        with run.phase("bound"):
            prices = Prices(run)
            prices.refine(len(run.problem))
            dual = Dual(run, prices.job_multipliers())
    close_exactly(run, options, dual)


def _label_by_prices(run: Run, _: Options) -> None:
    _search_locally(run)
    label_by_prices(run)
    slide_by_prices(run)


def _search_plain_sets(run: Run, _: Options) -> None:
    from smsp._setups.solver import close_over_plain_sets

    _search_locally(run)
    with run.phase("dp"):
        close_over_plain_sets(run)


def _solve_disjunctive(run: Run, _: Options) -> None:
    from smsp._milp import close_with_mip

    _search_locally(run)
    with run.phase("mip"):
        close_with_mip(run, None, None, "disjunctive")


def _solve_on_clocks(run: Run, options: Options) -> None:
    ticks, sets_follow = _affordable_ticks(run), _has_few_jobs(run, options) and search_sets.applies(run.problem)
    _search_locally(run)
    with run.budget.share_of_time(_COARSE_SHARE_BEFORE_SETS if sets_follow else _COARSE_SHARE):
        solve_on_clocks(run, options, ticks)


def _improve_linear(run: Run, _: Options) -> None:
    with run.phase("windows"):
        improve_linear(run, search_whole=len(run.problem) <= _WHOLE_SEARCH_JOBS)


def _price_time(run: Run, _: Options) -> None:
    with run.budget.share_of_time(0.5):
        price_time(run, _PRICES_BEFORE_OTHERS)


def _improve_by_prices(run: Run, _: Options) -> None:
    is_endless = run.budget.time_limit < math.inf and len(run.problem) > _PLAIN_SET_JOBS
    price_time(run, Effort(patience=math.inf if is_endless else min(_PATIENCE, 2 * len(run.problem))))


def _choose_tardy_jobs_briefly(run: Run, _: Options) -> None:
    """Without releases this ends in a proof, so it gets all the time."""
    share = _CHOICE_SHARE if Trait.RELEASES in run.problem.traits else 1
    with run.budget.share_of_time(share), run.phase("search"):
        solve_tardy_jobs(run, min(run.problem.variables // _VARIABLES_PER_CHOICE, _MOST_CHOICES))


def _choose_tardy_jobs(run: Run, options: Options) -> None:
    if run.upper - run.lower > _WIDE_GAP * run.upper:
        _price_time(run, options)
    with run.phase("search"):
        solve_tardy_jobs(run)


def _decompose(run: Run, _: Options) -> None:
    with run.phase("dp"):
        solve_total_tardiness(run)


def _choose_sides(run: Run, _: Options) -> None:
    with run.phase("dp"):
        solve_common_due_date(run)


def _search_on(run: Run, _: Options) -> None:
    """Ends when a round at full effort gains nothing."""
    kicks, before = _FIRST_KICKS, None
    while not run.closed and (run.upper != before or kicks < _FULL_KICKS):
        before = run.upper
        with run.phase("heuristic"):
            Improver(run, seed=run.seed + kicks).iterate(kicks)
        run.checkpoint()
        kicks += min(3 * kicks, _FULL_KICKS)


# For a row whose condition looks the traits up itself, to put off a slow import.
_ANY = Rule(~Trait.NONE)

# fmt: off
TEXTBOOK = (
    Row(solve_tardy_jobs, _always, _choose_tardy_jobs_briefly,
        "dp", "a choice of the jobs that are on time"),
    Row(solve_total_tardiness, lambda run, _: is_unweighted(run.problem), _decompose,
        "dp", "decomposition at the longest job"),
    Row(solve_common_due_date, lambda run, _: common_due_date(run.problem) is not None, _choose_sides,
        "dp", "a choice of sides around the common due date"),
)
ROWS = (
    Row(search_sets, _sets_may_win, partial(_search_sets, widest=_QUICK_WIDTH),
        "dp", "search over sets of jobs"),
    Row(close_exactly, _affords_time_graph, _close_over_time,
        "dp", "time-indexed relaxation, fixing, labels and splitting", is_last=True),
    Row(label_by_prices, _suits_labels, _label_by_prices,
        "dp", "labels guided by prices of time"),
    Row(slide_by_prices, _suits_labels, _label_by_prices,
        "dp", "labels over ranges of ends, guided by prices of time"),
    Row(_ANY, _needs_plain_sets, _search_plain_sets,
        "dp", "search over sets of jobs", is_last=True),
    Row(price_time, _needs_prices_first, _price_time,
        "heuristic", "prices of time, for a bound and a schedule"),
    Row(_ANY, _suits_disjunctive, _solve_disjunctive,
        "mip", "the disjunctive model, as the clock is too fine for a time-indexed one", is_last=True),
    Row(solve_on_clocks, _needs_coarser_clocks, _solve_on_clocks,
        "dp", "time-indexed relaxations on coarser clocks"),
    Row(search_sets, _has_few_jobs, partial(_search_sets, widest=_FULL_WIDTH),
        "dp", "search over sets of jobs", is_last=True),
    Row(improve_linear, _always, _improve_linear,
        "heuristic", "exact solves of windows for the schedule, and of clusters for the bound", is_last=True),
    Row(solve_tardy_jobs, _always, _choose_tardy_jobs,
        "dp", "a choice of the jobs that are on time", is_last=True),
    Row(search_windows, _always, _improve_by_prices,
        "heuristic", "prices of time for the bound, and schedules drawn from them", is_last=True),
    Row(search_locally, _always, _search_on,
        "heuristic", "local search", needs_schedule=False),
)
# fmt: on
