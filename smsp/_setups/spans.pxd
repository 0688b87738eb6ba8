# The passes of a `SetupGraph` over one span of time.

from libc.stdint cimport int64_t

from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport wide_void
from smsp._setups.graph cimport LANES, Cell, Grid, Link, Span


# Where the next cell and entry that are kept go. The `entry` is -1 until a cell has been met.
cdef struct Cursor:
    int64_t cell
    int64_t entry


cdef inline wide_void forward_span(const Grid* grid, int span, Span cells) noexcept nogil:
    cdef double best[LANES]
    cdef const double* tail
    cdef const Link* link
    cdef Cell* cell
    cdef double* head
    cdef double shortest, price
    cdef int64_t index, entry, time = span * LANES
    cdef int lane, pending = 0
    for index in range(cells.first, cells.end):
        cell = &grid.cell[index]
        for lane in range(LANES):
            best[lane] = INFINITY
        for entry in range(cell.first, 0 if cell.release else cell.near):
            link = &grid.link[grid.entry[entry]]
            lower(best, grid.forward + link.offset + time, link.setup_cost, LANES)
        head, price = grid.forward + cell.row * grid.width + time, grid.price[cell.row]
        if cell.near == cell.end:
            for lane in range(LANES):
                head[lane] = best[lane] + (cell.cost[lane] + price)
        else:
            for lane in range(LANES):
                head[lane] = best[lane]
            grid.pending[pending] = cell
            pending += 1
        if cell.release:
            lower_released(head, grid, cell, time)
    for lane in range(LANES if pending else 0):
        tail = grid.forward + time + lane
        for index in range(pending):
            cell = grid.pending[index]
            head = grid.forward + cell.row * grid.width + time + lane
            shortest = head[0]
            for entry in range(cell.near, cell.end):
                link = &grid.link[grid.entry[entry]]
                if not cell.release or is_released(cell, link, time + lane):
                    shortest = min(shortest, tail[link.offset] + link.setup_cost)
            head[0] = shortest + (cell.cost[lane] + grid.price[cell.row])


cdef inline wide_void backward_span(const Grid* grid, int span) noexcept nogil:
    cdef double through[LANES]
    cdef const Link* link
    cdef Cell* cell
    cdef double* backward
    cdef double rest
    cdef int64_t index, entry, time = span * LANES
    cdef int lane, pending = 0
    for index in range(grid.span[span].end - 1, grid.span[span].first - 1, -1):
        grid.pending[pending] = &grid.cell[index]
        pending += grid.cell[index].near < grid.cell[index].end
    for lane in range(LANES - 1, -1, -1):
        backward = grid.backward + time + lane
        for index in range(pending):
            cell = grid.pending[index]
            rest = backward[cell.row * grid.width] + (cell.cost[lane] + grid.price[cell.row])
            for entry in range(cell.near, cell.end):
                link = &grid.link[grid.entry[entry]]
                if not cell.release or is_released(cell, link, time + lane):
                    backward[link.offset] = min(backward[link.offset], rest + link.setup_cost)
    for index in range(grid.span[span].end - 1, grid.span[span].first - 1, -1):
        cell = &grid.cell[index]
        lengths_onward(through, grid, cell, time)
        if cell.release:
            lower_released_tails(through, grid, cell, time)
        for entry in range(cell.first, 0 if cell.release else cell.near):
            link = &grid.link[grid.entry[entry]]
            lower(grid.backward + link.offset + time, through, link.setup_cost, LANES)


cdef inline bint is_released(const Cell* cell, const Link* link, int64_t time) noexcept nogil:
    return time - link.lag >= cell.release


