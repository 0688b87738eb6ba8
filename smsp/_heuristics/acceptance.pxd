# The moves that change which jobs run: one leaves the order, one enters it, or one takes the place of another.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from smsp._heuristics.descent cimport least_gain
from smsp._heuristics.exchanges cimport Block, replace
from smsp._heuristics.kicks cimport below
from smsp._heuristics.lagging cimport Trial, begin_trial, finish_trial, try_job
from smsp._heuristics.order cimport Order, added_setup
from smsp._heuristics.trades cimport Machine, guess, rerun
from smsp._problem.jobs cimport Job
from smsp._runtime.infinity cimport INFINITY

cdef enum:
    NO_JOB = -1
    NO_GAP = 1 << 30
    MOST_EJECTED = 4

# Where a job runs that is not in the order.
cdef enum Side:
    NOWHERE = 0
    BEFORE = 1
    BEHIND = 2


# The optional jobs that may enter or leave an order, which has `room` for so many.
cdef struct Pool:
    int* job
    int count
    int room
    # By job. One that a kick has moved is `fixed_by` its number, and not moved back until the next.
    const int64_t* skip_cost
    uint8_t* side
    int64_t* fixed_by
    int64_t kick


cdef inline bint may_leave(const Order* order, const Pool* pool, int job) noexcept nogil:
    cdef int64_t arc
    if pool.skip_cost[job] < 0 or pool.fixed_by[job] == pool.kick:
        return False
    if order.successors.first != NULL:
        for arc in range(order.successors.first[job], order.successors.first[job + 1]):
            if order.place_of[order.successors.job[arc]] or pool.side[order.successors.job[arc]] != NOWHERE:
                return False
    return True


cdef inline int first_gap(const Order* order, const Pool* pool, int job) noexcept nogil:
    """At which a job may enter, counted as `place_of` is. There is none if a predecessor is skipped or runs later."""
    cdef int64_t arc, other
    cdef int gap = 1
    if order.predecessors.first != NULL:
        for arc in range(order.predecessors.first[job], order.predecessors.first[job + 1]):
            other = order.predecessors.job[arc]
            if pool.side[other] != BEFORE:
                gap = <int>max(gap, order.place_of[other] + 1 if order.place_of[other] else NO_GAP)
    return gap


cdef inline double cost_of_change(
    Order* order, const Pool* pool, int begin, int end, int number, double enough
) noexcept nogil:
    """If this job or none takes the places [begin, end). As `cost_of_trade`, it may be any value from `enough` up."""
    cdef Trial trial = begin_trial(order, begin, end)
    order.work += 12
    if end > begin:
        trial.change += <double>pool.skip_cost[order.place[begin].job]
    if number != NO_JOB:
        trial.change -= <double>pool.skip_cost[number]
        if try_job(order, &trial, number) > order.job[number].latest:
            trial.change = INFINITY
    if order.lags.time != NULL:
        return finish_trial(order, &trial, end, enough)
    cdef Machine machine = Machine(trial.family, trial.free), guessed = machine
    if trial.change + guess(order, end, order.count + 2, &guessed) >= enough:
        return INFINITY
    return trial.change + rerun(order, end, order.count + 2, &machine, enough - trial.change)


cdef inline void change(Order* order, const Pool* pool, int begin, int end, int job) noexcept nogil:
    if end > begin:
        order.skipped += <double>pool.skip_cost[order.place[begin].job]
        order.place_of[order.place[begin].job] = 0
    if job != NO_JOB:
        order.skipped -= <double>pool.skip_cost[job]
    if order.awake != NULL:
        order.awake[order.place[end].job] = order.awake[order.place[end].job if job == NO_JOB else job] = 1
    replace(Block(order, begin, end), &job, job != NO_JOB)


cdef inline bint reselect(Order* order, const Pool* pool, uint64_t* state) noexcept nogil:
    """Tells whether any move gained."""
    cdef int turn, job, first = below(state, pool.count)
    cdef bint has_gained = False
    while drop_dearest(order, pool):
        has_gained = True
    for turn in range(pool.count):
        job = pool.job[(first + turn) % pool.count]
        if not order.place_of[job] and pool.fixed_by[job] != pool.kick:
            has_gained |= admit(order, pool, job)
    return has_gained


