"""The search for the best second cost among the schedules that tie on the first."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from smsp._bottleneck.lateness import close_by_targets, within_target
from smsp._engine.chooser import Competitor, share_work
from smsp._engine.params import TieParams, Work
from smsp._engine.run import NO_SCHEDULE, Run
from smsp._engine.steps import Steps, until
from smsp._engine.ties import Ties
from smsp._heuristics.improver import Improver, search_locally
from smsp._heuristics.scales import has_own_setups
from smsp._problem.problem import Problem
from smsp._strategy import moves
from smsp._strategy.first import first_bounds
from smsp._strategy.methods import solve_by_choice
from smsp._strategy.setup_time import is_bare_tour


def break_ties(ties: Ties, *, proves: bool) -> Steps:
    """A gain on the first goal leaves fewer ties, so the search begins again. Only one that `proves` bounds."""
    run = None
    while run is not ties.run:
        run = ties.run
        yield from until(partial(ties.has_replaced, run), share_work(run, _competitors(ties, proves)))


def save_setups(ties: Ties) -> Steps:
    """For a short while. The methods that prove would use all of it on any but a few jobs."""
    if len(ties.order) <= TieParams.briefly_proven_jobs:
        return break_ties(ties, proves=True)
    if ties.goals.first.skip_cost is not None:
        return save_setups(ties.among_running())
    return _search_no_job_dearer(ties, _search_locally)


def _competitors(ties: Ties, proves: bool) -> list[Competitor]:
    goals, searches = ties.goals, list[Competitor]()
    if goals.first.skip_cost is not None:
        searches.append(Competitor(_keep_selection(ties), kind="heuristic"))
    elif goals.second.surcharge is not None:
        searches += [Competitor(steps, kind="heuristic") for steps in moves.searches(ties)]
    elif not goals.has_flat_costs:
        searches.append(Competitor(_search_no_job_dearer(ties, _solve), kind="heuristic"))
    if not (proves or goals.has_flat_costs):
        return searches
    relaxed = _bound_by(ties, lambda: goals.relaxed)
    if goals.is_relaxed_exactly:
        return [Competitor(relaxed), *searches]
    if goals.second.bottleneck:
        exact = close_by_targets(ties.run, partial(_ask_first_goal, ties))
    else:
        exact = _bound_by(ties, lambda: ties.weighted)
    if goals.first.skip_cost is not None:
        return [Competitor(exact), *searches]
    return [Competitor(exact), Competitor(relaxed, TieParams.relaxed_share, has_priority=False), *searches]


def _keep_selection(ties: Ties) -> Steps:
    yield Work.numpy_job * len(ties.order)
    if len(ties.order):
        yield from break_ties(ties.among_running(), proves=False)


def _solve(run: Run) -> Steps:
    return moves.from_any_schedule(run, _bound_and_close)


def _bound_and_close(run: Run) -> Steps:
    first_bounds(run)
    yield from solve_by_choice.steps(run)


def _search_locally(run: Run) -> Steps:
    first_bounds(run)
    if is_bare_tour(run.problem) and (run.problem.precedences is None or has_own_setups(run.problem)):
        yield from solve_by_choice.steps(run)
    yield from Improver(run).mend(TieParams.first_mending)
    yield from search_locally.steps(run)


def _search_no_job_dearer(ties: Ties, solve: Callable[[Run], Steps]) -> Steps:
    yield Work.numpy_job * len(ties.order)
    goals, run, upper = ties.goals, ties.run, NO_SCHEDULE
    while run.upper < upper:
        upper = run.upper
        yield from solve(ties.derive(goals.with_first_setups(goals.restricted(ties.starts), upper + 1)))


def _bound_by(ties: Ties, pose: Callable[[], Problem]) -> Steps:
    """By a problem that holds every tie, and in which the ties differ in cost just as they do for the second goal."""
    yield Work.numpy_job * len(ties.order)
    run, problem = ties.run, pose()
    surplus = problem.value(ties.starts, ties.order) - run.upper
    yield from _solve(ties.derive(problem, on_bound=lambda lower: run.raise_bound(lower - surplus)))


def _ask_first_goal(ties: Ties, run: Run, target: int) -> Steps:
    """Whether some tie has a makespan within the target."""

    def refute(lower: int) -> None:
        if lower > goals.limit:
            run.raise_bound(target + 1)

    yield None
    goals = ties.goals
    windows = within_target(goals.relaxed, target)
    problem = replace(goals.first, release=windows.release, latest=windows.latest, has_deadlines=True)
    yield from _solve(ties.derive(problem, on_bound=refute))
