# Moves of any length, found by giving a job one of its nearest followers (Lin and Kernighan, 1973).
#
# A *gap* has the number of the place behind it. Three gaps make two blocks that trade places (Kanellakis and
# Papadimitriou, 1980), and two make one that is turned round. A move is followed only while its new setups have added
# less than the order's `slack`.

from libc.stdint cimport int64_t

from smsp._heuristics.order cimport Order, any_between, note_places, price, retime, setup_time
from smsp._heuristics.trades cimport Machine, Trade, after, cost_of_trade, rerun, reverse
from smsp._problem.breaks cimport start_after
from smsp._problem.jobs cimport Job
from smsp._runtime.infinity cimport INFINITY


cdef inline int64_t added_by(const Order* order, int gap, int other) noexcept nogil:
    """By leading from the job before one gap to the job behind the other. No job's least setup counts."""
    cdef const int64_t* least = order.near.least_setup
    cdef int64_t setup = setup_time(order, order.place[gap - 1].family, order.place[other].family)
    return setup - least[order.place[other].job] - (order.place[gap].setup - least[order.place[gap].job])


cdef inline int gap_before_follower(Order* order, int at, int rank) noexcept nogil:
    """For the job at this place. 0 if that follower is outside the order, and -1 if it has no more."""
    cdef int job = order.near.follower[order.place[at].job * <int64_t>order.near.count + rank]
    order.work += 6
    return job if job < 0 else <int>(order.count + 1) if job == order.near.jobs else order.place_of[job]


cdef inline void try_relinking(Order* order, int first, Trade* best) noexcept nogil:
    """Ends with the first follower that gains."""
    cdef int rank, second
    cdef int64_t added
    for rank in range(order.near.count):
        if best.a:
            return
        second = gap_before_follower(order, first - 1, rank)
        if second == 0 or second == first:
            continue
        if second < 0 or (added := added_by(order, first, second)) >= order.near.slack:
            return
        try_third_gaps(order, first, second, added, best)
        if first < second <= order.count:
            try_turning(order, first, second + 1, best)
        if first > 1 and second > first:
            try_turning(order, first - 1, second, best)
        elif second < first - 1:
            try_turning(order, second, first - 1, best)
            try_turning(order, second + 1, first, best)


cdef inline void try_third_gaps(Order* order, int first, int second, int64_t added, Trade* best) noexcept nogil:
    cdef int rank, third
    cdef int64_t more
    for rank in range(order.near.count):
        third = gap_before_follower(order, second - 1, rank)
        if third == 0 or third == second:
            continue
        if third < 0 or (more := added + added_by(order, second, third)) >= order.near.slack:
            return
        if first < second < third:
            try_relinked(order, first, second, third, more + added_by(order, third, first), best)
        elif second < third < first:
            try_relinked(order, second, third, first, more + added_by(order, third, first), best)
        elif third < first < second:
            try_relinked(order, third, first, second, more + added_by(order, third, first), best)


cdef inline void try_relinked(Order* order, int a, int b, int d, int64_t added, Trade* best) noexcept nogil:
    if not may_gain(order, added, best) or not may_overtake(order, a, b, d):
        return
    cdef double change = order.rate * <double>added
    if not order.near.is_timeless:
        change = cost_of_trade(order, a, b, b, d, best.change)
    if change < best.change:
        best[0] = Trade(a, b, b, d, change)


cdef inline bint may_gain(const Order* order, int64_t added, const Trade* best) noexcept nogil:
    return order.rate * <double>added < best.change if order.near.is_timeless else added < order.near.slack


cdef inline bint may_overtake(Order* order, int a, int b, int d) noexcept nogil:
    """Precedences mostly join near places, so the shorter block is checked from the middle out."""
    cdef int step
    for step in range(min(b - a, d - b) if order.successors.first != NULL else 0):
        order.work += 10
        if b - a < d - b:
            if any_between(order, order.successors, b - step - 1, b - step, b, d):
                return False
        elif any_between(order, order.predecessors, b + step, b + step + 1, a, b):
            return False
    return True


cdef inline void sum_turning(Order* order) noexcept nogil:
    """Into the scratch, by place: what the setups up to it would add if they all ran backwards."""
    cdef int at
    order.near.scratch[1] = 0
    for at in range(2, order.count + 1):
        order.near.scratch[at] = order.near.scratch[at - 1] - order.place[at].setup
        order.near.scratch[at] += setup_time(order, order.place[at].family, order.place[at - 1].family)
    order.work += 3 * order.count


cdef inline void try_turning(Order* order, int begin, int end, Trade* best) noexcept nogil:
    if end - begin < 3:
        return
    cdef int64_t added = order.near.scratch[end - 1] - order.near.scratch[begin]
    added += setup_time(order, order.place[begin - 1].family, order.place[end - 1].family) - order.place[begin].setup
    added += setup_time(order, order.place[begin].family, order.place[end].family) - order.place[end].setup
    order.work += 10
    if not may_gain(order, added, best) or any_between(order, order.successors, begin, end, begin, end):
        return
    cdef double change = order.rate * <double>added if order.near.is_timeless else cost_of_turning(order, begin, end)
    if change < best.change:
        best[0] = Trade(begin, 0, 0, end, change)


cdef inline double cost_of_turning(Order* order, int begin, int end) noexcept nogil:
    cdef Machine machine = after(order, begin - 1)
    cdef double change = order.place[begin].costs - order.place[end].costs
    cdef const Job* job
    cdef int64_t setup, start
    cdef int at
    for at in range(end - 1, begin - 1, -1):
        job = &order.job[order.place[at].job]
        setup = setup_time(order, machine.family, job.family)
        start = start_after(job, machine.free, setup)
        change += price(order, job, start) + order.rate * <double>setup
        machine = Machine(job.family, start + job.duration)
    order.work += 5 * (end - begin)
    return change + rerun(order, end, order.count + 2, &machine, INFINITY)


cdef inline void turn(Order* order, int begin, int end) noexcept nogil:
    reverse(order.place, begin, end)
    order.awake[order.place[begin].job] = order.awake[order.place[begin + 1].job] = 1
    order.awake[order.place[end - 1].job] = order.awake[order.place[end].job] = 1
    retime(order, begin, end)
    note_places(order, begin, end)
