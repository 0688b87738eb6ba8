# Sets of the jobs that one refinement tracks, as bits.

from libc.stdint cimport uint64_t

cdef enum:
    WORDS = 4
    CAPACITY = 64 * WORDS


cdef struct JobSet:
    uint64_t word[WORDS]


cdef inline JobSet nobody() noexcept nogil:
    cdef JobSet jobs
    cdef int index
    for index in range(WORDS):
        jobs.word[index] = 0
    return jobs


cdef inline void put(JobSet* jobs, unsigned int bit, bint wanted) noexcept nogil:
    jobs.word[bit // 64] |= <uint64_t>wanted << (bit % 64)


cdef inline JobSet either(JobSet one, JobSet other) noexcept nogil:
    cdef int index
    for index in range(WORDS):
        one.word[index] |= other.word[index]
    return one


cdef inline JobSet both(JobSet one, JobSet other) noexcept nogil:
    cdef int index
    for index in range(WORDS):
        one.word[index] &= other.word[index]
    return one


cdef inline JobSet without(JobSet one, JobSet other) noexcept nogil:
    cdef int index
    for index in range(WORDS):
        one.word[index] &= ~other.word[index]
    return one


cdef inline JobSet differing(JobSet one, JobSet other) noexcept nogil:
    cdef int index
    for index in range(WORDS):
        one.word[index] ^= other.word[index]
    return one


cdef inline bint is_empty(JobSet jobs) noexcept nogil:
    cdef uint64_t bits = 0
    cdef int index
    for index in range(WORDS):
        bits |= jobs.word[index]
    return bits == 0


cdef inline uint64_t scramble(JobSet jobs, uint64_t bits) noexcept nogil:
    """The products do not wait for each other."""
    cdef uint64_t word
    cdef int index
    bits = bits << 23 | bits >> 41
    for index in range(WORDS):
        word = jobs.word[index]
        bits += (word ^ word >> 32) * (0x9E3779B97F4A7C15ULL + 0x632BE59BD9B4E01AULL * index)
    return bits