cdef inline bint drop_dearest(Order* order, const Pool* pool) noexcept nogil:
    cdef double cost, least = -least_gain(order)
    cdef int at, best = 0
    for at in range(1, order.count + 1):
        if may_leave(order, pool, order.place[at].job):
            if (cost := cost_of_change(order, pool, at, at + 1, NO_JOB, least)) < least:
                best, least = at, cost
    if best:
        change(order, pool, best, best + 1, NO_JOB)
    return best > 0


cdef inline bint admit(Order* order, const Pool* pool, int job) noexcept nogil:
    """At the best gap, or in place of the job behind it, if that gains."""
    cdef double cost, least = -least_gain(order)
    cdef int gap, end, best = 0, best_end = 0
    for gap in range(first_gap(order, pool, job), order.count + 2):
        if order.place[gap - 1].end > order.job[job].latest:
            break
        # The jobs that end before it is released need not wait for it.
        if gap + 1 <= order.count and order.place[gap + 1].end <= order.job[job].release:
            continue
        for end in range(gap + (order.count == pool.room), gap + 1 + (gap <= order.count)):
            if end == gap or may_leave(order, pool, order.place[gap].job):
                if (cost := cost_of_change(order, pool, gap, end, job, least)) < least:
                    best, best_end, least = gap, end, cost
    if best:
        change(order, pool, best, best_end, job)
    return best > 0


cdef inline void kick_selection(Order* order, Pool* pool, uint64_t* state) noexcept nogil:
    """Forces a job in, or a few neighbours out."""
    cdef int job = pool.job[below(state, pool.count)], turn, at, _
    for _ in range(2 * MOST_EJECTED):
        job = pool.job[below(state, pool.count)] if order.place_of[job] else job
    if not order.place_of[job] and below(state, 2):
        force_in(order, pool, job, good_gap(order, job, state))
    elif order.count:
        at = 1 + below(state, order.count)
        for turn in range(min(at + below(state, MOST_EJECTED), order.count), at - 1, -1):
            force_out(order, pool, order.place[turn].job, MOST_EJECTED)


cdef inline int good_gap(const Order* order, int number, uint64_t* state) noexcept nogil:
    """Of two random ones within the job's window, that with the shorter setups."""
    cdef const Job* job = &order.job[number]
    cdef int first = 1, last, gap, best = 0, _
    cdef int64_t added, least = 0
    while first <= order.count and order.place[first].end <= job.release:
        first += 1
    last = first
    while last <= order.count and order.place[last].end <= job.latest:
        last += 1
    for _ in range(2):
        gap = first + below(state, last - first + 1)
        added = added_setup(order, gap, job.family, job.family)
        if not best or added < least:
            best, least = gap, added
    return best


cdef inline void force_in(Order* order, Pool* pool, int job, int gap) noexcept nogil:
    """Its skipped predecessors enter before it, as far as they can."""
    cdef int64_t arc
    cdef int other, count = order.count
    pool.fixed_by[job] = pool.kick
    if order.predecessors.first != NULL:
        for arc in range(order.predecessors.first[job], order.predecessors.first[job + 1]):
            other = <int>order.predecessors.job[arc]
            if not order.place_of[other] and pool.fixed_by[other] != pool.kick and is_pooled(pool, other):
                force_in(order, pool, other, gap)
    gap = max(gap + order.count - count, first_gap(order, pool, job))
    if gap <= order.count + 1 <= pool.room:
        change(order, pool, gap, gap, job)


cdef inline bint is_pooled(const Pool* pool, int job) noexcept nogil:
    cdef int index
    for index in range(pool.count):
        if pool.job[index] == job:
            return True
    return False


cdef inline void force_out(Order* order, Pool* pool, int job, int depth) noexcept nogil:
    """Its successors leave first, down to this depth."""
    cdef int64_t arc
    if pool.skip_cost[job] < 0 or not order.place_of[job]:
        return
    if order.successors.first != NULL and depth:
        for arc in range(order.successors.first[job], order.successors.first[job + 1]):
            force_out(order, pool, <int>order.successors.job[arc], depth - 1)
    if may_leave(order, pool, job):
        change(order, pool, order.place_of[job], order.place_of[job] + 1, NO_JOB)
        pool.fixed_by[job] = pool.kick
