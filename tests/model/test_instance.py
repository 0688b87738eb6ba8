from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from cases import problem_of

import smsp
from smsp._runtime.memory import available_bytes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"processing_times": []}, "no jobs"),
        ({"processing_times": [1, -2]}, "job 2: processing_time must not be negative"),
        ({"processing_times": [1, None]}, "job 2: processing_time is missing"),
        ({"processing_times": [1, "2"]}, "must be a number"),
        ({"processing_times": [float("inf")]}, "must be finite"),
        ({"processing_times": [10**19]}, "too large"),
        ({"processing_times": 3}, "must be a sequence"),
        ({"processing_times": [1], "weights": [1, 2]}, "2 values for 1 jobs"),
        ({"processing_times": [1, 1], "names": ["a", "a"]}, "used twice"),
    ],
)
def test_bad_jobs_name_their_cause(arguments, cause):
    with pytest.raises(smsp.InputError, match=cause):
        smsp.Instance(**arguments)


@pytest.mark.parametrize("weights", [[1] * 4, [10**17, 3, 1, 1]])
def test_overflow_is_refused(weights):
    durations = [10**18, 10**18, 10**18, 1] if weights[0] == 1 else [10**6, 1, 1, 1]
    with pytest.raises(smsp.InputError, match="overflow"):
        smsp.solve(smsp.Instance(durations, weights=weights))


def test_number_types_mean_the_same():
    meant = smsp.Instance([Fraction(3, 10), Fraction(1, 3), 2])
    assert smsp.Instance([0.1 + 0.2, 1 / 3, 2.0]) == meant
    assert smsp.Instance([np.float32(0.3), Fraction(1, 3), Decimal(2)]) == meant
    assert smsp.Instance([0.3, 0.333, 2]) != meant


def test_columns_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        smsp.Instance([1, 2]).processing_times[0] = 5


def test_seconds_and_far_dates_give_the_plain_problem():
    plain = problem_of(smsp.Instance([3, 7], [1, 0], [2, 1]))
    scaled = problem_of(smsp.Instance([10_800, 25_200], [10**9 + 3600, 10**9], [0.5, 0.25]))
    for column in ("duration", "release", "latest", "late_rate"):
        assert getattr(scaled, column).tolist() == getattr(plain, column).tolist()


def test_ratios_that_floats_would_merge_are_ranked_exactly():
    problem = problem_of(smsp.Instance([3 * 10**8, 3 * 10**8 + 1], weights=[3 * 10**8 - 1, 3 * 10**8]))
    assert problem.by_rank.tolist() == [1, 0]


def test_generate_follows_the_recipe_and_its_seed():
    instance = smsp.generate(500, 7, spread=0.25, seed=3)
    assert set(instance.processing_times) == set(range(1, 8))
    assert set(instance.weights) == set(range(1, 21))
    assert 0.24 < instance.release_dates.max() / instance.processing_times.sum() <= 0.25
    assert instance == smsp.generate(500, 7, spread=0.25, seed=3) != smsp.generate(500, 7, spread=0.25, seed=4)


def test_a_containers_limit_counts(tmp_path):
    files = {
        "proc/meminfo": "MemAvailable:    8000 kB\n",
        "proc/self/cgroup": "0::/box/job\n",
        "sys/fs/cgroup/box/job/memory.max": "max\n",
        "sys/fs/cgroup/box/memory.max": "5000\n",
        "sys/fs/cgroup/box/memory.current": "3000\n",
        "sys/fs/cgroup/box/memory.stat": "anon 1\ninactive_file 500\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_bytes(tmp_path) == 2500


def test_every_public_name_loads():
    assert all(getattr(smsp, name) for name in smsp.__all__)
