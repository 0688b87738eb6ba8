"""The base of the graphs that have a node for each (job, start) pair, and so can carry the prices of precedences."""

from smsp._lagrangian.curves cimport curves_of

import numpy as np


cdef class JobGraph:
    """Keeps the last shortest path. `price` holds its multipliers."""

    def __init__(self, problem, Budget budget, Jobs jobs, int priced_rows):
        self.problem, self.budget, self.jobs, self.price = problem, budget, jobs, np.zeros(priced_rows)
        self.count_of = self.counts = np.zeros(len(problem), dtype=np.int64)
        self.start_of = self.starts = np.zeros(len(problem), dtype=np.int64)

    def path(self):
        """The (job, start) pairs of the last shortest path, last first. It may hold a job more than once."""
        return np.asarray(<int64_t[:MOST_RUNS, :2]>&self.run[0][0])[:self.run_count].copy()

    def order(self):
        return self.path()[::-1, 0].copy()

    cdef int adopt_prices(self, prices) except -1:
        """For `charged_cost`. Each graph's `charge` then puts these `PrecedencePrices` on its nodes."""
        if prices is not None and self.priced_jobs is None:
            self.priced_jobs = self.jobs if self.jobs.count == len(self.problem) else Jobs(self.problem)
        self.precedence_prices, self.curves = prices, curves_of(prices, self.priced_jobs)
        return 0

    cdef void forget_path(self) noexcept nogil:
        self.count_of[:] = 0
        self.run_count = 0

    cdef void visit(self, int job, int64_t start) noexcept nogil:
        """Paths are traced backwards."""
        self.count_of[job] += 1
        self.start_of[job] = start
        if self.run_count < MOST_RUNS:
            self.run[self.run_count][0], self.run[self.run_count][1] = job, start
            self.run_count += 1
