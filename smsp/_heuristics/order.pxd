# A timed order, as the local search holds it.
#
# Jobs start as early as their floors allow. The floor is the release date, or a later time where waiting pays. A missed
# deadline costs `fine` a unit of time, so that a search can pass through infeasible orders. Costs are floats; callers
# score the outcome exactly.

from libc.stdint cimport int64_t, uint8_t

from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job, cost_at

cdef enum:
    # The family of what follows the last job. It needs no setup.
    NO_FAMILY = -1


cdef struct Place:
    int job
    int family
    int64_t floor
    int64_t setup
    int64_t start
    int64_t end
    double cost
    # The least that a unit of delay costs, and the most that a unit of advance saves.
    double delay
    double advance
    # Sums over the places before this one.
    double delay_slopes
    double advance_slopes
    int64_t idle
    # The first later place that a short delay would not reach, and the first that cannot start earlier.
    int next_wait
    int next_floor


# The list of job j is `job[first[j]:first[j + 1]]`. Both are NULL with no precedences.
cdef struct Lists:
    const int64_t* first
    const int64_t* job


# Place 0 is what comes before the jobs, and place `count` + 1 stands for all that comes after them.
cdef struct Order:
    Place* place
    int count
    double total
    # By job: its floor is in its `release`. Its place is 0 outside the order. It is awake if it follows a new job.
    Job* job
    int* place_of
    uint8_t* awake
    Lists successors
    Lists predecessors
    const int64_t* setup
    int families
    double rate
    double fine
    # With breaks or custom costs, the slopes are only estimates, also taken over this long. Otherwise it is 0.
    int64_t stride
    # No block moves further.
    int reach
    # Since it was last reported.
    int64_t work


cdef inline int64_t setup_time(const Order* order, int leaving, int coming) noexcept nogil:
    return 0 if order.setup == NULL or coming == NO_FAMILY else order.setup[<int64_t>leaving * order.families + coming]


cdef inline double price(const Order* order, const Job* job, int64_t start) noexcept nogil:
    if start <= job.latest:
        return <double>cost_at(job, start)
    return <double>cost_at(job, job.latest) + order.fine * <double>(start - job.latest)


cdef inline void put(Order* order, Place* place, int64_t start) noexcept nogil:
    cdef const Job* job = &order.job[place.job]
    cdef int64_t back = max(min(order.stride, start - job.release), 1)
    place.family, place.floor = job.family, job.release
    place.start, place.end, place.cost = start, start + job.duration, price(order, job, start)
    place.delay = price(order, job, start + 1) - place.cost - <double>(job.late_fee * (start == job.on_time))
    place.advance = place.cost - price(order, job, max(start - 1, job.release))
    if job.late_fee and job.release <= job.on_time < start:
        place.advance = max(place.advance, (place.cost - price(order, job, job.on_time)) / (start - job.on_time))
    if order.stride:
        place.delay = min(place.delay, (price(order, job, start + order.stride) - place.cost) / order.stride)
        place.advance = max(place.advance, (place.cost - price(order, job, max(start - back, job.release))) / back)
    order.work += 30 if order.stride else 10


cdef inline void retime(Order* order, int begin, int end) noexcept nogil:
    """After the jobs of the places [begin, end) have changed."""
    cdef Place* place
    cdef int64_t ready, start
    cdef int at, wait = order.count + 2, floor = wait
    for at in range(begin, order.count + 2):
        place = &order.place[at]
        place.setup = setup_time(order, (place - 1).family, order.job[place.job].family)
        ready = (place - 1).end + place.setup
        start = first_start(&order.job[place.job], ready)
        if at < end or start != place.start:
            put(order, place, start)
        place[1].delay_slopes = place.delay_slopes + place.delay
        place[1].advance_slopes = place.advance_slopes + place.advance
        place[1].idle = place.idle + start - ready
    order.total, order.work = 0, order.work + 8 * order.count
    for at in range(order.count + 1, 0, -1):
        place = &order.place[at]
        order.total += place.cost + order.rate * <double>place.setup
        place.next_wait, place.next_floor = wait, floor
        wait = at if place[1].idle > place.idle else wait
        floor = at if place.start == place.floor else floor


cdef inline void note_places(Order* order, bint is_in_use) noexcept nogil:
    cdef int at
    for at in range(1, order.count + 1 if order.successors.first != NULL else 0):
        order.place_of[order.place[at].job] = at * is_in_use


cdef inline int successor_after(const Order* order, int begin, int end) noexcept nogil:
    """The first place behind the block [begin, end) that must stay behind it."""
    cdef int at, place, limit = order.count + 1
    cdef int64_t arc
    for at in range(begin, end if order.successors.first != NULL else 0):
        for arc in range(order.successors.first[order.place[at].job], order.successors.first[order.place[at].job + 1]):
            place = order.place_of[order.successors.job[arc]]
            limit = place if end <= place < limit else limit
    return limit


cdef inline int predecessor_before(const Order* order, int begin, int end) noexcept nogil:
    """The last place before the block that must stay before it."""
    cdef int at, job, place, limit = 0
    cdef int64_t arc
    for at in range(begin, end if order.predecessors.first != NULL else 0):
        job = order.place[at].job
        for arc in range(order.predecessors.first[job], order.predecessors.first[job + 1]):
            place = order.place_of[order.predecessors.job[arc]]
            limit = place if limit < place < begin else limit
    return limit
