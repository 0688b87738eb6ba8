# A timed order, as the local search holds it.
#
# Jobs start as early as their floors allow. The floor is the release date, or a later time where waiting pays. A missed
# deadline costs `fine` a unit of time, so that a search can pass through infeasible orders. Costs are floats; callers
# score the outcome exactly.

from libc.stdint cimport int64_t, uint8_t

from smsp._problem.breaks cimport lag_end, start_after
from smsp._problem.jobs cimport Job, breaks_by, cost_at, priced_unit

cdef enum:
    # The family of what follows the last job. It needs no setup.
    NO_FAMILY = -1


cdef struct Place:
    int job
    int family
    int64_t floor
    int64_t setup_release
    int64_t setup
    int64_t start
    int64_t end
    double cost
    # The least that a unit of delay costs, and the most that a unit of advance saves.
    double delay
    double advance
    # Sums over the places before this one. The costs include those of setups.
    double costs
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


# The lags of job j are `time[first[j]:first[j + 1]]`, after those of the jobs in `leaders`. With none, `time` is NULL.
cdef struct Lags:
    Lists leaders
    const int64_t* time
    Lists followers
    # By job: its start, also outside the order.
    int64_t* start
    # By job: the start that it would have after a move, if it was `tried_in` the present trial.
    int64_t* tried_start
    int64_t* tried_in
    int64_t trial


# Ties the end of an order to the `anchor`, the job that follows it, which is meant to start at `start`.
#
# Each unit of time costs `slope`. From `slack` before that start, a spring adds stiffness / 2 x time^2.
cdef struct Joint:
    const Job* anchor
    int64_t start
    double slope
    double slack
    double stiffness


# Each job has `count` followers, the nearest first and then -1. The number `jobs` stands for the start and the end.
cdef struct Near:
    const int* follower
    int count
    int jobs
    const int64_t* least_setup
    # The most setup time that a move may add. If the order `is_timeless`, that time is its whole cost.
    int64_t slack
    bint is_timeless
    # Whether its moves need no others beside them, as long as no deadline is missed.
    bint suffices
    # A value for each place.
    int64_t* scratch


# Place 0 is what comes before the jobs, and place `count` + 1 stands for all that comes after them.
cdef struct Order:
    Place* place
    int count
    # The total includes what the jobs cost that it has `skipped`.
    double total
    double skipped
    # By job. Its floor is in its `release`, and its place counts from `offset`. That is 0 outside the order.
    Job* job
    int* place_of
    int offset
    # By job, for a descent: whether it follows a new job.
    uint8_t* awake
    Lists successors
    Lists predecessors
    Lags lags
    const int64_t* setup
    int families
    double rate
    double fine
    Joint joint
    # Unless it is 0, a break adds to a job's lateness gradually, over this much working time.
    double ramp
    # With custom costs, or breaks and earliness, the slopes are estimates, also taken over this long. Else it is 0.
    int64_t stride
    # No block moves further.
    int reach
    # Its `count` is 0 unless most jobs have setups of their own.
    Near near
    # Since it was last reported.
    int64_t work


cdef inline int64_t setup_time(const Order* order, int leaving, int coming) noexcept nogil:
    return 0 if order.setup == NULL or coming == NO_FAMILY else order.setup[<int64_t>leaving * order.families + coming]


cdef inline int64_t added_setup(const Order* order, int gap, int first, int last) noexcept nogil:
    """If a block enters before the place `gap`, and its first and last job have these families."""
    cdef const Place* behind = &order.place[gap]
    return setup_time(order, (behind - 1).family, first) + setup_time(order, last, behind.family) - behind.setup


cdef inline int64_t start_in(const Order* order, int job, int64_t free, int64_t setup) noexcept nogil:
    """As `start_after`, and no earlier than the end of its lags."""
    cdef const Lags* lags = &order.lags
    cdef int64_t arc, leader, start
    if lags.time != NULL and order.job[job].follows_lag:
        for arc in range(lags.leaders.first[job], lags.leaders.first[job + 1]):
            leader = lags.leaders.job[arc]
            start = lags.tried_start[leader] if lags.tried_in[leader] == lags.trial else lags.start[leader]
            free = max(free, lag_end(&order.job[leader], start, lags.time[arc]) - setup)
    return start_after(&order.job[job], free, setup)


cdef inline double price(const Order* order, const Job* job, int64_t start) noexcept nogil:
    if job == order.joint.anchor:
        return tension(&order.joint, start)
    if start > job.latest:
        return <double>cost_at(job, job.latest) + order.fine * <double>(start - job.latest)
    if job.table != NULL or job.breaks == NULL:
        return <double>cost_at(job, start)
    if start <= job.on_time:
        return <double>cost_at(job, start) if job.early_rate else 0
    return <double>job.late_rate * eased_lateness(job, start, order.ramp) + <double>job.late_fee


cdef inline double tension(const Joint* joint, int64_t start) noexcept nogil:
    cdef double stretch = max(<double>(start - joint.start) + joint.slack, 0.0)
    return joint.slope * <double>(start - joint.anchor.release) + 0.5 * joint.stiffness * stretch * stretch


