"""A proximal bundle rule (Kiwiel, 1990). It needs a fraction of the iterations that a subgradient rule does."""

cimport cython
from libc.stdint cimport uint8_t

import numpy as np

cdef enum:
    SIZE = 48
    MOST_MOVES = 200
    MOST_HOLDINGS = 4


@cython.final
cdef class Bundle:
    """Keeps recent subgradients as planes above the bound, and steps to the best point under them near the centre.

    A plane's `error` is how far above the centre's bound it lies there. The step is `reach` times a weighted mean of
    the planes' slopes, with the weights from a small quadratic programme. A multiplier that would pass its floor is
    `held` there, and the programme is solved again for the others.
    """

    cdef const double[::1] scale, floors
    cdef double[::1] centre, offset
    cdef uint8_t[::1] held
    cdef double[:, ::1] slope
    cdef double gram[SIZE][SIZE]
    cdef double error[SIZE]
    cdef double weight[SIZE]
    cdef int last_used[SIZE]
    cdef double alpha, reach, centre_bound, promised
    cdef int count, steps, failures

    def __init__(self, const double[::1] scale, double alpha=1.0, const double[::1] floors=None):
        """The first step would close `alpha` of the gap if the bound were linear."""
        self.scale, self.alpha, self.floors = scale, alpha, floors
        self.held = np.zeros(len(scale), dtype=np.uint8)
        self.centre, self.offset, self.slope = np.zeros(len(scale)), np.zeros(len(scale)), np.zeros((SIZE, len(scale)))

    def step(self, const double[::1] multipliers, const double[::1] subgradient, double bound, double target):
        cdef double[::1] following = np.empty(len(self.scale))
        cdef int job, _
        with nogil:
            self.steps += 1
            if self.count:
                self.add_plane(subgradient, self.judge(multipliers, subgradient, bound))
            else:
                self.centre[:] = multipliers
                self.add_plane(subgradient, 0)
                self.centre_bound, self.weight[0] = bound, 1
                self.reach = self.alpha * max(target - bound, 1.0) / max(self.gram[0][0], 1e-12)
            for _ in range(MOST_HOLDINGS):
                self.choose_weights()
                if not self.aim():
                    break
            for job in range(following.shape[0]):
                following[job] = self.centre[job] + self.offset[job]
        return np.asarray(following)

    cdef double judge(self, const double[::1] multipliers, const double[::1] subgradient, double bound) noexcept nogil:
        """Moves the centre if the last step kept enough of its promise. Returns the new plane's error."""
        cdef double gain = bound - self.centre_bound, error
        cdef int plane
        if gain > 0.01 * self.promised:
            # Fixing removes paths and so raises the bound, which can leave an old plane below it.
            for plane in range(self.count):
                self.error[plane] = max(self.error[plane] + self.rise(&self.slope[plane, 0]) - gain, 0.0)
            self.centre[:] = multipliers
            self.centre_bound, self.failures = bound, 0
            if gain > 0.3 * self.promised:
                self.reach *= 2
            return 0
        error = max(gain - self.rise(&subgradient[0]), 0.0)
        self.failures += 1
        if self.failures >= 3 and error > self.promised:
            self.reach, self.failures = 0.8 * self.reach, 0
        return error

    cdef inline double rise(self, const double* slope) noexcept nogil:
        cdef double total = 0
        cdef int job
        for job in range(self.offset.shape[0]):
            total += slope[job] * self.offset[job]
        return total

    cdef void add_plane(self, const double[::1] subgradient, double error) noexcept nogil:
        cdef int plane = self.free_plane()
        self.slope[plane, :] = subgradient
        self.error[plane], self.weight[plane], self.last_used[plane] = error, 0, self.steps
        self.update_gram(plane)

    cdef int free_plane(self) noexcept nogil:
        """The one unused for longest. If all are in use, the lightest is first folded into another."""
        cdef int plane, job, oldest = 0, lightest = 0, heir
        cdef double share
        if self.count < SIZE:
            self.count += 1
            return self.count - 1
        for plane in range(SIZE):
            oldest = plane if self.last_used[plane] < self.last_used[oldest] else oldest
            lightest = plane if self.weight[plane] < self.weight[lightest] else lightest
        if self.weight[oldest] == 0:
            return oldest
        heir = lightest == 0
        for plane in range(SIZE):
            heir = plane if plane != lightest and self.weight[plane] < self.weight[heir] else heir
        self.weight[heir] += self.weight[lightest]
        share = self.weight[lightest] / self.weight[heir] if self.weight[heir] else 0
        self.error[heir] += share * (self.error[lightest] - self.error[heir])
        for job in range(self.slope.shape[1]):
            self.slope[heir, job] += share * (self.slope[lightest, job] - self.slope[heir, job])
        self.update_gram(heir)
        return lightest

    cdef void update_gram(self, int plane) noexcept nogil:
        cdef int other, job
        cdef double scaled
        for other in range(self.count):
            self.gram[plane][other] = 0
        for job in range(self.slope.shape[1]):
            scaled = self.slope[plane, job] * self.scale[job]
            if scaled and not self.held[job]:
                for other in range(self.count):
                    self.gram[plane][other] += scaled * self.slope[other, job]
        for other in range(self.count):
            self.gram[other][plane] = self.gram[plane][other]

    cdef void choose_weights(self) noexcept nogil:
        """Lowers reach / 2 x |mean slope|^2 + mean error, by moving weight from one plane to another at a time."""
        cdef double marginal[SIZE]
        cdef int plane, other, source = 0, target = 0, _
        cdef double excess, curvature, amount, moved, best, level = 0
        for plane in range(self.count):
            marginal[plane] = self.error[plane] + (0 if self.floors is None else self.rise_to_floors(plane))
            for other in range(self.count):
                marginal[plane] += self.reach * self.gram[plane][other] * self.weight[other]
            level += self.weight[plane] * marginal[plane]
        for _ in range(MOST_MOVES):
            for plane in range(self.count):
                target = plane if marginal[plane] < marginal[target] else target
            best = moved = 0
            for plane in range(self.count):
                excess = marginal[plane] - marginal[target]
                curvature = self.gram[plane][plane] - 2 * self.gram[target][plane] + self.gram[target][target]
                amount = min(self.weight[plane], excess / max(self.reach * curvature, 1e-300))
                if amount * excess > best:
                    best, source, moved = amount * excess, plane, amount
            if best <= max(1e-4 * level, 0.0):
                return
            self.weight[source] -= moved
            self.weight[target] += moved
            for plane in range(self.count):
                marginal[plane] += self.reach * moved * (self.gram[target][plane] - self.gram[source][plane])

    cdef inline double rise_to_floors(self, int plane) noexcept nogil:
        cdef double total = 0
        cdef int job
        for job in range(self.held.shape[0]):
            total += self.slope[plane, job] * (self.floors[job] - self.centre[job]) if self.held[job] else 0
        return total

    cdef void toggle(self, int job) noexcept nogil:
        cdef double scaled
        cdef int plane, other
        self.held[job] = not self.held[job]
        for plane in range(self.count):
            scaled = self.slope[plane, job] * (-self.scale[job] if self.held[job] else self.scale[job])
            for other in range(self.count if scaled else 0):
                self.gram[plane][other] += scaled * self.slope[other, job]

    cdef bint aim(self) noexcept nogil:
        """Sets the step from the centre, and the gain that the planes promise. Tells whether others are now held."""
        cdef int plane, job
        cdef double slope, room
        cdef bint has_changed = False
        self.offset[:] = 0
        self.promised = 0
        for plane in range(self.count):
            if self.weight[plane] > 0:
                self.last_used[plane] = self.steps
                self.promised += self.weight[plane] * self.error[plane]
                for job in range(self.offset.shape[0]):
                    self.offset[job] += self.weight[plane] * self.slope[plane, job]
        for job in range(self.offset.shape[0]):
            slope = self.offset[job]
            self.offset[job] *= self.reach * self.scale[job]
            if self.floors is not None:
                room = self.floors[job] - self.centre[job]
                if (self.offset[job] < room) != self.held[job]:
                    self.toggle(job)
                    has_changed = True
                self.offset[job] = max(self.offset[job], room)
            self.promised += slope * self.offset[job]
        return has_changed
