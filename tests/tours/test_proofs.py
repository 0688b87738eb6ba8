"""Each algorithm for tours alone, against enumeration and against the others."""

import numpy as np
import pytest
from cases import problem_of
from tour_cases import matrix_tour, plane_tour, tour_cases

import smsp
from smsp._engine.params import LabelParams, PathParams, TourParams
from smsp._engine.run import Run
from smsp._heuristics.batching import offer_batched
from smsp._tours import branching, memories, methods
from smsp._tours.methods import cut_subtours, label_by_assignment, label_by_paths, label_by_weights

FEATURES = [
    {},
    {"families": True},
    {"precedences": True},
    {"windows": True},
    {"families": True, "precedences": True},
    {"families": True, "precedences": True, "windows": True},
]
by_features = pytest.mark.parametrize("features", FEATURES, ids=lambda features: "+".join(features) or "plain")


@pytest.fixture(autouse=True)
def _late_stages(monkeypatch):
    """So that few jobs need pricing, several trees, old cuts, rounds of memories and finer clocks."""
    for name, value in {"first_arcs": 1, "more_arcs": 1, "first_core": 1, "oldest_cut": 0, "spare_cuts": 0}.items():
        monkeypatch.setattr(TourParams, name, value)
    for name, value in {"first_neighbours": 1, "cheap_width": 1, "trial_share": 0, "first_ticks_per_job": 1}.items():
        monkeypatch.setattr(PathParams, name, value)
    monkeypatch.setattr(PathParams, "most_timed_arcs", 5000)
    monkeypatch.setattr(LabelParams, "first_width", 1)


def assert_proves(algorithm, cases):
    for case in cases:
        runs = [case.poor_run()]
        if not case.problem.bottleneck and algorithm is not label_by_weights:
            runs.append(case.run_below(0, 1, 50))
        for run in runs:
            algorithm(run)
            assert run.lower == run.upper == case.best == case.problem.value(run.starts, run.order)


@by_features
@pytest.mark.parametrize(
    "algorithm", [cut_subtours, label_by_assignment, label_by_paths], ids=["cuts", "arcs", "paths"]
)
def test_the_least_setup_time_is_proven(algorithm, features):
    assert_proves(algorithm, [case for case in tour_cases(15, **features) if algorithm.applies(case.problem)])


@by_features
@pytest.mark.parametrize("objective", ["makespan", "max-lateness"])
@pytest.mark.parametrize("algorithm", [label_by_assignment, label_by_paths], ids=["arcs", "paths"])
def test_the_least_lateness_is_proven(algorithm, objective, features):
    assert_proves(algorithm, tour_cases(6, objective, **features))


@pytest.mark.parametrize("features", [each for each in FEATURES if "windows" not in each], ids=str)
@pytest.mark.parametrize("weights", [False, True])
def test_the_least_latency_is_proven(weights, features):
    assert_proves(label_by_weights, tour_cases(9, "weighted-completion", weights=weights, **features))


@pytest.mark.parametrize(
    ("algorithm", "owner", "stage"),
    [
        (cut_subtours, branching._Tree, "_best_arc"),
        (label_by_paths, memories.Memories, "against"),
        (label_by_paths, methods, "by_time"),
    ],
)
def test_the_cases_reach_the_late_stages(monkeypatch, algorithm, owner, stage):
    calls, original = [], getattr(owner, stage)
    monkeypatch.setattr(owner, stage, lambda *arguments: calls.append(stage) or original(*arguments))
    assert_proves(algorithm, [*tour_cases(15), *tour_cases(15, precedences=True), *tour_cases(15, windows=True)])
    assert len(calls) > 5


@pytest.mark.parametrize("seed", range(4))
def test_the_algorithms_agree_beyond_enumeration(monkeypatch, seed):
    monkeypatch.undo()
    predecessors = [[f"J{job - 2}"] if job % 6 == 5 and seed % 2 else [] for job in range(18)]
    problem, optima = problem_of(plane_tour(18, seed, predecessors=predecessors), "setup-time"), set()
    for algorithm in (cut_subtours, label_by_assignment, label_by_paths):
        offer_batched(run := Run(problem))
        algorithm(run)
        assert run.closed
        optima.add(run.upper)
    assert len(optima) == 1


def test_changes_that_users_forbid_by_a_huge_time_do_not_spoil_the_proof(monkeypatch):
    monkeypatch.undo()
    rng = np.random.default_rng(1)
    matrix, is_forbidden = rng.integers(1, 100, (41, 40)), rng.random((41, 40)) < 0.5
    results = [
        smsp.solve(matrix_tour(np.where(is_forbidden, huge, matrix)), objective="setup-time")
        for huge in (10**4, 10**15)
    ]
    assert [result.status for result in results] == ["optimal"] * 2
    assert results[0].objective == results[1].objective < 10**4
