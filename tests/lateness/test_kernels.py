import numpy as np
import pytest

from smsp._bottleneck.carlier import Search
from smsp._bottleneck.edges import preemptive_ends
from smsp._bottleneck.windows import Windows
from smsp._runtime.budget import Budget


def random_windows(rng, jobs):
    """Some tight and some loose, on a nearly full machine, so that the search has to branch."""
    duration = rng.choice([0, 1, 1, 2, 3, 7, 8, 11], jobs)
    end = np.cumsum(duration + rng.integers(0, 2, jobs)) + 40
    reach = rng.choice([2, 12, 40], jobs)
    shift = rng.integers(-2, 3, jobs)
    return Windows(
        duration, end - duration - rng.integers(0, reach) + shift + 2, end + rng.integers(0, reach) + shift + 2
    )


def random_packing(rng, jobs):
    """Long jobs with wide windows between short fixed ones, so that the search has to go back."""
    duration = rng.integers(3, 12, jobs)
    is_post = np.arange(jobs) % 3 == 2
    duration[is_post] = rng.integers(0, 2, is_post.sum())
    end = np.cumsum(duration) + 1
    before, after = np.where(is_post, 0, rng.integers(10, 45, (2, jobs)))
    release = np.maximum(end - duration - before + rng.integers(-1, 2, jobs), 0)
    return Windows(duration, release, np.minimum(release + duration + before + after, end[-1] + rng.integers(0, 3)))


def fits(windows):
    """Extends every feasible set of first jobs, keeping only its earliest end."""
    jobs = list(enumerate(zip(*(column.tolist() for column in windows), strict=True)))
    ends = {0: 0}
    for _ in jobs:
        longer = {}
        for done, now in ends.items():
            left = [(job, max(now, r) + p, d) for job, (p, r, d) in jobs if not done >> job & 1]
            if all(end <= deadline for _, end, deadline in left):
                for job, end, _ in left:
                    longer[done | 1 << job] = min(end, longer.get(done | 1 << job, end))
        ends = longer
    return bool(ends)


def test_schrage_starts_the_most_urgent_released_job():
    rng = np.random.default_rng(1)
    for _ in range(100):
        duration, release, deadline = random_windows(rng, 20)
        left, now = set(range(20)), 0
        for job in Windows(duration, release, deadline).schrage_order():
            now = max(now, min(release[other] for other in left))
            assert job == min((deadline[other], other) for other in left if release[other] <= now)[1]
            left.remove(job)
            now += duration[job]


def test_preemptive_bound_is_the_worst_interval():
    rng = np.random.default_rng(2)
    for jobs in [1, 2, 3, 8, 13] * 20:
        windows = random_windows(rng, jobs)
        _, end = preemptive_ends(*windows, Budget())
        assert (end - windows.deadline).max() == max(
            since + windows.duration[inside].sum() - until
            for since in windows.release
            for until in windows.deadline
            if len(inside := windows.inside(since, until))
        )


@pytest.mark.parametrize("draw", [random_windows, random_packing])
def test_search_agrees_with_exhaustion_when_paused_at_every_step(draw):
    rng = np.random.default_rng(3)
    answers = []
    for _ in range(1500):
        windows = draw(rng, rng.integers(2, 17))
        search = Search(*windows, Budget())
        while not search.advance(1):
            assert search.order is search.conflict is None
        answers.append(search.conflict is None)
        if search.conflict is not None:
            assert not fits(windows.select(windows.inside(*search.conflict)))
            continue
        assert sorted(search.order) == list(range(len(windows.duration)))
        now = 0
        for duration, release, deadline in zip(*windows.select(search.order), strict=True):
            now = max(now, release) + duration
            assert now <= deadline
    assert 0.1 < np.mean(answers) < 0.9
