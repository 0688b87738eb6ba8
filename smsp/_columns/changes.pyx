"""The cheapest change into each family."""

from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np


def cheapest_entries(
    const double[:, ::1] time, const double[::1] rate, const double[:, ::1] leaving, sets, Budget budget
):
    """By period and family: the least of time x rate + leaving over the families that it can follow, and that family.

    `time` is by coming and leaving family, and infinite where there is no change. `sets` charges the changes that stay
    inside a set: the first set of each period, and then each set's charge and first member, and all the members.
    """
    cdef const int64_t[::1] first_set = sets[0], first_member = sets[2], member = sets[3]
    cdef const double[::1] charge = sets[1]
    cdef Py_ssize_t periods = len(rate), families = len(time), period, coming, other, chosen, index, one, two
    cdef double[:, ::1] least = np.empty((periods, families)), inside = np.zeros((families, families))
    cdef int64_t[:, ::1] source = np.zeros((periods, families), dtype=np.int64)
    cdef double value, best
    with nogil:
        for period in range(periods):
            for index in range(first_set[period], first_set[period + 1]):
                for one in range(first_member[index], first_member[index + 1]):
                    for two in range(first_member[index], first_member[index + 1]):
                        inside[member[one], member[two]] += charge[index]
            for coming in range(families):
                best, chosen = INFINITY, 0
                for other in range(families):
                    value = time[coming, other] * rate[period] + leaving[period, other] + inside[coming, other]
                    inside[coming, other] = 0
                    if value < best:
                        best, chosen = value, other
                least[period, coming], source[period, coming] = best, chosen
            budget.spend(2 * families * families)
    return np.asarray(least), np.asarray(source)
