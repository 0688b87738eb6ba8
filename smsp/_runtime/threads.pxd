from smsp._runtime.budget cimport Budget

ctypedef int (*Task)(void* context, int piece) except -1 nogil

cdef enum:
    # No work is cut finer, so more threads would have nothing to do.
    MOST_PIECES = 16


cdef int run_pieces(Budget budget, Task task, void* context, int count) except -1
