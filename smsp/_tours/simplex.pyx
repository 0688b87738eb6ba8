"""The linear programme of a tour on some of its arcs, by the dual simplex method with steepest edges.

Its rows count the arcs that leave each node, those that enter it, and those in each cut. Variable `arcs` + r is the
count of row r. Every variable has two bounds, so any basis can begin a solve. The inverse is kept whole, and its many
zeros are skipped. Nothing here needs to be exact: callers prove their bounds from the duals alone.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memmove, memset

from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY

import numpy as np

cdef enum:
    PIVOTS_PER_INVERSION = 3000
    # Memory for so many more cuts is taken at a time.
    SPARE_ROWS = 64

# For values, reduced costs, pivots and the entries of the inverse. Costs should be of about 1.
cdef double FEASIBLE = 1e-7, OPTIMAL = 1e-10, LEAST_PIVOT = 1e-6, ZERO = 1e-11


@cython.final
cdef class Simplex:
    """A cut is a row of flags for its tails and one for its heads, and holds every arc from the first to the second."""

    cdef Budget budget
    cdef int arcs, nodes, rows
    cdef const int[::1] tail, head
    cdef readonly object cuts
    cdef const uint8_t[:, :, ::1] in_cut
    # The arcs of cut c are `member[first_member[c]:first_member[c + 1]]`.
    cdef const int64_t[::1] first_member
    cdef const int[::1] member
    # By variable. Those that are not basic have the `place` -1.
    cdef double[::1] cost, lower, upper, value, reduced, slope
    cdef int[::1] place
    # By row of the inverse: its variable, and its squared length. Rows lie `stride` apart.
    cdef int[::1] basic, filled, eligible
    cdef double[::1] weight, column, dual
    cdef Block inverse_block, saved_block
    cdef double* inverse
    cdef int64_t stride, pivots
    cdef double objective

    def __init__(self, tails, heads, costs, visits, Budget budget):
        self.budget, self.tail, self.head = budget, tails.astype(np.intc), heads.astype(np.intc)
        self.arcs, self.nodes, self.rows = <int>len(tails), <int>len(visits), <int>(2 * len(visits))
        self.inverse_block, self.saved_block = Block(budget), Block(budget)
        self.cost = np.append(costs, np.zeros(self.rows))
        self.lower = np.concatenate([np.zeros(self.arcs), visits, visits])
        self.upper = np.array(self.lower)
        self.cuts, self.member = np.zeros((0, 2, self.nodes), dtype=bool), np.zeros(0, dtype=np.intc)
        self.first_member, self.value = np.zeros(1, dtype=np.int64), np.zeros(self.arcs + self.rows)
        self.make_room(self.rows, 0)
        self.adopt_basis(np.arange(self.arcs, self.arcs + self.rows))
        self.invert()

    @property
    def values(self):
        return np.array(self.value[:self.arcs])

    @property
    def duals(self):
        """Of the last solve. If it found no values, they lie so far along a ray that they pass its cutoff."""
        return np.array(self.dual[:self.rows])

    @property
    def is_slack(self):
        """By cut."""
        return np.asarray(self.place)[self.arcs + 2 * self.nodes:] >= 0

    def set_bounds(self, const double[::1] lower, const double[::1] upper):
        """Of the arcs."""
        self.lower[:self.arcs], self.upper[:self.arcs] = lower, upper

    def add_cuts(self, cuts):
        """At least one of the arcs in each must be used."""
        cdef int old_rows = self.rows, count = <int>len(cuts), row
        cut, member = np.nonzero(cuts[:, 0, self.tail] & cuts[:, 1, self.head])
        self.budget.count(4 * count * <int64_t>self.arcs)
        self.make_room(old_rows + count, old_rows)
        ends = len(self.member) + np.searchsorted(cut, np.arange(1, count + 1))
        self.first_member = np.append(self.first_member, ends)
        self.member, self.cuts = np.append(self.member, member.astype(np.intc)), np.concatenate([self.cuts, cuts])
        self.cost, self.value = np.append(self.cost, np.zeros(count)), np.append(self.value, np.ones(count))
        self.lower, self.upper = np.append(self.lower, np.ones(count)), np.append(self.upper, np.full(count, 1e9))
        self.rows += count
        self.adopt_basis(np.append(self.basic[:old_rows], self.arcs + np.arange(old_rows, self.rows)))
        for row in range(old_rows):
            memset(self.row(row) + old_rows, 0, count * sizeof(double))
        for row in range(old_rows, self.rows):
            self.border(row)

    def drop_cuts(self, is_dropped):
        """They must be slack."""
        is_kept = np.append(np.ones(self.arcs + 2 * self.nodes, dtype=bool), ~is_dropped)
        cdef const int64_t[::1] columns = np.flatnonzero(is_kept[self.arcs:])
        cdef const int64_t[::1] rows = np.flatnonzero(is_kept[self.basic[:self.rows]])
        cdef int row, column
        self.rows = <int>len(rows)
        for row in range(self.rows):
            self.weight[row] = self.weight[rows[row]]
            memmove(self.row(row), self.row(rows[row]), 2 * self.nodes * sizeof(double))
            for column in range(2 * self.nodes, self.rows):
                self.row(row)[column] = self.row(rows[row])[columns[column]]
        sizes = np.diff(self.first_member)
        self.member, self.cuts = np.asarray(self.member)[np.repeat(~is_dropped, sizes)], self.cuts[~is_dropped]
        self.first_member = np.append(0, np.cumsum(sizes[~is_dropped]))
        self.cost, self.value = np.asarray(self.cost)[is_kept], np.asarray(self.value)[is_kept]
        self.lower, self.upper = np.asarray(self.lower)[is_kept], np.asarray(self.upper)[is_kept]
        self.adopt_basis((np.cumsum(is_kept) - 1)[np.asarray(self.basic)[rows]])
        self.budget.count(self.rows * <int64_t>self.rows // 2)

    def solve(self, double cutoff):
        """Tells whether it has found the best values, and they cost no more than the cutoff."""
        cdef int outcome
        with nogil:
            if self.pivots > PIVOTS_PER_INVERSION:
                self.invert()
            self.start()
            outcome = self.iterate(cutoff, 50 * self.rows)
        return outcome

    def rise(self, int arc, double lower, double upper, double cutoff, int pivots):
        """After `solve`: what a few pivots add to the cost if a basic arc gets these bounds. Spoils the duals."""
        cdef size_t size = self.rows * self.stride * sizeof(double)
        cdef double before = self.objective
        cdef int64_t pivots_before = self.pivots
        memcpy(self.saved_block.reserve(size), self.inverse, size)
        cdef double[::1] value = self.value.copy(), reduced = self.reduced.copy(), weight = self.weight.copy()
        cdef int[::1] place = self.place.copy(), basic = self.basic.copy()
        cdef double old_lower = self.lower[arc], old_upper = self.upper[arc]
        self.lower[arc], self.upper[arc] = lower, upper
        with nogil:
            self.iterate(cutoff, pivots)
        risen, self.objective, self.pivots = min(self.objective, cutoff) - before, before, pivots_before
        self.inverse_block, self.saved_block = self.saved_block, self.inverse_block
        self.inverse = <double*>self.inverse_block.reserve(self.stride * self.stride * sizeof(double))
        self.value, self.reduced, self.weight, self.place, self.basic = value, reduced, weight, place, basic
        self.lower[arc], self.upper[arc] = old_lower, old_upper
        self.budget.count(size // 8 + 10_000)
        return risen

    def worth(self, const double[::1] by_row):
        """By arc: the sum of these values over its rows."""
        cdef double[::1] sums = np.empty(self.arcs)
        self.spread(&by_row[0], &sums[0])
        return np.asarray(sums)

    cdef inline double* row(self, int64_t number) noexcept nogil:
        return self.inverse + number * self.stride

    cdef int make_room(self, int rows, int kept_rows) except -1:
        cdef int64_t row, old_stride = self.stride
        if rows <= self.stride:
            return 0
        self.inverse = <double*>self.inverse_block.reserve((rows + <size_t>SPARE_ROWS) ** 2 * sizeof(double))
        self.stride = rows + SPARE_ROWS
        for row in range(kept_rows - 1, 0, -1):
            memmove(self.row(row), self.inverse + row * old_stride, kept_rows * sizeof(double))
        self.weight = np.append(self.weight if old_stride else [], np.zeros(self.stride - old_stride))
        self.column, self.dual = np.zeros((2, self.stride))
        self.filled = np.empty(self.stride, dtype=np.intc)
        return 0

    cdef int adopt_basis(self, variables) except -1:
        place = np.full(self.arcs + self.rows, -1, dtype=np.intc)
        place[variables] = np.arange(self.rows)
        self.basic, self.place, self.in_cut = variables.astype(np.intc), place, self.cuts.view(np.uint8)
        self.reduced, self.slope = np.zeros((2, self.arcs + self.rows))
        self.eligible = np.empty(self.arcs + self.rows, dtype=np.intc)
        return 0

    cdef int border(self, int number) except -1:
        """The inverse's row for a new cut, whose count is basic."""
        cdef double* row = <double*>memset(self.row(number), 0, self.rows * sizeof(double))
        cdef const double* other
        cdef int64_t entry, cut = number - 2 * self.nodes
        cdef int column
        for entry in range(self.first_member[cut], self.first_member[cut + 1]):
            if self.place[self.member[entry]] >= 0:
                other = self.row(self.place[self.member[entry]])
                for column in range(self.rows):
                    row[column] += other[column]
                self.budget.spend(self.rows // 2)
        row[number], self.weight[number] = -1, 0
        for column in range(self.rows):
            self.weight[number] += row[column] * row[column]
        return 0

    cdef int invert(self) except -1 nogil:
        """From the counts alone, as errors add up. An arc that no longer fits leaves the basis."""
        cdef int row, arc, best
        for row in range(self.rows):
            memset(self.row(row), 0, self.rows * sizeof(double))
            self.row(row)[row], self.weight[row], self.basic[row] = -1, 1, self.arcs + row
            self.budget.spend(self.rows)
        for arc in range(self.arcs):
            if self.place[arc] < 0:
                continue
            self.find_column(arc)
            best = -1
            for row in range(self.rows):
                if self.basic[row] >= self.arcs and self.place[self.basic[row]] < 0:
                    if fabs(self.column[row]) > (LEAST_PIVOT if best < 0 else fabs(self.column[best])):
                        best = row
            if best >= 0:
                self.basic[best] = arc
                self.update_inverse(best)
        self.place[:], self.pivots = -1, 0
        for row in range(self.rows):
            self.place[self.basic[row]] = row
        return 0

    cdef int start(self) except -1 nogil:
        """Works out the duals, puts the other variables at the bounds that suit them, and solves for the basic ones."""
        cdef double* rest = &self.column[0]
        cdef const double* inverse
        cdef int variable, row, column, count = 0
        cdef bint is_wanted
        cdef int64_t entry
        self.dual[:] = 0
        for row in range(self.rows):
            inverse = self.row(row)
            for column in range(self.rows if self.basic[row] < self.arcs else 0):
                self.dual[column] += self.cost[self.basic[row]] * inverse[column]
        self.spread(&self.dual[0], &self.slope[0])
        for variable in range(self.arcs + self.rows):
            if variable < self.arcs:
                self.reduced[variable] = self.cost[variable] - self.slope[variable]
                is_wanted = self.reduced[variable] < -10 * OPTIMAL
                self.value[variable] = self.upper[variable] if is_wanted else self.lower[variable]
            else:
                self.reduced[variable], self.value[variable] = self.dual[variable - self.arcs], self.lower[variable]
            if self.place[variable] >= 0:
                self.value[variable] = self.reduced[variable] = 0
        memcpy(rest, &self.value[self.arcs], self.rows * sizeof(double))
        for variable in range(self.arcs):
            rest[self.tail[variable]] -= self.value[variable]
            rest[self.nodes + self.head[variable]] -= self.value[variable]
        for row in range(2 * self.nodes, self.rows):
            for entry in range(self.first_member[row - 2 * self.nodes], self.first_member[row - 2 * self.nodes + 1]):
                rest[row] -= self.value[self.member[entry]]
        for row in range(self.rows):
            self.filled[count] = row
            count += rest[row] != 0
        for row in range(self.rows):
            self.value[self.basic[row]] = dot(self.row(row), rest, &self.filled[0], count)
        self.objective = 0
        for variable in range(self.arcs):
            self.objective += self.cost[variable] * self.value[variable]
        return self.budget.spend(self.rows * <int64_t>self.rows + 8 * self.arcs + 2 * self.member.shape[0])

    cdef int iterate(self, double cutoff, int most_pivots) except -1 nogil:
        cdef int row, entering, _
        cdef double excess
        for _ in range(most_pivots):
            if self.objective > cutoff:
                break
            row = self.worst_row()
            if row < 0:
                return True
            excess = self.excess(self.basic[row])
            entering = self.choose_entering(row, 1 if excess > 0 else -1)
            if entering < 0:
                self.step_duals(row, (2 * (cutoff - self.objective) + 1) / excess, excess)
                break
            self.step_duals(row, self.reduced[entering] / self.slope[entering], excess)
            self.pivot(row, entering, excess)
        return False

    cdef inline double excess(self, int variable) noexcept nogil:
        return self.value[variable] - min(max(self.value[variable], self.lower[variable]), self.upper[variable])

    cdef int worst_row(self) noexcept nogil:
        cdef double excess, worst = 0
        cdef int row, chosen = -1
        for row in range(self.rows):
            excess = fabs(self.excess(self.basic[row]))
            if excess > FEASIBLE and excess * excess > worst * self.weight[row]:
                worst, chosen = excess * excess / self.weight[row], row
        return chosen

    cdef int choose_entering(self, int row, double sign) except -2 nogil:
        """Of the variables whose reduced cost first reaches 0, give or take, the steepest (Harris, 1973)."""
        cdef double slope, way, most_step = INFINITY, steepest = 0
        cdef int variable, index, count = 0, chosen = -1
        self.spread(self.row(row), &self.slope[0])
        for index in range(self.rows):
            self.slope[self.arcs + index] = -self.row(row)[index]
        for variable in range(self.arcs + self.rows):
            self.eligible[count] = variable
            count += (fabs(self.slope[variable]) > LEAST_PIVOT) & (self.lower[variable] < self.upper[variable])
        for index in range(count):
            variable = self.eligible[index]
            way = 1 if self.value[variable] == self.lower[variable] else -1
            slope = sign * way * self.slope[variable]
            if slope > 0 and self.place[variable] < 0:
                most_step = min(most_step, (max(way * self.reduced[variable], 0.0) + OPTIMAL) / slope)
        for index in range(count):
            variable = self.eligible[index]
            way = 1 if self.value[variable] == self.lower[variable] else -1
            slope = sign * way * self.slope[variable]
            if slope > steepest and self.place[variable] < 0 and way * self.reduced[variable] <= most_step * slope:
                steepest, chosen = slope, variable
        self.budget.spend(2 * (self.arcs + self.rows) + 10 * count)
        return chosen

    cdef void step_duals(self, int row, double step, double excess) noexcept nogil:
        cdef int index
        self.objective += step * excess
        for index in range(self.rows):
            self.dual[index] += step * self.row(row)[index]
        for index in range(self.arcs + self.rows):
            self.reduced[index] -= step * self.slope[index]

    cdef int pivot(self, int row, int entering, double excess) except -1 nogil:
        cdef int index, leaving = self.basic[row]
        self.find_column(entering)
        cdef double step = excess / self.column[row]
        for index in range(self.rows):
            self.value[self.basic[index]] -= step * self.column[index]
        self.value[entering] += step
        self.value[leaving] = self.upper[leaving] if excess > 0 else self.lower[leaving]
        self.basic[row], self.place[entering], self.place[leaving] = entering, row, -1
        self.pivots += 1
        return self.update_inverse(row)

    cdef int spread(self, const double* by_row, double* by_arc) except -1 nogil:
        cdef const double* by_cut = by_row + 2 * self.nodes
        cdef int64_t entry, work = self.arcs
        cdef int arc, cut
        for arc in range(self.arcs):
            by_arc[arc] = by_row[self.tail[arc]] + by_row[self.nodes + self.head[arc]]
        for cut in range(self.rows - 2 * self.nodes):
            if by_cut[cut] != 0:
                for entry in range(self.first_member[cut], self.first_member[cut + 1]):
                    by_arc[self.member[entry]] += by_cut[cut]
                work += self.first_member[cut + 1] - self.first_member[cut]
        return self.budget.spend(work)

    cdef int find_column(self, int variable) except -1 nogil:
        """The inverse times the variable's column."""
        cdef int row, cut, index, count = 2
        if variable >= self.arcs:
            for row in range(self.rows):
                self.column[row] = -self.row(row)[variable - self.arcs]
            return self.budget.spend(3 * self.rows)
        self.filled[0], self.filled[1] = self.tail[variable], self.nodes + self.head[variable]
        for cut in range(self.rows - 2 * self.nodes):
            self.filled[count] = 2 * self.nodes + cut
            count += self.in_cut[cut, 0, self.tail[variable]] & self.in_cut[cut, 1, self.head[variable]]
        for row in range(self.rows):
            self.column[row] = 0
            for index in range(count):
                self.column[row] += self.row(row)[self.filled[index]]
        return self.budget.spend(2 * self.rows * <int64_t>(count + 2))

    cdef int update_inverse(self, int pivot) except -1 nogil:
        cdef double* source = self.row(pivot)
        cdef double* target
        cdef double factor, product, length = 0
        cdef int row, index, column, count = 0
        cdef int64_t work = 6 * self.rows
        for column in range(self.rows):
            source[column] = source[column] / self.column[pivot] if fabs(source[column]) > ZERO else 0
            length += source[column] * source[column]
            self.filled[count] = column
            count += source[column] != 0
        self.weight[pivot] = length
        for row in range(self.rows):
            target, factor, product = self.row(row), self.column[row], 0
            if row == pivot or fabs(factor) < ZERO:
                continue
            for index in range(count):
                column = self.filled[index]
                product += target[column] * source[column]
                target[column] -= factor * source[column]
            self.weight[row] = max(self.weight[row] + factor * (factor * length - 2 * product), 1e-6)
            work += 2 * count
        return self.budget.spend(work)


cdef inline double dot(const double* one, const double* other, const int* places, int count) noexcept nogil:
    cdef double total = 0
    cdef int index
    for index in range(count):
        total += one[places[index]] * other[places[index]]
    return total
