"""A Problem as the kernels read it: one C struct a job."""

cimport cython
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

import numpy as np


@cython.final
cdef class Jobs:
    def __cinit__(self, problem):
        cdef const int64_t[:] duration = problem.duration, release = problem.release, latest = problem.latest
        cdef const int64_t[:] due = problem.due, late_fee = problem.late_fee
        cdef const int64_t[:] late_rate = problem.late_rate, early_rate = problem.early_rate
        cdef const int64_t[:, ::1] table
        cdef int j
        self.count = len(problem)
        self.job = <Job*>calloc(self.count, sizeof(Job))
        if self.job == NULL:
            raise MemoryError
        for j in range(self.count):
            self.job[j] = Job(
                duration[j], release[j], latest[j], due[j], late_rate[j], early_rate[j], late_fee[j], NULL
            )
        if problem.table is not None:
            table = self.table = np.ascontiguousarray(problem.table)
            for j in range(self.count):
                self.job[j].table = &table[j, 0]

    def __dealloc__(self):
        free(self.job)
