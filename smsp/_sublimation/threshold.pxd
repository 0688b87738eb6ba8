# Spreads a number of node copies over time, giving them to the shortest paths.

from smsp._runtime.infinity cimport INFINITY

cdef enum:
    BINS = 512


# A copy stays apart if the shortest path through it is at most `length`. That comes from a histogram of the paths
# recorded lately, which fades over about `memory` units of time. That span has `room` for so many copies.
cdef struct Threshold:
    double length
    double shortest
    double bin_width
    double memory
    double room
    int time
    double recent[BINS]


cdef inline void record(Threshold* threshold, double through) noexcept nogil:
    threshold.recent[<int>min(max((through - threshold.shortest) / threshold.bin_width, 0.0), BINS - 1.0)] += 1


cdef inline void advance(Threshold* threshold, int time) noexcept nogil:
    if time == threshold.time:
        return
    cdef double* recent = threshold.recent
    cdef double room = threshold.room
    cdef double fade = threshold.memory / (threshold.memory + time - threshold.time)
    cdef int index
    threshold.time, threshold.length = time, INFINITY
    for index in range(BINS):
        if recent[index] > room:
            threshold.length = threshold.shortest + (index + room / recent[index]) * threshold.bin_width
            break
        room -= recent[index]
    for index in range(BINS):
        # Flushed to zero, as very small floats are slow.
        recent[index] = recent[index] * fade if recent[index] > 1e-9 else 0.0
