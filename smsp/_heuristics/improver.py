"""Improves a run's incumbent by local search."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import count

import numpy as np

from smsp._engine.algorithm import algorithm
from smsp._engine.params import AnnealParams, SearchParams, Work
from smsp._engine.run import Run
from smsp._engine.steps import Steps
from smsp._heuristics.annealing import Annealer, Draft, Plan
from smsp._heuristics.repair import repaired
from smsp._heuristics.scales import changes_decide, is_tour
from smsp._heuristics.search import LocalSearch
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.timing import good_starts
from smsp._problem.traits import SELECTIVE_SUMS, Trait
from smsp._runtime.budget import Stop
from smsp._runtime.threads import in_parallel


def suits_local_search(problem: Problem) -> bool:
    """Redrawing from prices gains more on long problems, but it cannot see what a shop adds."""
    return len(problem) <= SearchParams.most_jobs or has_shop_rules(problem)


def has_shop_rules(problem: Problem) -> bool:
    return bool(problem.traits & (Trait.SETUPS | Trait.PRECEDENCES | Trait.WHOLE_JOBS))


@algorithm(SELECTIVE_SUMS)
def search_locally(run: Run, rounds: int | None = None) -> Steps:
    """Ever longer rounds of annealing, each followed by kicks. `run` must have a schedule.

    Annealing wins on long orders, and kicks on short ones and where waiting is the question. Work follows the gains.
    """
    problem, params, budget, jobs = run.problem, SearchParams, run.budget, len(run.problem)
    if not suits_local_search(problem):
        return
    if is_tour(problem):
        yield from _kick_tour(run, rounds)
        return
    # On the core problem, the opening and the labels find good schedules sooner, so it waits until they have worked.
    yield Work.descent_job * jobs if problem.traits in Trait.RELEASES else None
    run.enter("heuristic")
    improver, moves, kicks = Improver(run), params.first_moves, math.ceil(params.first_kicks_per_job * jobs)
    least_share, most_kicks = params.least_kicks_share, params.most_kicks_per_job
    if problem.costs_only_setups and jobs <= params.most_jobs_led_by_kicks:
        least_share, most_kicks = params.most_kicks_share, params.leading_kicks_per_job
    share = max(least_share, 1.0) if jobs <= params.short_order or changes_decide(problem) else least_share
    # The work that kicks may take. With setups, a descent takes longer than the first rounds of annealing.
    allowed = -Work.descent_job_with_setups * jobs if problem.setups and jobs > params.short_order else 1.0
    # Of one try.
    work = math.inf
    for number in range(rounds) if rounds else count():
        if run.closed:
            return
        began, upper = budget.own_work, run.upper
        if number or problem.setups is not None:
            yield from improver.anneal(moves)
        allowed, annealed = allowed + share * (budget.own_work - began), run.upper
        while allowed > 0 and jobs <= params.most_jobs and not run.closed:
            began = budget.own_work
            tries = int(min(max(allowed / work, 1), params.most_tries))
            improver.iterate(kicks, tries)
            allowed -= (work := (budget.own_work - began) / tries) * tries
            kicks = min(2 * kicks if allowed > work else kicks, most_kicks * jobs)
            yield None
        if number and run.upper < upper:
            share *= 2 if annealed - run.upper > upper - annealed else 0.5
            share = min(max(share, least_share), params.most_kicks_share)
        moves = min(moves * params.growth, params.most_moves)


def _kick_tour(run: Run, rounds: int | None) -> Steps:
    """Annealing gains nothing that kicks do not find sooner."""
    jobs = len(run.problem)
    # A patched assignment is a far better start, and comes first.
    yield 8 * Work.tour_arc * jobs**2
    run.enter("heuristic")
    improver, kicks = Improver(run), math.ceil(SearchParams.first_kicks_per_job * jobs)
    for _ in range(rounds) if rounds else count():
        if run.closed:
            return
        began = run.budget.own_work
        improver.iterate(kicks)
        kicks = min(2 * kicks, SearchParams.most_kicks_per_job_in_tours * jobs)
        yield run.budget.own_work - began


class Improver:
    """Every outcome is offered to the run, also when a limit interrupts the search."""

    def __init__(self, run: Run) -> None:
        self._run, self._problem = run, run.problem
        rates = run.problem.late_rate * run.problem.duration.mean() + run.problem.late_fee
        self._heat = SearchParams.heat * float(rates.mean())
        if (skip_cost := run.problem.skip_cost) is not None:
            heat = SearchParams.skip_heat * float(np.median(skip_cost[run.problem.is_optional]))
            self._heat = min(self._heat, heat) or heat
        # Those that the last annealing ended with, by place.
        self._prices: Floats | None = None
        # One for each try that has run at once.
        self._searches: list[LocalSearch] = []

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._problem, self._run.budget, self._run.seed)

    def anneal(self, moves_per_job: float) -> Steps:
        """Remakes the incumbent, with many moves in several tries at once, and then mends the best."""
        if self._run.closed:
            return
        if not len(self._run.order):
            # No order to melt: only kicks can bring the first jobs in.
            self.iterate(len(self._problem))
            yield None
            return
        tries = min(math.ceil(moves_per_job / self._annealer.tries.moves), self._annealer.tries.most)
        drafts, share = [self._draft() for _ in range(tries)], AnnealParams.incumbent_share
        yield from self._carry_out(drafts, self._annealer.remake, (1 - share) * moves_per_job / tries)
        self._prices = drafts[0].prices
        yield from self._carry_out([self._draft()], self._annealer.mend, share * moves_per_job)

    def mend(self, moves_per_job: float) -> Steps:
        """Changes the incumbent only where that gains."""
        if not self._run.closed and len(self._run.order):
            yield from self._carry_out([self._draft()], self._annealer.mend, moves_per_job)

    def _carry_out(self, drafts: list[Draft], plan: Callable[[Draft, float], Plan], moves_per_job: float) -> Steps:
        try:
            for is_schedule in self._annealer.carry_out([plan(draft, moves_per_job) for draft in drafts]):
                for draft in drafts if is_schedule else ():
                    self._offer(draft)
                yield None
        except Stop:
            for draft in drafts:
                self._run.offer_order(draft.order)
            raise

    def _offer(self, draft: Draft) -> None:
        """Only a melting chain chooses among optional jobs, so they are chosen once more at their true costs."""
        if self._problem.skip_cost is not None:
            self._search_from(draft.order, 0, np.zeros(len(self._problem), dtype=bool))
        self._run.offer_order(draft.order)

    def _draft(self) -> Draft:
        run = self._run
        assert run.starts is not None
        return self._annealer.draft(run.order, run.starts, _floors(self._problem, run.starts, run.order), self._prices)

    def iterate(self, kicks: int, tries: int = 1) -> None:
        """Iterated local search from the incumbent. The tries can run at once."""
        if self._run.starts is not None and not self._run.closed:
            self._search_from(self._run.order, kicks, starts=self._run.starts, tries=tries)

    def polish(self, order: Ints, kicks: int = 0, unsettled: Flags | None = None) -> None:
        """Searches from any order, even one that misses deadlines. It begins with the `unsettled` jobs, or with all."""
        self._search_from(repaired(self._problem, order), kicks, unsettled)

    def repair(self, counts: Ints, starts: Ints, kicks: int = 0) -> None:
        """Makes a schedule of a relaxed path (Avella, Boccia and D'Auria, 2005), and searches from there.

        A job that the path repeats keeps its first start. One that it skips, but must run, keeps that in the incumbent.
        """
        if self._run.starts is not None:
            order, times = self._run.order, np.where(counts > 0, starts, self._run.starts)
            if self._problem.skip_cost is not None:
                order = np.flatnonzero((counts > 0) | ~self._problem.is_optional)
            self.polish(order[np.argsort(times[order], kind="stable")], kicks)

    def _search_from(
        self, order: Ints, kicks: int, unsettled: Flags | None = None, starts: Ints | None = None, tries: int = 1
    ) -> None:
        run, problem = self._run, self._problem
        while len(self._searches) < tries:
            self._searches.append(LocalSearch(problem, run.budget, run.seed + len(self._searches)))
        searches, bends_deadlines = self._searches[:tries], problem.costs_only_setups and problem.has_deadlines
        for search in searches:
            self._load(search, order, unsettled, starts)
        try:
            in_parallel(run.budget, lambda search: search.iterate(kicks, self._heat, bends_deadlines), searches)
            searches = [search := min(searches, key=lambda search: search.total)]
            # The search holds the floors still, so a new timing can open new moves.
            for _ in range(0 if problem.is_regular else SearchParams.most_retimings):
                self._load(search, search.order(), unsettled)
                before = search.total
                search.iterate(0)
                if search.total >= before:
                    break
        finally:
            search = min(searches, key=lambda search: search.total)
            if search.total < run.upper or not problem.is_regular:
                run.offer_order(search.order())

    def _load(self, search: LocalSearch, order: Ints, unsettled: Flags | None, starts: Ints | None = None) -> None:
        problem = self._problem
        if starts is None and not problem.is_regular:
            starts = good_starts(problem, order, self._run.budget)
        search.load(order, problem.release if starts is None else _floors(problem, starts, order), unsettled)
        self._run.budget.count(Work.python_step + Work.numpy_job * len(order))


def _floors(problem: Problem, starts: Ints, order: Ints) -> Ints:
    """Where waiting pays, they keep the waits of these starts."""
    floors = problem.release
    if problem.is_regular:
        return floors
    if problem.table is None:
        last = np.where(problem.runs(starts), starts, np.maximum(problem.latest, floors))
        return np.where(problem.early_rate > 0, np.clip(problem.ideal_starts(), floors, last), floors)
    waits = order[starts[order] > np.append(-1, (starts + problem.duration)[order])[:-1]]
    floors = floors.copy()
    floors[waits] = starts[waits]
    return floors
