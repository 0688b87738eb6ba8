"""Column generation, on ever shorter periods. Every round gives a bound."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from smsp._columns.master import Master
from smsp._columns.periods import Periods
from smsp._columns.pool import Pool
from smsp._columns.rows import Capacity
from smsp._engine.algorithm import algorithm
from smsp._engine.params import ColumnParams, Span
from smsp._engine.run import Run
from smsp._engine.steps import Steps, until
from smsp._heuristics.improver import has_shop_rules, search_locally
from smsp._heuristics.scales import Scales, Slopes
from smsp._model.types import Floats, Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import SELECTIVE_SUMS
from smsp._setups.least import with_inner_setups, without_other_jobs


@algorithm(SELECTIVE_SUMS)
def bound_by_batches(run: Run) -> Steps:
    """`run` must have a schedule. With no setups, precedences or whole jobs, prices of time see as much sooner."""
    if not has_shop_rules(run.problem):
        return
    for jobs in _opening_sizes(run.problem):
        yield ColumnParams.first_work_per_job * jobs
        yield from _bound_opening(run, jobs)
    yield ColumnParams.first_work_per_job * len(run.problem)
    yield from _bound(run, is_opening=False)


def _bound(run: Run, *, is_opening: bool) -> Steps:
    run.enter("bound")
    run.offer_nothing()
    problem, inner_cost = with_inner_setups(run.problem)
    jobs_per_period, master = _first_jobs_per_period(problem), None
    while jobs_per_period >= ColumnParams.fewest_jobs_per_period:
        if not len(run.order):
            return
        with run.budget.holding(_bytes_needed(problem, jobs_per_period)):
            master = _master(run, problem, jobs_per_period, master)
            yield from _generate(run, master, inner_cost, is_opening=is_opening)
        if is_opening:
            return
        jobs_per_period /= ColumnParams.finer


def _opening_sizes(problem: Problem) -> list[int]:
    sizes = [len(problem)]
    while sizes[0] >= ColumnParams.least_opening * ColumnParams.longer:
        sizes.insert(0, sizes[0] // ColumnParams.longer)
    return sizes[:-1] if _families(problem) <= ColumnParams.most_bridged_families else []


def _bound_opening(run: Run, count: int) -> Steps:
    """By the jobs that start or fall due first. Their programme settles far sooner, and they often bear most cost."""
    problem = run.problem
    assert run.starts is not None
    starts = np.where(problem.runs(run.starts), run.starts, problem.latest)
    jobs = np.sort(np.argsort(np.minimum(starts, problem.last_starts()), kind="stable")[:count])
    opening = run.derive(without_other_jobs(problem, jobs, run.budget), on_bound=run.raise_bound)
    opening.offer(run.starts[jobs], np.argsort(problem.places(run.order)[jobs]))
    yield from until(lambda: opening.closed, search_locally.steps(opening, ColumnParams.opening_rounds))
    yield from until(lambda: opening.closed, _bound(opening, is_opening=True))


def _families(problem: Problem) -> int:
    return 1 if problem.setups is None else int(problem.setups.time.shape[1])


def _bytes_needed(problem: Problem, jobs_per_period: float) -> float:
    """For the tables by family, and for the pool."""
    return _families(problem) * (24 * _families(problem) + 120 * len(problem) / jobs_per_period) + 4000 * len(problem)


def _first_jobs_per_period(problem: Problem) -> float:
    most_periods = max(min(ColumnParams.first_periods, ColumnParams.first_changes / _families(problem) ** 2), 1)
    usual = ColumnParams.jobs_per_period if problem.setups else ColumnParams.jobs_per_period_without_setups
    return max(usual, len(problem) / most_periods)


def _master(run: Run, problem: Problem, jobs_per_period: float, coarser: Master | None) -> Master:
    starts, order = _incumbent(run, problem)
    periods = Periods.along(problem, order, starts, jobs_per_period)
    pool = Pool.of_schedule(problem, periods, starts, order)
    if coarser is None:
        capacity = Capacity(problem, periods, *_first_duals(problem, periods, starts, order))
    else:
        prices = coarser.capacity.prices[coarser.periods.of_starts(periods.edges[:-1] + periods.lengths // 2)]
        capacity = Capacity(problem, periods, coarser.capacity.prizes, prices)
    return Master(problem, periods, pool, capacity, run.budget)


def _incumbent(run: Run, problem: Problem) -> tuple[Ints, Ints]:
    assert run.starts is not None
    return np.maximum(run.starts + run.problem.duration - problem.duration, 0), run.order


def _first_duals(problem: Problem, periods: Periods, starts: Ints, order: Ints) -> tuple[Floats, Floats]:
    """Prizes and prices at which each job of the schedule breaks even."""
    by_place = Scales.of(problem).pace * Slopes(problem, order, starts[order]).prices()
    prices = by_place[np.searchsorted(starts[order], periods.edges[:-1] + periods.lengths // 2)]
    setup, prizes = problem.setups_along(order), problem.skip_cost_or_inf
    paid = prices[periods.of_ends((starts + problem.duration)[order])] * (setup + problem.duration[order])
    prizes[order] = problem.costs(order, starts[order]) + (
        paid + (0 if problem.setups is None else problem.setups.rate * setup)
    )
    return np.minimum(prizes, problem.skip_cost_or_inf), prices


def _generate(run: Run, master: Master, inner_cost: int, *, is_opening: bool) -> Steps:
    """In each cycle the duals first move fast, and then so slowly that the missing columns can catch up."""
    params, jobs = ColumnParams, len(run.problem)
    weight, rounds = params.least_weight, float(params.first_cycle)
    best = master.price(_tolerance(run))
    for _ in range(params.most_cycles):
        before = best
        for number, progress in enumerate(np.linspace(0, 1, int(rounds)).tolist()):
            run.raise_bound(inner_cost + Fraction(best))
            yield None
            master.improve(params.steps, Span(weight, params.calm_weight).at(progress) * run.upper / jobs)
            master.separate(subtours=number % params.subtours_every == 0)
            best = max(best, master.price(_tolerance(run)))
        run.raise_bound(inner_cost + Fraction(best))
        if is_opening and 0 < best < params.opening_growth * before:
            return
        hope = params.least_hope * (run.upper - inner_cost - best)
        if not max(best - before, master.value - best, abs(master.value - master.cost) / 4) > hope:
            return
        # Columns that cost less than the duals are worth break some rows, whose prices have yet to rise.
        weight *= params.weight_growth ** (1 if master.cost < master.value else -0.5)
        weight = min(max(weight, params.least_weight), params.most_weight)
        rounds = min(params.cycle_growth * rounds, params.longest_cycle)


def _tolerance(run: Run) -> float:
    """For each batch. It must stay above what floats can tell apart."""
    return max(ColumnParams.tolerance * (run.upper - run.lower) / len(run.problem), 1e-12 * run.upper)
