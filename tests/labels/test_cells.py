"""The graph of neighbours on cells of a fine clock, against enumeration and against the graph on the clock itself."""

import random

import numpy as np
import pytest
from cases import REPEAT, case_of, problem_of

import smsp
from smsp._capacity.pricing import Prices
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.construct import offer_dispatched
from smsp._labels.graph_guides import neighbour_guide
from smsp._labels.lagrangian import PriceGuide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._strategy.cells import first_shift, graph_on_cells, label_on_cells
from smsp._strategy.exact import close_over_time

KINDS = ["linear", "deadlines", "tardiness", "earliness", "windows"]


def drawn(rng, kind, jobs, shortest):
    def each(least, most):
        return [rng.randint(least, most) for _ in range(jobs)]

    durations, dear = each(shortest, rng.choice([2, 6]) * shortest), rng.choice([1, 1, 10**7 + 1])
    total = sum(durations)
    releases = each(0, int(total * rng.choice([0, 0.5, 1.2])))
    dates = [sum(parts) for parts in zip(releases, durations, each(0, total // rng.choice([1, 3])), strict=True)]
    columns = {} if kind == "linear" else {"deadlines" if kind == "deadlines" else "due_dates": dates}
    if kind in ("earliness", "windows"):
        columns["earliness_weights"] = [dear * weight for weight in each(0, 4)]
    if kind == "windows":
        columns["due_from"] = [date - span for date, span in zip(dates, each(0, 2 * shortest), strict=True)]
    return smsp.Instance(durations, releases, [dear * weight + 1 for weight in each(0, 4)], **columns)


def objective_of(kind):
    return {"linear": "weighted-start", "deadlines": "weighted-start", "tardiness": "weighted-tardiness"}.get(
        kind, "earliness-tardiness"
    )


@pytest.mark.parametrize("kind", KINDS)
def test_at_any_prices_the_graph_bounds_and_its_labels_are_exact(kind):
    tried = 0
    for seed in range(80 * REPEAT):
        rng = random.Random(f"{kind} {seed}")
        case = case_of(rng, drawn(rng, kind, rng.randint(2, 6), rng.choice([2, 4, 8])), objective_of(kind))
        if case is None or case.problem.duration.min() < 2:
            continue
        problem, run = case.problem, case.run_below(0, 0, 3, 10_000)
        shift, edges = int(problem.duration.min()).bit_length() - 1, np.linspace(0, problem.horizon, 5).astype(np.int64)
        prices = np.array([rng.uniform(0, rng.choice([1, 10]) * problem.late_rate.max()) for _ in edges])
        by_prices = PriceGuide(problem, edges, prices, shift, run.budget)
        dual = Dual(run, rng.choice([case.any_multipliers(), np.asarray(by_prices.multipliers)]))
        dual.fix(graph := graph_on_cells(run, by_prices, shift))
        assert run.lower <= case.best
        finish(LabelSearch(run).search(neighbour_guide(dual, graph, rng.randint(1, 12)), 10**6))
        assert run.lower == run.upper == case.best
        tried += 1
    assert tried > 30


@pytest.mark.parametrize("kind", KINDS)
def test_cells_agree_with_the_clock_itself_on_more_jobs(kind):
    proofs = 0
    for seed in range(6 * REPEAT):
        rng = random.Random(f"{kind} {seed}")
        problem = problem_of(drawn(rng, kind, rng.randint(12, 20), 16), objective_of(kind))
        offer_dispatched(on_cells := Run(problem))
        offer_dispatched(on_clock := Run(problem))
        if on_cells.starts is not None:
            close_over_time(on_clock)
            finish((prices := Prices(on_cells)).refine())
            if not on_cells.closed:
                finish(label_on_cells(on_cells, prices, rng.randint(1, 3)))
                proofs += 1
            assert on_cells.lower == on_cells.upper == on_clock.upper
    assert proofs or kind == "deadlines"


def test_no_cell_is_longer_than_the_shortest_job():
    shifts = [first_shift(Run(problem_of(smsp.Instance([least, 9001, 7000])))) for least in (1, 9, 5000)]
    assert shifts == [0, 3, 7]
