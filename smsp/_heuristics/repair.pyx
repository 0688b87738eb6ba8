"""Adapts an order that was made with no regard to precedences, lags or the windows of optional jobs."""

from libc.stdint cimport int64_t

from smsp._heuristics.heap cimport pop, push
from smsp._problem.breaks cimport lag_end, start_after
from smsp._problem.jobs cimport Job, Jobs, is_optional, setup_between

import numpy as np

from smsp._model.precedence import successor_lists


def repaired(problem, order):
    """Others go ahead of a job that waits for a lag. An optional job that comes too late for its window is skipped."""
    order = problem.keeping_precedences(order)
    if not len(order) or (problem.lags is None and problem.skip_cost is None):
        return order
    chosen = problem.select(order)
    pairs = np.zeros((0, 2), dtype=np.int64) if chosen.precedences is None else chosen.precedences
    cdef Jobs jobs = Jobs(chosen)
    cdef const int64_t[:] first, successor
    first, successor = successor_lists(pairs, jobs.count)
    cdef int64_t[::1] missing = np.bincount(pairs[:, 1], minlength=jobs.count)
    cdef int64_t[::1] ready, waiting, lag_ends, placed
    ready, waiting, lag_ends, placed = np.zeros((4, jobs.count), dtype=np.int64)
    cdef const Job* job
    cdef int64_t arc, setup, start, follower, now = 0
    cdef int number, last = -1, ready_count = 0, waiting_count = 0, count = 0
    with nogil:
        for number in range(jobs.count):
            if not missing[number]:
                push(&ready[0], &ready_count, number, NULL)
        while ready_count or waiting_count:
            number = <int>(ready[0] if ready_count else waiting[0])
            job = &jobs.job[number]
            setup = setup_between(jobs, last, number)
            start = start_after(job, max(now, lag_ends[number] - setup), setup)
            if waiting_count and lag_ends[waiting[0]] <= start:
                push(&ready[0], &ready_count, waiting[0], NULL)
                pop(&waiting[0], &waiting_count, &lag_ends[0])
                continue
            pop(&ready[0], &ready_count, NULL)
            if start > job.latest and is_optional(jobs, number):
                continue
            placed[count], now, last = number, start + job.duration, number
            count += 1
            if job.leads_lag:
                for arc in range(jobs.first_lag[number], jobs.first_lag[number + 1]):
                    follower = jobs.lag_follower[arc]
                    lag_ends[follower] = max(lag_ends[follower], lag_end(job, start, jobs.lag_time[arc]))
            for arc in range(first[number], first[number + 1]):
                missing[successor[arc]] -= 1
                if not missing[successor[arc]]:
                    push(&waiting[0], &waiting_count, successor[arc], &lag_ends[0])
    return order[np.asarray(placed[:count])]
