cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from smsp._labels.guide cimport Candidate, Guide, Parent
from smsp._labels.label cimport Label
from smsp._labels.overtaking cimport Backlog, Overtaking
from smsp._labels.pruning cimport Pruning
from smsp._problem.jobs cimport Job, Jobs
from smsp._runtime.budget cimport Block, Budget


@cython.final
cdef class Expansion:
    cdef Jobs jobs
    cdef Pruning pruning
    cdef Guide guide
    cdef Budget budget
    cdef bint is_bottleneck
    cdef Block candidate_block, scratch_block, successor_block, bound_block, lag_block, backlog_block
    cdef Overtaking overtaking
    cdef Backlog backlog
    cdef Parent parent
    cdef int place
    cdef int64_t work
    cdef Label* successors
    cdef int64_t count, room, most_starts
    # The least bound of a successor that `thin` has dropped, or that it has kept out, and of those never made.
    cdef double dropped

    cdef void begin(self, double limit, int64_t width) noexcept nogil
    cdef void survey(self, const Label* labels, const uint64_t* done, int64_t count) noexcept nogil
    cdef int expand(self, const Label* label, const uint64_t* done, int place) except -1 nogil
    cdef int report_work(self) except -1 nogil
    cdef int skip(self, int job) except -1 nogil
    cdef inline int extend(self, const Candidate* candidate) except -1 nogil
    cdef inline bint may_gain_by_waiting(self, const Job* job, int64_t start) noexcept nogil
    cdef inline int64_t cost_of(self, int number, int64_t start, int64_t setup) noexcept nogil
    cdef int add_one_by_one(
        self, const Candidate* candidate, int64_t start, int64_t cost, int64_t span, int64_t slope
    ) except -1 nogil
    cdef inline Label* next_successor(self) except NULL nogil
    cdef inline int add(
        self, const Candidate* candidate, int64_t start, int64_t cost, int64_t span, int64_t slope
    ) except -1 nogil
    cdef inline bint is_overtaken(self, int job, int64_t start) noexcept nogil
    cdef int thin(self, int64_t count) except -1 nogil
