"""Running the best-ranked released job, with and without preemption. Each takes O(n log n)."""

from libc.stdint cimport int64_t

from smsp._heuristics.heap cimport pop, push

import numpy as np


def dispatch(const int64_t[::1] duration, const int64_t[::1] release, const int64_t[::1] give_up_after=None):
    """The order in which jobs, listed best first, run. One that cannot start by `give_up_after` goes to the end."""
    cdef int count = <int>len(duration), size = 0, arrived = 0, placed = 0, given_up = 0
    cdef const int64_t[::1] arrivals = np.argsort(release, kind="stable").astype(np.int64)
    cdef int64_t[::1] heap = np.empty(count, dtype=np.int64), order = np.empty(count, dtype=np.int64)
    cdef int64_t job, now = 0
    cdef bint may_give_up = give_up_after is not None
    with nogil:
        while placed + given_up < count:
            if size == 0:
                now = max(now, release[arrivals[arrived]])
            while arrived < count and release[arrivals[arrived]] <= now:
                push(&heap[0], &size, arrivals[arrived], NULL)
                arrived += 1
            job = heap[0]
            pop(&heap[0], &size, NULL)
            if may_give_up and now > give_up_after[job]:
                given_up += 1
                order[count - given_up] = job
            else:
                order[placed] = job
                placed += 1
                now += duration[job]
    return np.asarray(order)


def preempt(const int64_t[::1] duration, const int64_t[::1] release):
    """Runs jobs, listed best first, interrupting one whenever a better one arrives.

    Returns four arrays by job: its first start; the mean time by which interruptions delay its work; its end; and
    the best job waiting when it ends, or -1.
    """
    cdef int count = <int>len(duration), size = 0, arrived = 0
    cdef const int64_t[::1] arrivals = np.argsort(release, kind="stable").astype(np.int64)
    cdef int64_t[::1] heap = np.empty(count, dtype=np.int64), done = np.zeros(count, dtype=np.int64)
    cdef int64_t[::1] first = np.empty(count, dtype=np.int64), end = np.empty(count, dtype=np.int64)
    cdef int64_t[::1] waiting = np.empty(count, dtype=np.int64)
    cdef double[::1] delay = np.zeros(count)
    cdef int64_t job, piece, now = 0
    with nogil:
        while size or arrived < count:
            if size == 0:
                now = max(now, release[arrivals[arrived]])
            while arrived < count and release[arrivals[arrived]] <= now:
                push(&heap[0], &size, arrivals[arrived], NULL)
                arrived += 1
            job = heap[0]
            piece = duration[job] - done[job]
            if arrived < count:
                piece = min(piece, release[arrivals[arrived]] - now)
            if done[job] == 0:
                first[job] = now
            else:
                delay[job] += <double>piece / <double>duration[job] * <double>(now - first[job] - done[job])
            done[job] += piece
            now += piece
            if done[job] == duration[job]:
                pop(&heap[0], &size, NULL)
                end[job], waiting[job] = now, heap[0] if size else -1
    return np.asarray(first), np.asarray(delay), np.asarray(end), np.asarray(waiting)
