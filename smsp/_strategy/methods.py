"""The methods among which `auto` and `dp` share their work. The tables at the end are those of docs/engine.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from smsp._bottleneck.deadlines import meet_deadlines
from smsp._bottleneck.lateness import bound_by_carlier, close_by_carlier, close_by_targets
from smsp._columns.generation import bound_by_batches
from smsp._engine.algorithm import Algorithm, algorithm
from smsp._engine.chooser import Competitor, share_work
from smsp._engine.params import ChooserParams, GraphParams, LabelParams, LazyParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps, until
from smsp._heuristics.batching import offer_batched
from smsp._heuristics.improver import search_locally
from smsp._heuristics.scales import changes_decide, has_own_setups, is_tour
from smsp._linear.rounds import improve_linear
from smsp._problem.goals import tabulated
from smsp._problem.problem import Problem
from smsp._problem.scaling import MAX_CUSTOM_COSTS
from smsp._problem.traits import ANY_TRAITS, COMPLETE_SUMS, SELECTIVE_SUMS, Trait
from smsp._strategy import packing, questions, required, setup_time
from smsp._strategy.coarse import close_on_finer_clocks, first_tick
from smsp._strategy.exact import graph_work
from smsp._strategy.labelling import label_by_preemption, label_by_prices, prices_work
from smsp._strategy.lazy import add_broken_lags, add_broken_releases, end_of_opening
from smsp._strategy.parts import SPLITTING, Parts, idle_cuts
from smsp._strategy.priced_search import bound_by_prices, search_by_prices
from smsp._textbook.common_due import solve_common_due_date
from smsp._textbook.tardiness import solve_total_tardiness
from smsp._textbook.tardy_jobs import solve_tardy_jobs
from smsp._tours.methods import cut_subtours, label_by_assignment, label_by_paths, label_by_weights

_ANY_SIZE = range(1, 2**63)
_FEW, _MANY = range(1, LabelParams.most_jobs + 1), range(LabelParams.most_jobs + 1, 2**63)
_ENUMERABLE = _FEW[: LabelParams.enumerable_jobs]
_FREE_ORDERS = SELECTIVE_SUMS & ~(Trait.DEADLINES | Trait.PRECEDENCES | Trait.LAGS)


class Method(NamedTuple):
    """An algorithm's `share` of the work while it gains, and what the result calls it: its `kind` and `approach`."""

    algorithm: Algorithm[...]
    approach: str
    share: float = 1
    kind: str = "dp"
    jobs: range = _ANY_SIZE
    needs_schedule: bool = True
    # Those are quick at any length, so they also run beside the parts of a problem that has been split.
    is_textbook: bool = False
    has_priority: Callable[[Run], bool] = lambda _: True
    # Where it does not, another method nearly always does better, and this one only hedges.
    suits: Callable[[Run], bool] = lambda _: True

    def competitor(self, run: Run) -> Competitor:
        suits = self.suits(run)
        share = self.share * (1 if suits else ChooserParams.hedging_share)
        return Competitor(self.algorithm.steps(run), share, self.kind, self.approach, suits and self.has_priority(run))


_heuristic, _textbook = partial(Method, kind="heuristic"), partial(Method, is_textbook=True)


def _competitors(run: Run, methods: Sequence[Method]) -> list[Competitor]:
    return [
        method.competitor(run)
        for method in methods
        if method.algorithm.applies(run.problem)
        and len(run.problem) in method.jobs
        and (run.starts is not None or not method.needs_schedule)
    ]


@algorithm(ANY_TRAITS, proves=True)
def solve_by_choice(run: Run) -> Steps:
    """`run` must have a schedule, or an `upper` that is not far above the costs."""
    if setup_time.is_bare_tour(run.problem):
        tour = Competitor(setup_time.tour_families(run, _solve_tour), approach=_TOUR_OF_FAMILIES)
        yield from share_work(run, [tour])
    if not run.closed:
        yield from share_work(run, _competitors(run, METHODS))


def _solve_tour(run: Run) -> Steps:
    return share_work(run, _competitors(run, FOR_A_BARE_TOUR))


@algorithm(ANY_TRAITS)
def find_schedule(run: Run) -> Steps:
    """Gives `run` a schedule, or proves that there is none. That can take as long as any proof."""
    return until(lambda: run.starts is not None, share_work(run, _competitors(run, FOR_A_FIRST_SCHEDULE)))