cdef inline void lower_released(double* head, const Grid* grid, const Cell* cell, int64_t time) noexcept nogil:
    """Apart from the usual cells, so that their lanes stay in registers."""
    cdef const Link* link
    cdef double own
    cdef int64_t entry, lane
    for entry in range(cell.first, cell.near):
        link = &grid.link[grid.entry[entry]]
        for lane in range(max(<int64_t>cell.release + link.lag - time, 0), LANES):
            own = cell.cost[lane] + grid.price[cell.row] if cell.near == cell.end else 0
            head[lane] = min(head[lane], grid.forward[link.offset + time + lane] + link.setup_cost + own)


cdef inline void lower_released_tails(
    const double* through, const Grid* grid, const Cell* cell, int64_t time
) noexcept nogil:
    cdef const Link* link
    cdef double* tail
    cdef int64_t entry, lane
    for entry in range(cell.first, cell.near):
        link = &grid.link[grid.entry[entry]]
        tail = grid.backward + link.offset + time
        for lane in range(max(<int64_t>cell.release + link.lag - time, 0), LANES):
            tail[lane] = min(tail[lane], through[lane] + link.setup_cost)


cdef extern from *:
    """
    /* Unrolled before they are vectorised, these loops would stay scalar. */
    static inline void smsp_lower(double* __restrict best, const double* __restrict value, double cost, int lanes) {
    #if defined(__GNUC__) && !defined(__clang__)
    #pragma GCC unroll 1
    #endif
        for (int lane = 0; lane < lanes; lane++)
            best[lane] = value[lane] + cost < best[lane] ? value[lane] + cost : best[lane];
    }
    static inline long long smsp_count_within(
        const double* before, double cost, const double* after, double limit, int lanes
    ) {
        long long count = 0;
    #if defined(__GNUC__) && !defined(__clang__)
    #pragma GCC unroll 1
    #endif
        for (int lane = 0; lane < lanes; lane++)
            count += before[lane] + cost + after[lane] <= limit;
        return count;
    }
    """
    int64_t count_within "smsp_count_within"(
        const double* before, double setup_cost, const double* after, double limit, int lanes
    ) noexcept nogil
    void lower "smsp_lower"(double* best, const double* value, double setup_cost, int lanes) noexcept nogil


cdef inline void lengths_onward(double* through, const Grid* grid, const Cell* cell, int64_t time) noexcept nogil:
    cdef int lane
    for lane in range(LANES):
        through[lane] = grid.backward[cell.row * grid.width + time + lane] + (cell.cost[lane] + grid.price[cell.row])


cdef inline wide_void fix_span(const Grid* grid, int span, double limit, Cursor* free) noexcept nogil:
    """Drops the links on no path within the limit, and the cells with no node left."""
    cdef double through[LANES]
    cdef const double* forward = grid.forward + span * LANES
    cdef const Link* links = grid.link
    cdef const Link* link
    cdef int* entry = grid.entry
    cdef Cell cell
    cdef int64_t index, place, first, near, cells = free.cell, entries = free.entry
    cdef int lane
    cdef bint is_alive
    for index in range(grid.span[span].first, grid.span[span].end):
        cell, is_alive = grid.cell[index], False
        first = near = entries = cell.first if entries < 0 else entries
        for lane in range(LANES):
            is_alive |= cell.cost[lane] < INFINITY
        lengths_onward(through, grid, &cell, span * LANES)
        for place in range(cell.first, cell.end if is_alive else 0):
            link, entry[entries] = &links[entry[place]], entry[place]
            entries += count_within(forward + link.offset, link.setup_cost, through, limit, LANES) > 0
            near = entries if place < cell.near else near
        cell.first, cell.near, cell.end = first, near, entries
        grid.cell[cells] = cell
        # One that has only lost its links stays, so that the next pass clears its values.
        cells += is_alive
    grid.span[span], free[0] = Span(free.cell, cells), Cursor(cells, entries)


cdef inline int64_t work_of(const Grid* grid, Span cells) noexcept nogil:
    """Its links, and for each cell the miss of the cache that its row takes."""
    if cells.first == cells.end:
        return 0
    return grid.cell[cells.end - 1].end - grid.cell[cells.first].first + 2 * LANES * (cells.end - cells.first)
