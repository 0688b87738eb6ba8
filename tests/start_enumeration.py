"""The optimum of an integer problem among some of its starts, for the stages that fix variables."""

import functools

import numpy as np

from smsp._problem.lags import lag_end


def least_cost(problem, allowed):
    """Over every order and every allowed start."""
    pairs, lags = problem.precedences, problem.lag_by_pair
    before = [set() if pairs is None else set(pairs[pairs[:, 1] == job, 0].tolist()) for job in range(len(problem))]
    options = [
        list(zip(starts.tolist(), problem.costs(job, starts).tolist(), strict=True))
        for job, starts in enumerate(allowed)
    ]

    @functools.cache
    def rest(left, free, last, lag_ends):
        best = sum(problem.skip_cost[job] if problem.is_optional[job] else np.inf for job in left)
        for job in (job for job in left if before[job].isdisjoint(left)):
            setup, duration = int(problem.setups_along(np.array([*last, job]))[-1]), int(problem.duration[job])
            ready = max(
                [max(free, problem.setup_release[job]) + setup, *(end for other, end in lag_ends if other == job)]
            )
            for start, cost in (option for option in options[job] if option[0] >= ready):
                begun = {
                    (other, lag_end(problem.breaks, start, duration, lag))
                    for (leader, other), lag in lags.items()
                    if leader == job
                }
                onward = rest(left - {job}, start + duration, (job,), lag_ends | begun)
                best = min(best, cost + (problem.setups.rate * setup if problem.setups else 0) + onward)
        return best

    return rest(frozenset(range(len(problem))), 0, (), frozenset())