@algorithm(ANY_TRAITS, proves=True)
def solve_in_parts(run: Run) -> Steps:
    """Splits at idle time where that is likely to last. `run` must have a schedule."""
    problem = run.problem
    if not SPLITTING.applies(problem) or len(problem) <= ChooserParams.part_jobs:
        return solve_by_choice.steps(run)
    cuts = idle_cuts(run)
    if len(cuts) and not problem.is_linear:
        # Dispatching rules for due dates leave gaps that a better schedule would not.
        search_locally(run, rounds=1)
        cuts = idle_cuts(run)
    if run.closed or not len(cuts):
        return solve_by_choice.steps(run)
    approach = f"split at idle time into {len(cuts) + 1:,} parts, each solved alone"
    parts = Competitor(Parts(run, cuts, solve_by_choice.steps).steps(), 1, "dp", approach)
    return share_work(run, [*_competitors(run, [method for method in METHODS if method.is_textbook]), parts])


# Each of these poses a sum of costs, and comes back to `solve_by_choice` for it.


def _is_packing(problem: Problem) -> bool:
    return bool(problem.traits & (Trait.WHOLE_JOBS | Trait.LAGS))


@algorithm(SELECTIVE_SUMS, needs=Trait.OPTIONAL_JOBS | Trait.DEADLINES)
def schedule_required_jobs(run: Run) -> Steps:
    return required.schedule_required(run, find_schedule.steps)


@algorithm(meet_deadlines.supports, needs=Trait.DEADLINES, only=_is_packing)
def pack_deadlines(run: Run) -> Steps:
    return packing.pack_within_deadlines(run, solve_by_choice.steps)


@algorithm(COMPLETE_SUMS | Trait.BOTTLENECK, needs=Trait.SETUPS | Trait.DEADLINES)
def anneal_within_deadlines(run: Run) -> Steps:
    def search(tardy: Run) -> Steps:
        offer_batched(tardy)
        return search_locally.steps(tardy)

    return packing.pack_within_deadlines(run, search)


@algorithm(
    questions.LATENESS_WITH_SETUPS, needs=Trait.BOTTLENECK, only=lambda problem: bool(problem.setups or problem.lags)
)
def anneal_within_targets(run: Run) -> Steps:
    return packing.pack_below_incumbent(run, search_locally.steps)


@algorithm(bound_by_carlier.supports, needs=Trait.BOTTLENECK, only=_is_packing, proves=True)
def pack_targets(run: Run) -> Steps:
    return close_by_targets(run, partial(packing.pack_within_target, solve=solve_by_choice.steps))


@algorithm(SELECTIVE_SUMS | Trait.BOTTLENECK, needs=Trait.SETUPS | Trait.DEADLINES)
def ask_deadlines(run: Run) -> Steps:
    return questions.ask(run, None, solve_by_choice.steps)


@algorithm(questions.LATENESS_WITH_SETUPS, needs=Trait.SETUPS | Trait.BOTTLENECK, proves=True)
def ask_targets(run: Run) -> Steps:
    return close_by_targets(run, partial(questions.ask, solve=solve_by_choice.steps))


@algorithm(COMPLETE_SUMS | Trait.BOTTLENECK, needs=Trait.SETUPS, only=setup_time.setup_time_counts)
def tour_families(run: Run) -> Steps:
    return setup_time.tour_families(run, _solve_tour)


def _is_tour_of_batches(problem: Problem) -> bool:
    return problem.costs_only_setups and not has_own_setups(problem)


@algorithm(COMPLETE_SUMS, needs=Trait.SETUPS | Trait.PRECEDENCES, only=_is_tour_of_batches)
def tour_unordered_families(run: Run) -> Steps:
    return setup_time.tour_unordered_families(run, _solve_tour)


@algorithm(COMPLETE_SUMS, needs=Trait.SETUPS, only=_is_tour_of_batches)
def search_whole_batches(run: Run) -> Steps:
    return setup_time.search_whole_batches(run)


def _has_mixed_cost(problem: Problem) -> bool:
    return setup_time.setup_time_counts(problem) and not problem.costs_only_setups


