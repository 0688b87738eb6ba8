cimport cython

cdef enum:
    BINS = 512
    BURST = 32


@cython.final
cdef class Quota:
    cdef double recent[BINS]
    cdef double shortest, bin_width, memory, threshold
    cdef const double[::1] per_time
    cdef int time, most_per_node

    cdef void record(self, double through) noexcept nogil
    cdef void advance(self, int time) noexcept nogil
