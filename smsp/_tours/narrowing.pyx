"""What windows and setups imply together (Ascheuer, Fischetti and Grötschel, 2001). No feasible schedule is lost."""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._runtime.budget cimport Budget

cdef enum:
    # Windows can creep by a unit a round.
    MOST_ROUNDS = 12

cdef int64_t NEVER = 1LL << 62


def narrow_tour(windows, const int64_t[::1] first_setup, uint8_t[:, ::1] allowed, uint8_t[:, ::1] before, budget):
    """Narrows the windows, forbids arcs and orders pairs, all in place. With no schedule, it may forbid every arc."""
    cdef Narrowing narrowing = Narrowing(windows, first_setup, allowed, before, budget)
    cdef int _
    for _ in range(MOST_ROUNDS):
        narrowing.has_changed = False
        narrowing.order_pairs()
        narrowing.forbid_arcs()
        if not narrowing.narrow_windows():
            allowed[:] = False
            return
        if not narrowing.has_changed:
            return


@cython.final
cdef class Narrowing:
    cdef int64_t[::1] release, latest
    cdef const int64_t[::1] first_setup
    cdef const int64_t[:, ::1] lag, least_lag
    cdef uint8_t[:, ::1] allowed, before
    cdef Budget budget
    cdef int depot
    cdef bint has_changed

    def __init__(self, windows, first_setup, allowed, before, budget):
        self.release, self.latest = windows.release, windows.latest
        self.lag, self.least_lag, self.first_setup = windows.lag, windows.least_lag, first_setup
        self.allowed, self.before, self.budget, self.depot = allowed, before, budget, <int>len(before)

    cdef int order_pairs(self) except -1:
        cdef int job, other
        for job in range(self.depot):
            for other in range(self.depot):
                if job != other and self.release[other] + self.least_lag[other, job] > self.latest[job]:
                    self.before[job, other] = True
                if self.before[job, other]:
                    self.allowed[other, job] = self.allowed[self.depot, other] = self.allowed[job, self.depot] = False
            self.budget.spend(3 * self.depot)
        return 0

    cdef int forbid_arcs(self) except -1:
        cdef int tail, head
        for tail in range(self.depot):
            for head in range(self.depot):
                if self.allowed[tail, head] and not self.may_be_adjacent(tail, head):
                    self.allowed[tail, head], self.has_changed = <uint8_t>0, True
                self.budget.spend(3 * self.depot if self.allowed[tail, head] else 3)
        return 0

    cdef bint may_be_adjacent(self, int tail, int head) noexcept:
        """Every other job must fit before the two or after them."""
        cdef int64_t last = min(self.latest[tail], self.latest[head] - self.lag[tail, head])
        cdef int64_t first = max(self.release[head], self.release[tail] + self.lag[tail, head])
        cdef int job
        if self.release[tail] > last:
            return False
        for job in range(self.depot):
            if job == tail or job == head:
                continue
            if self.before[job, head] or first + self.least_lag[head, job] > self.latest[job]:
                if self.before[tail, job] or self.release[job] + self.least_lag[job, tail] > last:
                    return False
        return True

    cdef int narrow_windows(self) except -1:
        """Tells whether all are left open. A job follows some job and all that come before it, and so backwards."""
        cdef int64_t first, last, after_some, before_some
        cdef int job, other
        for job in range(self.depot):
            first, last = self.release[job], self.latest[job]
            after_some = self.first_setup[job] if self.allowed[self.depot, job] else NEVER
            before_some = NEVER if self.allowed[job, self.depot] else -1
            for other in range(self.depot):
                if self.allowed[other, job]:
                    after_some = min(after_some, self.release[other] + self.lag[other, job])
                if self.allowed[job, other]:
                    before_some = max(before_some, self.latest[other] - self.lag[job, other])
                if self.before[other, job]:
                    first = max(first, self.release[other] + self.least_lag[other, job])
                if self.before[job, other]:
                    last = min(last, self.latest[other] - self.least_lag[job, other])
            first, last = max(first, after_some), min(last, before_some)
            if first > last:
                return False
            self.has_changed |= first > self.release[job] or last < self.latest[job]
            self.release[job], self.latest[job] = first, last
            self.budget.spend(6 * self.depot)
        return True