@algorithm(COMPLETE_SUMS, needs=Trait.SETUPS | Trait.DEADLINES, only=_has_mixed_cost)
def tour_within_windows(run: Run) -> Steps:
    return setup_time.tour_within_windows(run, solve_by_choice.steps)


@algorithm(SELECTIVE_SUMS | Trait.SURCHARGE, needs=Trait.SURCHARGE, proves=True)
def solve_as_table(run: Run) -> Steps:
    """Every method for a sum takes a table. `run` must have a schedule."""
    assert run.starts is not None
    cells = len(run.problem) * (run.problem.horizon + 1)
    yield Work.tabulated_cell * cells if cells <= MAX_CUSTOM_COSTS else math.inf
    with run.budget.holding(2 * 8 * cells):
        table = run.derive(tabulated(run.problem), on_schedule=run.adopt, on_bound=run.raise_bound)
        table.offer(run.starts, run.order)
        yield from solve_by_choice.steps(table)


@algorithm(SELECTIVE_SUMS, needs=Trait.LAGS)
def solve_with_fewer_lags(run: Run) -> Steps:
    """Only the graphs gain much by that."""
    yield graph_work(run.problem, max(first_tick(run), 1))
    yield from add_broken_lags(run, lambda fewer: share_work(fewer, _competitors(fewer, (_GRAPHS, _LOCAL_SEARCH))))


@algorithm(Trait.RELEASES | Trait.TARDINESS, needs=Trait.RELEASES | Trait.TARDINESS)
def solve_with_fewer_releases(run: Run) -> Steps:
    problem, methods = run.problem, (_GRAPHS, _PRICE_LABELS, _LOCAL_SEARCH)
    has_slack = np.median(problem.due - problem.release) >= LazyParams.least_slack_jobs * problem.duration.mean()
    if has_slack and np.median(problem.release) > end_of_opening(problem):
        yield min(graph_work(problem), prices_work(problem) if len(problem) in _FEW else math.inf)
        yield from add_broken_releases(run, lambda fewer: share_work(fewer, _competitors(fewer, methods)))


def _graphs_have_priority(run: Run) -> bool:
    """Coarse clocks give the best bound early but no proof, which on few jobs the labels often have long before."""
    return len(run.problem) > LabelParams.quickly_proven_jobs or first_tick(run) <= 1


def _is_a_sum(run: Run) -> bool:
    return not run.problem.bottleneck


def _fewer_lags_pay(run: Run) -> bool:
    """With setups, a few lags are nearly as hard to prove as all. They only give a good bound sooner."""
    return run.problem.setups is None or len(run.problem) > LabelParams.quickly_proven_jobs


def _ties_abound(run: Run) -> bool:
    return len(run.problem) > LazyParams.few_ties_jobs


def _time_counts(run: Run) -> bool:
    """A bound that prices time says little where the changes between single jobs decide."""
    return not changes_decide(run.problem)


def _weak_bounds_pay(run: Run) -> bool:
    """Not where a small graph sees every setup, and nothing but its bound limits the orders of so many jobs."""
    problem = run.problem
    if problem.setups is None or problem.traits not in _FREE_ORDERS or len(problem) <= LabelParams.jobs_despite_setups:
        return True
    return changes_decide(problem) or graph_work(problem) >= GraphParams.slow_graph


def _prices_pay(run: Run) -> bool:
    return _time_counts(run) and _weak_bounds_pay(run)


def _can_fix_changes(run: Run) -> bool:
    """Bounds on tours pay by fixing, which takes a schedule. With none, the graphs refute windows far sooner."""
    return run.starts is not None and has_own_setups(run.problem)


def _is_unordered(run: Run) -> bool:
    """With precedences, any bound on a tour may be the best. Those of a job that is first or last hardly count."""
    pairs = run.problem.precedences
    return pairs is None or max(np.bincount(jobs).max() for jobs in pairs.T) == len(pairs)


