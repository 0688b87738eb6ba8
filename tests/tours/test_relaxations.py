"""What the bounds on tours claim of every feasible order."""

import itertools

import highspy
import numpy as np
import pytest
from tour_cases import feasible_orders, tour_cases

from smsp._runtime.budget import Budget
from smsp._tours.assignment import assign
from smsp._tours.cuts import Separator
from smsp._tours.levels import by_time, by_weight
from smsp._tours.memories import Memories
from smsp._tours.potentials import Potentials
from smsp._tours.simplex import Simplex
from smsp._tours.tour import Tour
from smsp._tours.unrolling import unroll

FEW = (4, 6)
CONSTRAINED = [*tour_cases(12, jobs=FEW, precedences=True), *tour_cases(12, jobs=FEW, precedences=True, windows=True)]


def test_an_assignment_is_the_cheapest_and_its_duals_prove_it():
    rng, infeasible = np.random.default_rng(0), 0
    for _ in range(200):
        size = rng.integers(1, 7)
        costs = np.where(rng.random((size, size)) < 0.4, np.inf, rng.integers(0, 6, (size, size)))
        least = min(costs[range(size), heads].sum() for heads in itertools.permutations(range(size)))
        if (found := assign(costs, Budget())) is None:
            assert least == np.inf
            infeasible += 1
        else:
            assert sorted(found[0]) == list(range(size))
            assert costs[range(size), found[0]].sum() == least == (costs - found[1]).min(axis=1).sum() + found[1].sum()
    assert infeasible > 10


def optimum_by_highs(tails, heads, costs, cuts, lower, upper):
    model = highspy.Highs()
    model.silent()
    uses = np.array([model.addVariable(low, high, cost) for low, high, cost in zip(lower, upper, costs, strict=True)])
    for ends, node in itertools.product((tails, heads), range(cuts.shape[2])):
        model.addConstr(model.qsum(uses[ends == node]) == 1)
    for one, other in cuts:
        model.addConstr(model.qsum(uses[one[tails] & other[heads]]) >= 1)
    model.run()
    return model.getObjectiveValue() if model.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


@pytest.mark.parametrize("seed", range(5))
def test_the_simplex_method_agrees_with_highs_as_cuts_and_bounds_come_and_go(seed):
    rng, nodes = np.random.default_rng(seed), 14
    tails, heads = np.nonzero(~np.eye(nodes, dtype=bool))
    costs, outcomes = rng.random(len(tails)), set()
    simplex = Simplex(tails, heads, costs, np.ones(nodes), Budget())
    for _ in range(25):
        inside = np.array([rng.permutation(nodes) < rng.integers(2, 5) for _ in range(8)])
        simplex.add_cuts(np.stack([~inside, inside], axis=1))
        lower = (rng.random(len(tails)) < 0.015).astype(float)
        upper = np.maximum(lower, rng.random(len(tails)) < 0.7)
        simplex.set_bounds(lower, upper)
        expected = optimum_by_highs(tails, heads, costs, simplex.cuts, lower, upper)
        outcomes.add(expected is None)
        assert simplex.solve(1000) == (expected is not None)
        reduced = costs - simplex.worth(simplex.duals)
        bound = simplex.duals.sum() + np.minimum(reduced * lower, reduced * upper).sum()
        assert bound > 1000 if expected is None else costs @ simplex.values == pytest.approx(expected) == bound
        simplex.drop_cuts(simplex.is_slack & (rng.random(len(simplex.cuts)) < 0.2))
    assert outcomes == {False, True}


def test_narrowing_loses_no_feasible_order():
    forbidden = 0
    for case in CONSTRAINED:
        tour = Tour.of_jobs(case.problem, Budget())
        forbidden += tour.windows is not None and (tour.windows.latest < case.problem.latest).any()
        for order in feasible_orders(case.problem):
            starts, place = case.problem.earliest_starts(order), np.argsort(order)
            assert tour.allowed[tour.arcs_of(order)].all()
            assert (place[:, None] < place)[tour.before].all()
            assert tour.windows is None or ((tour.windows.release <= starts) & (starts <= tour.windows.latest)).all()
    assert forbidden > 3


def test_every_feasible_order_crosses_every_cut_and_costs_what_any_potentials_say():
    rng, lifted = np.random.default_rng(0), 0
    for case in CONSTRAINED:
        tour, orders = Tour.of_jobs(case.problem, Budget()), feasible_orders(case.problem)
        separator, nodes = Separator(tour, Budget()), len(tour)
        walks = [[tour.arcs_of(rng.permutation(nodes - 1)) for _ in range(2)] for _ in range(10)]
        walks += [[(np.arange(nodes), rng.permutation(nodes)) for _ in range(2)] for _ in range(10)]
        cuts = np.concatenate([separator.broken_cuts(*np.hstack(two), np.full(2 * nodes, 0.5)) for two in walks])
        lifted += (~cuts.any(axis=1)).any()
        potentials = Potentials(*rng.normal(0, 9, (2, nodes)), cuts, rng.random(len(cuts)))
        bound, reduced = potentials.bound(tour, int(case.best))
        for tails, heads in map(tour.arcs_of, orders):
            assert (cuts[:, 0, tails] & cuts[:, 1, heads]).any(axis=1).all()
            assert bound + reduced[tails, heads].sum() <= tour.cost[tails, heads].sum()
    assert lifted > 5


def graphs_of(case, rng):
    tour = Tour.of_jobs(case.problem, Budget())
    if tour.windows is None:
        all_levels = [by_weight(case.problem, tour, tour.allowed)]
    else:
        all_levels = [by_time(tour, tour.allowed, case.problem.horizon // ticks + 1, Budget()) for ticks in (3, 300)]
    for levels, share in itertools.product(all_levels, (0, 0.5, 1)):
        graph = unroll(case.problem, levels, Budget())
        graph.remember(Memories(tour.before, rng.random(tour.before.shape) < share))
        yield tour, graph, share


@pytest.mark.parametrize(
    "cases",
    [CONSTRAINED, tour_cases(12, "weighted-completion", FEW, weights=True, precedences=True)],
    ids=["setups", "latency"],
)
def test_paths_bound_every_order_and_fixing_keeps_the_best(cases):
    rng, fixed = np.random.default_rng(0), 0
    for case in cases:
        problem = case.problem
        best = [o for o in feasible_orders(problem) if problem.value(problem.earliest_starts(o), o) == case.best]
        for tour, graph, share in graphs_of(case, rng):
            size = graph.size
            for _ in range(3):
                multipliers = case.any_multipliers()
                limit = (case.best + multipliers.sum()) + 1e-3 + 1e-12 * case.best
                assert graph.shortest_path(multipliers) <= limit
                assert share < 1 or graph.size < size or graph.counts.max() == 1
                graph.fix(limit)
            fixed += graph.size < size
            assert all(graph.pairs()[tour.arcs_of(order)].all() for order in best)
    assert fixed > len(cases)
