"""Which stages each command and method runs, in order. A route returns why it stopped, if not for a proof."""

from __future__ import annotations

from smsp._engine.params import PriceParams, SearchParams
from smsp._engine.run import Run
from smsp._engine.steps import finish, until, within
from smsp._heuristics.improver import Improver, has_shop_rules, suits_local_search
from smsp._lagrangian.warm import PREEMPTIVE_PRICES
from smsp._setups.least import prices_for
from smsp._strategy.capacity import bound_capacity
from smsp._strategy.first import first_bounds
from smsp._strategy.methods import solve_in_parts, tour_families
from smsp._strategy.questions import search_within_targets
from smsp._strategy.setup_time import is_bare_tour
from smsp._strategy.time_indexed import bound_assignment, solve_with_mip


def solve(run: Run) -> str:
    route = run.options.route
    if route == "mip":
        return solve_with_mip(run)
    run.stats["method"] = "dp" if route == "dp" else "heuristic"
    if run.problem.bottleneck and route != "heuristic":
        run.stats["method"] = "dp" if run.problem.setups else "branch-and-bound"
    first_bounds(run)
    if run.starts is not None:
        (search_briefly if route == "heuristic" else solve_in_parts)(run)
    return "heuristic"


def bound(run: Run) -> str:
    if run.problem.costs_only_setups and run.options.relaxation is None and not run.options.lp:
        _tour_briefly(run)
    if not run.problem.bottleneck:
        return bound_capacity(run) if run.options.relaxation == "capacity" else bound_assignment(run)
    run.stats["method"] = "heuristic"
    first_bounds(run)
    search_briefly(run)
    return "heuristic"


def search_briefly(run: Run) -> None:
    """All that `--method heuristic` adds to the first schedule."""
    problem = run.problem
    if run.closed or run.starts is None:
        return
    _tour_briefly(run)
    if run.closed or is_bare_tour(problem):
        return
    if problem.bottleneck:
        search_within_targets(run, rounds=2)
        return
    if not PREEMPTIVE_PRICES.applies(problem):
        run.enter("bound")
        effort = PriceParams.brief if len(problem) <= SearchParams.most_jobs else PriceParams.brief_at_scale
        finish(prices_for(run).refine(*effort))
    if suits_local_search(problem):
        run.enter("heuristic")
        improver, jobs = Improver(run), len(problem)
        moves = min(SearchParams.brief_moves_per_job, SearchParams.most_brief_moves / jobs)
        if has_shop_rules(problem):
            finish(improver.anneal(moves))
        if jobs <= (SearchParams.short_order if has_shop_rules(problem) else SearchParams.most_jobs):
            kicks = min(SearchParams.brief_kicks_per_job * jobs, SearchParams.most_brief_kicks)
            improver.iterate(kicks if problem.setups else min(2 * jobs, kicks // 2))


def _tour_briefly(run: Run) -> None:
    finish(until(lambda: run.closed, within(run.budget, SearchParams.brief_tour_work, tour_families.steps(run))))
