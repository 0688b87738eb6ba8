"""Unlike LAPACK, this heeds the limits, starts no threads and gives the same bits on every machine."""

from smsp._runtime.budget cimport Budget
from smsp._runtime.wide cimport wide_void

import numpy as np


cdef wide_void subtract(double* target, const double* source, double factor, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        target[k] -= factor * source[k]


def solve(double[:, ::1] matrix, const double[::1] right, Budget budget):
    """Solves a positive definite system, given by its upper triangle, which is overwritten with the factors."""
    cdef double[::1] answer = np.array(right)
    cdef int size = <int>len(right), row, above, column
    cdef double factor, floor
    with nogil:
        for row in range(size):
            floor = 1e-12 * abs(matrix[row, row])
            for above in range(row):
                if matrix[above, row]:
                    factor = matrix[above, row] / matrix[above, above]
                    subtract(&matrix[row, row], &matrix[above, row], factor, size - row)
                    answer[row] -= factor * answer[above]
            # Rounding must not make a pivot vanish.
            matrix[row, row] = max(matrix[row, row], floor)
            budget.spend(row * (size - row) // 4)
        for row in range(size - 1, -1, -1):
            for column in range(row + 1, size):
                answer[row] -= matrix[row, column] * answer[column]
            answer[row] /= matrix[row, row]
    return np.asarray(answer)
