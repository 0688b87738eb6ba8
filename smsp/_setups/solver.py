"""The two exact methods with setups: over times, and over sets of jobs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from smsp._choices import DEFAULT_ITERATIONS
from smsp._engine.run import Run
from smsp._lagrangian.ascent import Patience, ascend_while_it_pays
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.precedence_steps import TOLL_PATIENCE, TOLLS, ascend_with_tolls
from smsp._lagrangian.steps import step_rule
from smsp._lagrangian.survivors import record_survivors
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.options import DEFAULTS, Options
from smsp._problem.shop import Setups
from smsp._problem.timing import NO_WAITING
from smsp._problem.traits import SHOP, SUM_COSTS, WINDOWS, Trait, algorithm
from smsp._setups.folding import least_setups
from smsp._setups.graph import SetupGraph
from smsp._setups.link import link
from smsp._setups.scout import Scout
from smsp._setups.sets import MAX_JOBS, search_orders
from smsp._sublimation.rounds import splitting_rounds

# Each ascent is followed by a search along its multipliers. The third is for a gap that stays wide.
_PATIENCES, _NARROW_GAP = (Patience(15, 0.03), Patience(15, 0.03), Patience(25, 0.01)), 0.01
_ITERATIONS_BEFORE_SCOUTING = 30
# About how many arcs a link that has survived for a span of times stands for.
_ARCS_PER_ENTRY = 6
_FIRST_WIDTH, _WIDENING, _MOST_WIDTH = 64, 8, 2**28


@algorithm(WINDOWS | SUM_COSTS | SHOP | Trait.TIES, needs=Trait.SETUPS, proves=True)
def close_over_time(run: Run, options: Options = DEFAULTS) -> None:
    """Returns with `run.closed`, unless a limit raises Stop or MemoryError. With no schedule it needs a low `upper`."""
    rule = options.dual or "bundle"
    iterations = DEFAULT_ITERATIONS if options.iterations is None else options.iterations
    with run.phase("bound"):
        dual, rows = Dual(run, warm_multipliers(run.problem, run.starts)), SetupGraph(run.problem, run.budget)
        scout = Scout(dual)
        try:
            for stage, patience in enumerate(_PATIENCES):
                if dual.settled or (stage > 1 and run.upper - run.lower < _NARROW_GAP * run.upper):
                    break
                most = iterations if stage else min(iterations, _ITERATIONS_BEFORE_SCOUTING)
                if stage and TOLLS.applies(run.problem):
                    ascend_with_tolls(dual, rows, 2 * most, TOLL_PATIENCE)
                else:
                    steps = step_rule(rule, run.problem, with_pairs=True, starts=run.starts)
                    ascend_while_it_pays(dual, rows, steps, most, patience)
                scout.follow(rows)
            if not dual.settled:
                scout.keep_pace(_ARCS_PER_ENTRY * rows.entry_count)
                dual.fix(rows)
        finally:
            record_survivors(run, rows)
    if not dual.settled:
        with run.phase("dp"):
            rounds = splitting_rounds(dual, link(rows, dual.limit(dual.multipliers)), rule)
            scout.borrow(rows)
            del rows
            for graph_size in rounds:
                scout.keep_pace(graph_size)


@algorithm(NO_WAITING.bears & ~Trait.BOTTLENECK, needs=Trait.SETUPS, proves=True)
def close_over_sets(run: Run, widest: float = np.inf) -> None:
    """Widens the search until it drops no label. Does nothing with more than MAX_JOBS jobs."""
    problem, width = run.problem, int(min(widest, _FIRST_WIDTH))
    assert problem.setups is not None
    least = least_setups(problem.setups)
    while len(problem) <= MAX_JOBS and not run.closed and 0 < width <= widest:
        order, cost, bound = search_orders(problem, run.budget, run.ceiling, width, least)
        if order is not None:
            run.offer_found(cost, problem.earliest_starts(order), order)
        run.raise_bound(bound)
        run.checkpoint()
        width = min(_WIDENING * width, _MOST_WIDTH)


@algorithm(close_over_sets.bears & ~Trait.SETUPS & ~Trait.TIES, proves=True)
def close_over_plain_sets(run: Run) -> None:
    """The same search with setups of 0. Unlike `_subsets`, it bears breaks and precedences."""
    none = Setups(np.zeros_like(run.problem.duration), np.zeros((2, 1), dtype=np.int64))
    inner = Run(replace(run.problem, setups=none), run.budget)
    inner.starts, inner.upper, inner.lower = run.starts, run.upper, run.lower
    try:
        close_over_sets(inner)
    finally:
        run.adopt(inner)
        run.raise_bound(inner.lower)
