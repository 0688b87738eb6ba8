from libc.stdint cimport int64_t


cdef inline double select(double* values, int64_t count, int64_t place) noexcept nogil:
    """The value that sorting would put at `place`. None before it is then larger (Hoare, 1961)."""
    cdef int64_t left, right, low = 0, high = count - 1
    cdef double pivot
    while low < high:
        left, right, pivot = low, high, values[place]
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < place else low, right if place < left else high
    return values[place]


# Admits the values below `first_out`, and so many `ties` with it.
cdef struct Quota:
    double first_out
    int64_t ties


cdef inline Quota quota_of(double* values, int64_t count, int64_t room) noexcept nogil:
    """For the least `room` of more values. It reorders them."""
    cdef Quota quota = Quota(select(values, count, room), room)
    cdef int64_t index
    for index in range(room):
        quota.ties -= values[index] < quota.first_out
    return quota


cdef inline bint admits(Quota* quota, double value) noexcept nogil:
    """Ask once for each value."""
    quota.ties -= value == quota.first_out
    return (value < quota.first_out) | ((value == quota.first_out) & (quota.ties >= 0))
