"""Runs the multiplier loop on one relaxation for as long as that pays."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from smsp._engine.params import Patience
from smsp._engine.steps import StepsTo
from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual, Relaxation, ascend, miscounts
from smsp._lagrangian.precedence_steps import PRECEDENCE_PRICES, Chargeable, PrecedenceSteps
from smsp._lagrangian.steps import StepRule, step_rule
from smsp._model.types import Floats


def while_it_pays(dual: Dual, iterations: Iterator[int], patience: Patience) -> Iterator[int]:
    bounds = []
    for iteration in iterations:
        yield iteration
        bounds.append(dual.bound)
        if patience.is_spent(bounds, dual.run.upper):
            return


def ascend_while_it_pays(
    dual: Dual,
    graph: Relaxation,
    rule: StepRule,
    patience: Patience,
    repair_every: int | None = None,
    on_path: Callable[[], None] | None = None,
) -> StepsTo[Floats]:
    """Ends with the graph fixed at the best multipliers. Returns how often each job was skipped or repeated.

    Steps aim at the incumbent's cost, and a poor one misleads them. So paths can be repaired into schedules.
    """
    run, violations = dual.run, np.zeros(len(dual.multipliers))
    improver = Improver(run) if repair_every else None
    most = patience.most if run.options.iterations is None else run.options.iterations
    iterations = ascend(dual, graph, rule, most, patience.fix_every, side_rows=isinstance(rule, PrecedenceSteps))
    for iteration in while_it_pays(dual, iterations, patience):
        if improver and repair_every and iteration % repair_every == 0:
            improver.repair(graph.counts, graph.starts)
        violations += miscounts(run.problem, graph)
        if on_path:
            on_path()
        yield None
    if not run.closed:
        if isinstance(rule, PrecedenceSteps):
            rule.charge_best()
        dual.fix(graph)
    return violations + miscounts(run.problem, graph)


def ascend_pairs(
    dual: Dual,
    graph: Chargeable,
    patience: Patience,
    repair_every: int | None = None,
    on_path: Callable[[], None] | None = None,
    *,
    prices_precedences: bool = True,
) -> StepsTo[Floats]:
    """As `ascend_while_it_pays`, with the rule that suits a graph whose paths never run a job twice in a row."""
    run = dual.run
    rule: StepRule
    if prices_precedences and PRECEDENCE_PRICES.applies(run.problem):
        rule = PrecedenceSteps(dual, graph)
    else:
        rule = step_rule(run.options.dual or "bundle", run.problem, with_pairs=True, starts=run.starts)
    return ascend_while_it_pays(dual, graph, rule, patience, repair_every, on_path)