_TOUR_OF_FAMILIES, _PATHS = "the shortest tour of the families", "labels guided by paths with memories"
# The strongest bound comes first. A method for a special case gets a large share, and one that hedges a small one.
_LABELS = Method(label_by_preemption, "labels guided by the preemptive bound", 0.25, jobs=_FEW, needs_schedule=False)
_PATH_LABELS = Method(label_by_paths, _PATHS, needs_schedule=False)
_CUTS = Method(cut_subtours, "branch and cut on the changes", kind="branch-and-bound", needs_schedule=False)
_ARC_LABELS = Method(label_by_assignment, "labels guided by the assignment bound", needs_schedule=False)
_GRAPHS = Method(
    close_on_finer_clocks,
    "time-indexed relaxation, fixing, labels and sublimation",
    needs_schedule=False,
    has_priority=_graphs_have_priority,
    suits=lambda run: not is_tour(run.problem),
)
_PRICE_LABELS = Method(label_by_prices, "labels guided by prices of time", share=0.5, jobs=_FEW, suits=_prices_pay)
_LOCAL_SEARCH = _heuristic(search_locally, "local search", share=1.5)
METHODS: tuple[Method, ...] = (
    _textbook(solve_total_tardiness, "decomposition at the longest job", share=16),
    _textbook(solve_common_due_date, "a choice of sides around the common due date", share=16),
    Method(pack_targets, "the least total tardiness beyond a target", share=4),
    Method(close_by_carlier, "Carlier's branch and bound", share=4, kind="branch-and-bound"),
    Method(bound_by_carlier, "Carlier's branch and bound", kind="branch-and-bound", has_priority=lambda _: False),
    Method(tour_families, _TOUR_OF_FAMILIES, needs_schedule=False, has_priority=lambda _: False),
    Method(label_by_weights, _PATHS, suits=_can_fix_changes),
    _PATH_LABELS._replace(has_priority=_is_a_sum, suits=_can_fix_changes),
    _CUTS._replace(share=0.5, suits=_can_fix_changes),
    _ARC_LABELS._replace(share=0.5, has_priority=_is_a_sum, suits=_can_fix_changes),
    _LABELS._replace(share=1, jobs=_ENUMERABLE),
    Method(solve_as_table, "a table of both goals' costs"),
    Method(solve_with_fewer_releases, "only the releases that cheaper schedules break", suits=_ties_abound),
    _GRAPHS,
    Method(solve_with_fewer_lags, "only the lags that cheaper schedules break", suits=_fewer_lags_pay),
    _textbook(solve_tardy_jobs, "a choice of the jobs that are on time", share=8),
    _PRICE_LABELS,
    _LABELS._replace(jobs=_FEW[len(_ENUMERABLE) :], has_priority=_is_a_sum, suits=_weak_bounds_pay),
    Method(ask_targets, "the least setup time within a target"),
    Method(tour_within_windows, "the least setup time within the windows", share=0.25),
    _heuristic(improve_linear, "exact solves of windows for the schedule, and of clusters for the bound"),
    _heuristic(search_by_prices, "prices of time for the bound, and schedules drawn from them", share=2, jobs=_MANY),
    _heuristic(bound_by_prices, "prices of time for the bound", share=0.25, jobs=_MANY, suits=_time_counts),
    _heuristic(bound_by_batches, "a linear programme over batches for the bound", suits=_prices_pay),
    _LOCAL_SEARCH,
    _heuristic(questions.search_within_targets, "local search within a target"),
    _heuristic(anneal_within_targets, "local search beyond a target"),
)
FOR_A_BARE_TOUR = (
    Method(tour_unordered_families, _TOUR_OF_FAMILIES),
    _CUTS._replace(has_priority=_is_unordered),
    _ARC_LABELS._replace(has_priority=_is_unordered),
    _PATH_LABELS,
    _heuristic(search_whole_batches, "local search", share=1.5),
    _LOCAL_SEARCH,
)
FOR_A_FIRST_SCHEDULE = (
    Method(schedule_required_jobs, "the jobs that must run, alone", share=2, needs_schedule=False),
    Method(pack_deadlines, "the least total tardiness beyond the deadlines", share=2, needs_schedule=False),
    Method(meet_deadlines, "Carlier's branch and bound", share=2, kind="branch-and-bound", needs_schedule=False),
    _heuristic(questions.search_within_deadlines, "local search within the deadlines", needs_schedule=False),
    _heuristic(anneal_within_deadlines, "local search beyond the deadlines", needs_schedule=False),
    Method(ask_deadlines, "the least setup time within the deadlines", needs_schedule=False),
    _LABELS,
)