cdef inline double eased_lateness(const Job* job, int64_t start, double ramp) noexcept nogil:
    """Of a late job. A ramp ends with the next break at the latest."""
    cdef const int64_t* at = job.breaks.at
    cdef const int64_t* closed = job.breaks.closed
    cdef int64_t time = start + priced_unit(job), passed = breaks_by(job.breaks, time)
    cdef double late = <double>(start - job.due + closed[passed]), share
    if ramp == 0 or passed == 0:
        return late
    share = <double>(time + 1 - at[passed - 1]) / min(ramp, <double>(at[passed] - at[passed - 1]))
    late -= <double>(closed[passed] - closed[passed - 1]) * max(1 - share, 0.0)
    return max(late, <double>(start - job.on_time))


cdef inline double saving(const Order* order, const Place* place, int64_t earlier) noexcept nogil:
    """For each unit by which the job starts so much earlier."""
    return (place.cost - price(order, &order.job[place.job], place.start - earlier)) / <double>earlier


cdef inline void put(Order* order, Place* place, int64_t start) noexcept nogil:
    cdef const Job* job = &order.job[place.job]
    cdef bint is_plain = job.table == NULL and start < job.latest and job != order.joint.anchor
    place.family, place.floor, place.setup_release = job.family, job.release, job.setup_release
    place.start, place.end = start, start + job.duration
    if is_plain and start < job.on_time and not job.early_rate:
        place.cost = place.delay = place.advance = 0
        return
    place.cost, order.work = price(order, job, start), order.work + 12
    if is_plain and start > job.on_time:
        place.delay = place.advance = <double>job.late_rate
    else:
        take_slopes(order, place)
    if job.late_fee and job.release <= job.on_time < start:
        place.advance = max(place.advance, saving(order, place, start - job.on_time))
    if is_plain and start > job.on_time and job.breaks != NULL:
        place.advance = max(place.advance, saving(order, place, min(since_break(job, start), start - job.on_time)))


cdef inline int64_t since_break(const Job* job, int64_t start) noexcept nogil:
    """By how much the job must start earlier to be spared the last break."""
    cdef int64_t time = start + priced_unit(job), passed = breaks_by(job.breaks, time)
    return time + 1 - (job.breaks.at[passed - 1] if passed else 0)


cdef inline void take_slopes(Order* order, Place* place) noexcept nogil:
    cdef const Job* job = &order.job[place.job]
    cdef int64_t start = place.start, room = start - job.release
    place.delay = price(order, job, start + 1) - place.cost - <double>(job.late_fee * (start == job.on_time))
    place.advance = saving(order, place, 1) if room else 0
    if job.breaks != NULL and job.table == NULL and start == job.on_time:
        place.delay = min(place.delay, <double>job.late_rate)
    if order.stride:
        place.delay = min(place.delay, saving(order, place, -order.stride))
        place.advance = max(place.advance, saving(order, place, min(order.stride, room)) if room else 0)
        order.work += 12


cdef inline void retime(Order* order, int begin, int end) noexcept nogil:
    """After the jobs of the places [begin, end) have changed."""
    cdef Place* place = &order.place[begin]
    cdef int64_t ready, start
    cdef int at, wait = order.count + 2, floor = wait
    # The sums stay in registers, as each waits for the last.
    cdef double costs = place.costs, delay_slopes = place.delay_slopes, advance_slopes = place.advance_slopes
    cdef int64_t idle = place.idle
    for at in range(begin, order.count + 2):
        place = &order.place[at]
        if at <= end:
            place.setup = setup_time(order, (place - 1).family, order.job[place.job].family)
        ready = (place - 1).end + place.setup
        start = start_in(order, place.job, (place - 1).end, place.setup)
        if order.lags.time != NULL:
            order.lags.start[place.job] = start
        if at < end or start != place.start:
            put(order, place, start)
        place[1].costs = costs = costs + (place.cost + order.rate * <double>place.setup)
        place[1].delay_slopes = delay_slopes = delay_slopes + place.delay
        place[1].advance_slopes = advance_slopes = advance_slopes + place.advance
        place[1].idle = idle = idle + start - ready
    order.total = order.place[order.count + 2].costs + order.skipped
    for at in range(order.count + 1, 0, -1):
        place = &order.place[at]
        if at < begin and place.next_wait == wait and place.next_floor == floor:
            break
        place.next_wait, place.next_floor = wait, floor
        wait = at if place[1].idle > place.idle else wait
        floor = at if place.start == max(place.floor, place.setup_release + place.setup) else floor
    order.work += 10 * (order.count + 2 - begin)


cdef inline double overrun(Order* order) noexcept nogil:
    """The total time by which deadlines are missed."""
    cdef double total = 0
    cdef int at
    for at in range(1, order.count + 2):
        total += <double>max(order.place[at].start - order.job[order.place[at].job].latest, 0)
    order.work += 2 * order.count
    return total


cdef inline void note_places(Order* order, int begin, int end) noexcept nogil:
    cdef int at
    for at in range(begin, end):
        order.place_of[order.place[at].job] = order.offset + at


cdef inline void forget_places(Order* order) noexcept nogil:
    cdef int at
    for at in range(1, order.count + 1):
        order.place_of[order.place[at].job] = 0


cdef inline bint any_between(const Order* order, Lists lists, int begin, int end, int first, int last) noexcept nogil:
    """Whether the list of a job in the block [begin, end) has one whose place is from `first` up to `last`."""
    cdef int at, job
    cdef int64_t arc
    for at in range(begin, end if lists.first != NULL else 0):
        job = order.place[at].job
        for arc in range(lists.first[job], lists.first[job + 1]):
            if first <= order.place_of[lists.job[arc]] < last:
                return True
    return False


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
