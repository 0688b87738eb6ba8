"""A sparse linear programme, improved by the primal-dual hybrid gradient method with Halpern's anchor and reflection
(Lu and Yang, 2024). A step takes two passes over the matrix, and any point will do to begin from.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Budget

import numpy as np


@cython.final
cdef class Program:
    """The least `costs` @ x with x >= 0, where each row is at least its right side, or equal if its `floor` is -inf.

    The matrix comes as entries in any order, and those in one cell add up.
    """

    cdef Budget budget
    cdef const double[::1] cost, right, floor
    # Columns of one length lie together, so that the processor can foresee where each ends.
    cdef const int64_t[::1] by_length
    cdef int64_t[::1] first
    cdef int[::1] row
    cdef double[::1] value, column_sum, row_sum

    def __init__(self, costs, right, floor, columns, rows, values, Budget budget):
        self.budget, self.right, self.floor = budget, right, floor
        self.merge(len(costs), columns, rows, values)
        self.cost = costs[self.by_length]

    cdef int merge(self, int64_t count, const int64_t[::1] columns, const int64_t[::1] rows, const double[::1] values):
        cdef int64_t[::1] head = np.full(count, -1), chain = np.empty(len(columns), dtype=np.int64)
        cdef int64_t[::1] lengths = np.zeros(count, dtype=np.int64), met_in = np.full(len(self.right), -1)
        cdef double[::1] sums = np.zeros(len(self.right))
        cdef int64_t entry, column, size = 0
        for entry in range(len(columns)):
            chain[entry], head[columns[entry]] = head[columns[entry]], entry
        for column in range(count):
            entry = head[column]
            while entry >= 0:
                lengths[column] += met_in[rows[entry]] != column
                met_in[rows[entry]], entry = column, chain[entry]
        self.by_length, self.first = np.argsort(lengths, kind="stable"), np.zeros(count + 1, dtype=np.int64)
        self.row, self.value = np.empty(np.sum(lengths), dtype=np.intc), np.empty(np.sum(lengths))
        self.column_sum, self.row_sum, met_in[:] = np.zeros(count), np.zeros(len(self.right)), -1
        for column in range(count):
            entry = head[self.by_length[column]]
            while entry >= 0:
                if met_in[rows[entry]] != column:
                    met_in[rows[entry]], sums[rows[entry]], self.row[size] = column, 0, <int>rows[entry]
                    size += 1
                sums[rows[entry]] += values[entry]
                entry = chain[entry]
            self.first[column + 1] = size
            for entry in range(self.first[column], size):
                self.value[entry] = sums[self.row[entry]]
                self.column_sum[column] += fabs(self.value[entry])
                self.row_sum[self.row[entry]] += fabs(self.value[entry])
        return self.budget.spend(25 * len(columns))

    def improve(self, primal, dual, int steps, double weight):
        """Returns the next primal and dual points. The greater the `weight`, the faster the dual one moves.

        Each variable has a step of its own, as Pock and Chambolle (2011) give it.
        """
        cdef const double[::1] x_step = 1 / weight / np.maximum(self.column_sum, 1e-9)
        cdef const double[::1] y_step = weight / np.maximum(self.row_sum, 1)
        cdef const double[::1] x_anchor = primal[self.by_length], y_anchor = dual
        cdef double[::1] x = np.array(x_anchor), y = dual.copy(), left = np.zeros(len(dual))
        cdef double pull, moved
        cdef int64_t row
        cdef int step
        with nogil:
            for step in range(steps):
                # The last step ends between its start and its reflection, which keeps the signs.
                pull = 1.0 / (step + 2)
                self.move_primal(&x[0], &x_anchor[0], &x_step[0], &y[0], &left[0], pull, step == steps - 1)
                for row in range(y.shape[0]):
                    moved = max(y[row] + y_step[row] * (self.right[row] - left[row]), self.floor[row])
                    y[row] = moved if step == steps - 1 else (1 - pull) * (2 * moved - y[row]) + pull * y_anchor[row]
                    left[row] = 0
                self.budget.spend(3 * self.row.shape[0] // 2 + 8 * x.shape[0] + 2 * y.shape[0])
        primal = np.empty_like(primal)
        primal[self.by_length] = x
        return primal, np.asarray(y)

    cdef void move_primal(
        self, double* x, const double* anchor, const double* step, const double* y, double* left, double pull, bint ends
    ) noexcept nogil:
        """Adds the rows' left sides at the reflected point to `left`."""
        cdef const int* row = &self.row[0]
        cdef const double* value = &self.value[0]
        cdef int64_t column, entry
        cdef double reduced, moved, reflected
        for column in range(self.cost.shape[0]):
            reduced = self.cost[column]
            for entry in range(self.first[column], self.first[column + 1]):
                reduced -= value[entry] * y[row[entry]]
            moved = max(x[column] - step[column] * reduced, 0.0)
            reflected = 2 * moved - x[column]
            x[column] = moved if ends else (1 - pull) * reflected + pull * anchor[column]
            if reflected != 0:
                for entry in range(self.first[column], self.first[column + 1]):
                    left[row[entry]] += value[entry] * reflected
