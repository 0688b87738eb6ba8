cimport cython

# On a fine clock one row of times takes seconds, so such loops spend once for each stretch of this many.
cdef enum:
    STRETCH = 1 << 16


@cython.final
cdef class Budget:
    cdef public double time_limit
    cdef readonly double memory_limit
    cdef long long claimed_bytes
    cdef readonly bint interrupted
    cdef double began
    cdef readonly int threads
    # Its helpers: see `threads.pyx`.
    cdef object crew
    cdef long long gathered_work
    cdef public long long work_of_others
    cdef readonly long long checks_left, claims_left
    cdef long long check_every, work_limit

    cdef void gather_work(self) noexcept nogil
    cdef int spend(self, long long work) except -1 nogil
    cdef int fill(self, double* cells, long long count, double value) except -1 nogil
    cpdef int check(self) except -1
    cpdef int claim(self, double size) except -1 nogil
    cpdef void release(self, double size) noexcept nogil


@cython.final
cdef class Block:
    cdef Budget budget
    cdef void* data
    cdef size_t size

    cdef void* reserve(self, size_t size) except NULL nogil
    cdef void* resize(self, size_t size) except NULL nogil
