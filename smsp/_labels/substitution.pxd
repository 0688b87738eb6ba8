cimport cython
from libc.stdint cimport uint64_t

from smsp._labels.label cimport Label
from smsp._problem.jobs cimport Jobs


@cython.final
cdef class Substitution:
    cdef Jobs jobs
    cdef int words
    cdef const int[::1] by_duration
    # By job: its place in that list, and what it adds to a label's `ranks`.
    cdef int[::1] place
    cdef uint64_t[::1] rank

    cdef const Label* loser(
        self, const Label* one, const uint64_t* one_done, const Label* other, const uint64_t* other_done
    ) noexcept nogil
    cdef bint wins(self, const Label* label, const Label* other, int* own, int* others, int count) noexcept nogil
