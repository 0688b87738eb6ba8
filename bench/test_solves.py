"""Whole solves. Compare two versions with pytest-benchmark's --benchmark-autosave and --benchmark-compare."""

import numpy as np
import pytest

import smsp


@pytest.mark.parametrize(
    ("jobs", "pmax", "spread"), [(50, 30, 0.5), (100, 10, 0.5), (100, 50, 0.5), (100, 100, 0.8), (200, 30, 0.5)]
)
def test_weighted_start(benchmark, jobs, pmax, spread):
    benchmark.group = "solve: weighted-start"
    assert benchmark.pedantic(smsp.solve, (smsp.generate(jobs, pmax, spread),), rounds=5).status == "optimal"


@pytest.mark.parametrize("objective", ["weighted-tardiness", "weighted-tardy-jobs", "earliness-tardiness"])
def test_due_dates(benchmark, objective):
    base, rng = smsp.generate(60, 100), np.random.default_rng(0)
    due = base.release_dates + base.processing_times + rng.integers(0, base.processing_times.sum() // 4, len(base))
    instance = smsp.Instance(
        base.processing_times, base.release_dates, base.weights, due_dates=due, earliness_weights=base.weights[::-1]
    )
    benchmark.group = "solve: due dates"
    assert benchmark.pedantic(smsp.solve, (instance,), {"objective": objective}, rounds=5).status == "optimal"


@pytest.mark.parametrize("jobs", [20, 30, 40])
def test_mip(benchmark, jobs):
    benchmark.group = "solve: mip"
    assert benchmark.pedantic(smsp.solve, (smsp.generate(jobs, 20),), {"method": "mip"}, rounds=3).status == "optimal"
