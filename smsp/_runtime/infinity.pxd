# The INFINITY of libc is a C float, so `cost if allowed else INFINITY` would round the cost to 24 bits.
cdef extern from "<math.h>" nogil:
    const double INFINITY "HUGE_VAL"
