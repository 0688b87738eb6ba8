"""The objective setup-time, from end to end."""

import itertools
import random

import numpy as np
import pytest
from cases import problem_of, shop_cases
from enumeration import optimum
from tour_cases import matrix_tour, plane_tour, random_tour

import smsp
from smsp._runtime.budget import Budget
from smsp._tours.condensing import condensed

LOTS = smsp.Instance(
    [7, 6, 7, 5],
    due_dates=[1, 2, 3, 4],
    families=["Mint", "Plum", "Mint", "Lime"],
    setups={(one, other): 9 for one in ("Mint", "Plum", "Lime") for other in ("Mint", "Plum", "Lime") if one != other}
    | {("Lime", "Plum"): 2.5},
)


@pytest.mark.parametrize("flags", list(itertools.product([False, True], repeat=3)), ids=str)
def test_it_agrees_with_enumeration_under_every_constraint(flags):
    features = dict(zip(("whole", "precedences", "pins"), flags, strict=True))
    for case in shop_cases(25, "setup-time", setups=True, **features):
        result = smsp.solve(case.instance, objective="setup-time")
        assert result.status == ("infeasible" if case.best is None else "optimal")
        assert case.best is None or result.objective == result.stats["setup_time"] == case.scale.user_cost(case.best)


@pytest.mark.parametrize("options", [{}, {"method": "dp"}, {"method": "mip"}, {"method": "heuristic"}], ids=str)
def test_every_method_takes_it_and_warns_of_the_due_dates(options):
    result = smsp.solve(LOTS, objective="setup-time", **options)
    assert (result.objective, result.objective_name) == (11.5, "setup-time")
    assert "ignores the due dates" in result.warnings[0]


def test_bound_export_check_and_saved_plans_take_it(tmp_path):
    assert smsp.bound(LOTS, objective="setup-time", relaxation="assignment").lower_bound <= 11.5
    assert smsp.bound(plane_tour(20), objective="setup-time").status == "optimal"
    smsp.export(LOTS, tmp_path / "model.lp", objective="setup-time", no_fixing=True)
    assert "Minimize" in (tmp_path / "model.lp").read_text()
    for name in ("plan.csv", "plan.json", "plan.xlsx"):
        smsp.write(smsp.solve(LOTS, objective="setup-time"), tmp_path / name)
        assert smsp.check(LOTS, tmp_path / name, objective="setup-time").objective == 11.5
    assert smsp.check(LOTS, ["J1", "J2", "J3", "J4"], objective="setup-time").objective == 27


@pytest.mark.parametrize(
    ("instance", "options", "complaint"),
    [(smsp.Instance([1, 2]), {}, "setup-time needs setups"), (LOTS, {"setup_weight": 2}, "counts nothing else")],
)
def test_what_has_no_meaning_is_refused(instance, options, complaint):
    with pytest.raises(smsp.InputError, match=complaint):
        smsp.solve(instance, objective="setup-time", **options)


def test_a_table_that_costs_only_its_setups_takes_one_path_however_it_is_posed():
    least = smsp.solve(plane_tour(30), objective="setup-time")
    posed = [
        (smsp.solve(plane_tour(30, weights=[0] * 30), setup_weight=2.5), 2.5 * least.objective),
        (smsp.solve(plane_tour(30, due_dates=[10**6] * 30), setup_weight=1), least.objective),
        (smsp.solve(plane_tour(30), objective="makespan"), least.objective + 30),
    ]
    for result, cost in posed:
        assert (result.status, result.objective) == ("optimal", cost)
        assert result.stats["approach"] == least.stats["approach"]


def test_lots_of_one_family_are_one_job_unless_they_are_a_shortcut():
    rng = np.random.default_rng(0)
    families, matrix = [f"J{family + 1}" for family in rng.integers(0, 30, 5000)], rng.integers(50, 100, (31, 30))
    lots = matrix_tour(matrix, families=families)
    assert len(condensed(problem_of(lots, "setup-time"), Budget()).problem) == 30
    alone = smsp.solve(matrix_tour(matrix), objective="setup-time")
    assert (smsp.solve(lots, objective="setup-time").objective, alone.status) == (alone.objective, "optimal")
    matrix[0] = matrix[:, 0] = 1
    through_one = smsp.solve(matrix_tour(matrix, families=families), objective="setup-time")
    assert (through_one.status, through_one.objective) == ("optimal", 2 * 29)


@pytest.mark.parametrize("precedences", [False, True])
def test_condensing_keeps_the_least_setup_time(precedences):
    smaller = 0
    for seed in range(60):
        rng = random.Random(seed)
        instance = random_tour(rng, 7, families=True, precedences=precedences)
        problem = problem_of(instance, "setup-time")
        bare = condensed(problem, Budget())
        smaller += len(bare.problem) < len(problem)
        assert smsp.solve(instance, objective="setup-time").objective == optimum(instance, "setup-time")
    assert smaller > 10


def test_the_setup_part_of_a_mixed_cost_is_bounded_by_the_tour():
    least = smsp.solve(plane_tour(60), objective="setup-time").objective
    mixed = plane_tour(60, due_dates=[0, *[None] * 59])
    assert smsp.solve(mixed, setup_weight=1000, method="heuristic").lower_bound >= 980 * least
