"""The time-indexed relaxation with setups: a shortest path through the rows of `network.py`, repeated over time.

Time is cut into spans of LANES units. A link is kept or fixed for a whole span, and relaxed over it in one vector
step unless its tail may still change within the span. Nodes are fixed one by one.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from smsp._dominance.moves cimport may_follow_idle, may_precede_idle, swap_wins
from smsp._lagrangian.curves cimport charged_cost
from smsp._lagrangian.job_graph cimport JobGraph
from smsp._problem.jobs cimport Job, Jobs, cost_at, may_start
from smsp._runtime.budget cimport Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.threads cimport MOST_PIECES, run_pieces
from smsp._setups.spans cimport Cursor, backward_span, fix_span, forward_span, is_released, work_of

import numpy as np

from smsp._dominance.order import ranks
from smsp._engine.params import Work
from smsp._runtime.tables import infinities
from smsp._setups.network import count_links, count_rows, network_of
from smsp._setups.remains import Remains

# Times are C integers.
MOST_TIMES = 2**30

cdef enum:
    # With fewer, threads would cost more than they save.
    LEAST_LINKS_PER_PIECE = 4000


@cython.final
cdef class SetupGraph(JobGraph):
    """Has the interface of `TimeGraph`. Precedences are kept between direct neighbours only."""

    def __init__(self, problem, Budget budget, remains=None):
        if remains is None and not SetupGraph.bytes_needed(problem) < budget.memory_left:
            raise MemoryError
        self.network = network = network_of(problem) if remains is None else remains.network
        self.origins = len(network.origin) + 1 if remains is None else remains.has_link.shape[1]
        horizon = problem.horizon if remains is None else (remains.windows()[1] + problem.duration).max(initial=0)
        self.source, self.row_count = network.source, <int>len(network.rows)
        by_row = problem.select(network.job) if len(network.job) > len(problem) else problem
        super().__init__(problem, budget, Jobs(by_row), self.row_count)
        self.copy_lag_roles(network.job)
        self.rank, self.may_be_last = ranks(problem)[network.job], network.may_be_last.view(np.uint8)
        self.job_of, self.earliest_end = network.job.astype(np.intc), problem.earliest_end
        self.longest_setup = problem.setups.time.max(initial=0, where=problem.setups.time <= problem.horizon)
        self.reach = network.lag[network.tail != network.source].min(initial=MOST_TIMES) // LANES
        self.link_block, self.entry_block, self.cell_block = Block(budget), Block(budget), Block(budget)
        self.span_block, self.value_block, self.pending_block = Block(budget), Block(budget), Block(budget)
        self.grid.price, self.grid.span_count = &self.price[0], min(horizon, problem.horizon) // LANES + 1
        # A spare span lies before each row. An odd number of them keeps the rows apart in the cache.
        self.grid.width = LANES * ((self.grid.span_count + 1) | 1)
        cdef int64_t values = self.row_count * self.grid.width + LANES
        self.grid.forward = <double*>self.value_block.reserve(2 * values * sizeof(double)) + LANES
        self.grid.backward = self.grid.forward + values
        budget.fill(self.grid.forward - LANES, 2 * values, INFINITY)
        self.grid.forward[self.source * self.grid.width] = 0
        self.grid.span = <Span*>self.span_block.reserve(self.grid.span_count * sizeof(Span))
        self.grid.pending = <Cell**>self.pending_block.reserve((self.row_count + 1) * sizeof(Cell*))
        self.lay_out(remains and remains.has_start, remains and remains.has_link)

    cdef int copy_lag_roles(self, const int64_t[::1] job_of) except -1:
        """A selection gives each lag to only one of a job's rows."""
        cdef Jobs jobs = Jobs(self.problem) if self.problem.lags is not None else None
        cdef int row
        for row in range(0 if jobs is None else self.jobs.count):
            self.jobs.job[row].leads_lag = jobs.job[job_of[row]].leads_lag
            self.jobs.job[row].follows_lag = jobs.job[job_of[row]].follows_lag
        return 0

    @staticmethod
    def bytes_needed(problem):
        times = problem.horizon + 3.0 * LANES
        rows, links = count_rows(problem), count_links(problem)
        layout = 200.0 * (links + len(problem) * problem.setups.time.shape[0]) + rows**2
        return layout + times * (30 * rows + 5 * links / LANES) if times < MOST_TIMES else INFINITY

    cdef int lay_out(self, const uint8_t[:, ::1] has_start, const uint8_t[:, ::1] has_link) except -1:
        """The flags are those of `Remains`, or None."""
        network = self.network
        by_head, bounds = _sorted_links(network)
        self.budget.count(Work.sorted_row * self.row_count)
        cdef const int64_t[::1] rows = network.rows, first = network.first, last = network.last
        cdef const int64_t[:, ::1] links_of = bounds
        cdef const int64_t[::1] tail = network.tail[by_head], lag = network.lag[by_head]
        cdef const int64_t[::1] setup = network.setup[by_head], test = network.test[by_head]
        cdef const int64_t[::1] origin = network.origin[by_head] % self.origins
        cdef Grid* grid = &self.grid
        cdef Cell* cell
        cdef int64_t time, index, release, cells = 0, entries = 0
        cdef bint is_sure
        cdef int span, place, row, lane, lanes, since, until
        grid.link = <Link*>self.link_block.reserve(len(tail) * sizeof(Link))
        for index in range(len(tail)):
            grid.link[index] = Link(
                tail[index] * grid.width - lag[index], <double>self.jobs.setup_rate * <double>setup[index],
                <int>tail[index], <int>min(lag[index], 1 << 30), <Test>test[index], <int>origin[index],
            )
        with nogil:
            for span in range(grid.span_count):
                grid.cell = <Cell*>self.cell_block.reserve((cells + self.row_count) * sizeof(Cell))
                grid.entry = <int*>self.entry_block.reserve((entries + tail.shape[0]) * sizeof(int))
                grid.span[span].first, time = cells, span * LANES
                for place in range(1, self.row_count):
                    row, cell, lanes = <int>rows[place], &grid.cell[cells], 0
                    for lane in range(LANES):
                        cell.cost[lane] = INFINITY
                        if first[row] <= time + lane <= last[row] and (
                            has_start is None or row >= self.jobs.count
                            or has_start[self.job_of[row], time + lane - self.jobs.job[row].duration]
                        ):
                            cell.cost[lane] = node_cost(self.jobs, row, time + lane)
                        lanes |= (cell.cost[lane] < INFINITY) << lane
                    cell.row, cell.release, cell.first, cell.near = row, 0, entries, entries
                    release = self.jobs.job[row].setup_release if row < self.jobs.count else 0
                    for index in range(links_of[row, 0], links_of[row, 2] if lanes else 0):
                        if has_link is not None and not has_link[span, grid.link[index].origin]:
                            continue
                        since = <int>max(first[tail[index]] + grid.link[index].lag - time, 0)
                        until = <int>min(last[tail[index]] + grid.link[index].lag - time + 1, LANES)
                        is_sure = not (release or grid.link[index].test)
                        for lane in range(since, until):
                            if lanes >> lane & 1 and (is_sure or self.has_arc(&grid.link[index], row, time + lane)):
                                grid.entry[entries] = <int>index
                                entries += 1
                                cell.near += index < links_of[row, 1]
                                cell.release = <int>release if time - grid.link[index].lag < release else cell.release
                                break
                    cell.end = entries
                    cells += cell.first < cell.end
                grid.span[span].end = cells
                self.budget.spend((16 if has_link is None else 2) * tail.shape[0] + 30 * self.row_count)
        return 0

    cdef inline bint has_arc(self, const Link* link, int head, int64_t time) noexcept nogil:
        """Whether dominance leaves the link at this time of its head. Both ends must be in their windows."""
        cdef const Job* job = self.jobs.job
        cdef int64_t release = job[head].setup_release if head < self.jobs.count else 0
        if time - link.lag < release:
            return False
        if link.test == AFTER_IDLE:
            return time - link.lag == release or may_follow_idle(&job[head], time - job[head].duration)
        if link.test == BEFORE_IDLE:
            return may_precede_idle(&job[link.tail], time - 1 - job[link.tail].duration)
        if link.test == SAME_FAMILY:
            return not swap_wins(
                &job[link.tail], &job[head], time - link.lag - job[link.tail].duration, link.lag - job[head].duration,
                self.longest_setup, self.rank[link.tail] > self.rank[head],
            )
        return True

    cdef bint ends_paths(self, int row, int64_t time) noexcept nogil:
        return row < self.jobs.count and time >= self.earliest_end and self.may_be_last[row]

    @property
    def size(self):
        """The number of (job, start) pairs that are not fixed."""
        cdef int64_t index, size = 0
        cdef int span, lane
        if self.jobs.count > len(self.problem):
            return int(np.count_nonzero(self.survivors()))
        for span in range(self.grid.span_count):
            for index in range(self.grid.span[span].first, self.grid.span[span].end):
                for lane in range(LANES if self.grid.cell[index].row < self.jobs.count else 0):
                    size += self.grid.cell[index].cost[lane] < INFINITY
        return size

    def survivors(self, int step=1):
        """A (job, start) matrix, at every `step`-th time, that is true for each variable not yet fixed."""
        cdef uint8_t[:, ::1] alive = np.zeros((len(self.problem), self.problem.horizon // step + 1), dtype=np.uint8)
        cdef const Cell* cell
        cdef int64_t index, start
        cdef int span, lane
        for span in range(self.grid.span_count):
            for index in range(self.grid.span[span].first, self.grid.span[span].end):
                cell = &self.grid.cell[index]
                for lane in range(LANES if cell.row < self.jobs.count else 0):
                    start = span * LANES + lane - self.jobs.job[cell.row].duration
                    if cell.cost[lane] < INFINITY and start % step == 0:
                        alive[self.job_of[cell.row], start // step] = True
        return np.asarray(alive).view(bool)

    def remains(self):
        cdef uint8_t[:, ::1] has_link = np.zeros((self.grid.span_count, self.origins), dtype=np.uint8)
        cdef int64_t index, entry
        cdef int span
        for span in range(self.grid.span_count):
            has_link[span, self.origins - 1] = True
            for index in range(self.grid.span[span].first, self.grid.span[span].end):
                for entry in range(self.grid.cell[index].first, self.grid.cell[index].end):
                    has_link[span, self.grid.link[self.grid.entry[entry]].origin] = True
        return Remains(self.network, self.survivors(), np.asarray(has_link).view(bool))

    def remade(self, remains):
        """A graph with the same prices of precedences."""
        graph = SetupGraph(self.problem, self.budget, remains)
        if self.precedence_prices is not None:
            graph.charge(self.precedence_prices)
        return graph

    def windows(self):
        return self.remains().windows()

    def within(self, first, last):
        """A copy without the starts outside these windows."""
        return self.remade(self.remains().within(first, last))

    def paths(self):
        """After `fix`, by job and end: the shortest path up to and including each node, and the shortest after it."""
        cdef double[:, :, ::1] least = infinities((2, len(self.problem), self.problem.horizon + 1), self.budget)
        cdef int64_t index, end, node
        cdef int span, row, job
        for span in range(self.grid.span_count):
            for index in range(self.grid.span[span].first, self.grid.span[span].end):
                row = self.grid.cell[index].row
                for end in range(span * LANES, (span + (row < self.jobs.count)) * LANES):
                    job, node = self.job_of[row], row * self.grid.width + end
                    if self.grid.forward[node] < INFINITY:
                        least[0, job, end] = min(least[0, job, end], self.grid.forward[node])
                        least[1, job, end] = min(least[1, job, end], self.grid.backward[node])
        return tuple(np.asarray(least))

    def lengths_after(self, const double[::1] multipliers):
        """After `fix`: the second of `paths`, under other multipliers. The graph then needs fixing again."""
        self.set_prices(multipliers)
        with nogil:
            self.sweep_backward()
        return self.paths()[1]

    def set_prices(self, const double[::1] multipliers):
        cdef int row
        for row in range(self.jobs.count):
            self.price[row] = multipliers[self.job_of[row]]

    def shortest_path(self, const double[::1] multipliers):
        cdef int64_t pieces
        cdef int before, since = 0, done = 0, spans = self.grid.span_count
        self.set_prices(multipliers)
        while self.reach > 1 and since < spans:
            before = min(since + self.reach, spans)
            pieces = (before - since) * work_of(&self.grid, self.grid.span[since]) // LEAST_LINKS_PER_PIECE
            if pieces > 1:
                with nogil:
                    self.sweep_forward(done, since, 0, 1)
                self.share_out(sweep_forward, since, before, min(pieces, self.budget.threads))
                done = before
            since = before
        with nogil:
            self.sweep_forward(done, spans, 0, 1)
        return self.trace_path()

    cdef int share_out(self, Task task, int since, int before, int64_t pieces) except -1:
        self.since, self.before, self.pieces = since, before, <int>min(pieces, MOST_PIECES)
        return run_pieces(self.budget, task, <void*>self, self.pieces)

    cdef inline int edge_of(self, int piece) noexcept nogil:
        return self.since + <int>(<int64_t>(self.before - self.since) * piece // self.pieces)

    cdef int sweep_forward(self, int since, int before, int piece, int pieces) except -1 nogil:
        """A piece is some of the rows, as threads that wrote beside each other in one would slow each other down."""
        cdef int64_t first, count
        cdef Span cells
        cdef int span
        for span in range(since, before):
            first, count = self.grid.span[span].first, self.grid.span[span].end - self.grid.span[span].first
            cells = Span(first + count * piece // pieces, first + count * (piece + 1) // pieces)
            if cells.first < cells.end:
                forward_span(&self.grid, span, cells)
                self.budget.spend(2 * work_of(&self.grid, cells))
        return 0

    cdef double trace_path(self) except? -1:
        cdef const Grid* grid = &self.grid
        cdef const Cell* cell
        cdef const Link* link
        cdef const Link* best = NULL
        cdef double value, least, shortest = INFINITY
        cdef int64_t index, entry, end, time = 0
        cdef int span, row = self.source
        for span in range(<int>self.earliest_end // LANES, grid.span_count):
            for index in range(grid.span[span].first, grid.span[span].end):
                for end in range(span * LANES, (span + 1) * LANES):
                    value = grid.forward[grid.cell[index].row * grid.width + end]
                    if value < shortest and self.ends_paths(grid.cell[index].row, end):
                        shortest, row, time = value, grid.cell[index].row, end
        self.forget_path()
        while row != self.source:
            if row < self.jobs.count:
                self.visit(self.job_of[row], time - self.jobs.job[row].duration)
            cell, least = &grid.cell[grid.span[time // LANES].first], INFINITY
            while cell.row != row:
                cell += 1
            for entry in range(cell.first, cell.end):
                link = &grid.link[grid.entry[entry]]
                if grid.forward[link.offset + time] + link.setup_cost < least and is_released(cell, link, time):
                    best, least = link, grid.forward[link.offset + time] + link.setup_cost
            row, time = best.tail, time - best.lag
        return shortest

    def charge(self, prices):
        cdef const Job* job
        cdef Cell* cell
        cdef int64_t index, start
        cdef int span, lane
        self.adopt_prices(prices)
        with nogil:
            for span in range(self.grid.span_count):
                for index in range(self.grid.span[span].first, self.grid.span[span].end):
                    cell = &self.grid.cell[index]
                    for lane in range(LANES if cell.row < self.jobs.count else 0):
                        if cell.cost[lane] < INFINITY:
                            job = &self.jobs.job[cell.row]
                            start = span * LANES + lane - job.duration
                            cell.cost[lane] = charged_cost(&self.curves, job, self.job_of[cell.row], start)

    def fix(self, double limit):
        """Removes what is on no path within `limit`, under the last multipliers."""
        with nogil:
            self.sweep_backward()
        self.limit = limit
        self.share_out(fix_nodes, 0, self.grid.span_count, self.grid.span_count)
        self.share_out(fix_links, 0, self.grid.span_count, self.grid.span_count)

    cdef int sweep_backward(self) except -1 nogil:
        cdef const Grid* grid = &self.grid
        cdef int64_t index, time
        cdef int span, row
        grid.backward[self.source * grid.width] = INFINITY
        for span in range(grid.span_count):
            for index in range(grid.span[span].first, grid.span[span].end):
                row = grid.cell[index].row
                for time in range(span * LANES, (span + 1) * LANES):
                    grid.backward[row * grid.width + time] = 0 if self.ends_paths(row, time) else INFINITY
        for span in range(grid.span_count - 1, -1, -1):
            if grid.span[span].first < grid.span[span].end:
                backward_span(grid, span)
                self.budget.spend(3 * work_of(grid, grid.span[span]))
        return 0

    cdef int fix_nodes(self, int since, int before) except -1 nogil:
        cdef const Grid* grid = &self.grid
        cdef Cell* cell
        cdef int64_t index, node
        cdef int span, lane
        for span in range(since, before):
            for index in range(grid.span[span].first, grid.span[span].end):
                cell = &grid.cell[index]
                node = cell.row * grid.width + span * LANES
                for lane in range(LANES):
                    if not grid.forward[node + lane] + grid.backward[node + lane] <= self.limit:
                        cell.cost[lane] = grid.forward[node + lane] = INFINITY
            self.budget.spend(LANES * (grid.span[span].end - grid.span[span].first) + 1)
        return 0

    cdef int fix_links(self, int since, int before) except -1 nogil:
        """Compacts these spans in place, and leaves the graph whole after each."""
        cdef Cursor free = Cursor(self.grid.span[since].first, -1)
        cdef int64_t work
        cdef int span
        for span in range(since, before):
            work = 2 * work_of(&self.grid, self.grid.span[span]) + 1
            fix_span(&self.grid, span, self.limit, &free)
            self.budget.spend(work)
        return 0


cdef int sweep_forward(void* graph, int piece) except -1 nogil:
    cdef int since = (<SetupGraph>graph).since, before = (<SetupGraph>graph).before
    return (<SetupGraph>graph).sweep_forward(since, before, piece, (<SetupGraph>graph).pieces)


cdef int fix_nodes(void* graph, int piece) except -1 nogil:
    return (<SetupGraph>graph).fix_nodes((<SetupGraph>graph).edge_of(piece), (<SetupGraph>graph).edge_of(piece + 1))


cdef int fix_links(void* graph, int piece) except -1 nogil:
    return (<SetupGraph>graph).fix_links((<SetupGraph>graph).edge_of(piece), (<SetupGraph>graph).edge_of(piece + 1))


cdef inline double node_cost(Jobs jobs, int row, int64_t end) noexcept nogil:
    if row >= jobs.count:
        return 0
    cdef int64_t start = end - jobs.job[row].duration
    return <double>cost_at(&jobs.job[row], start) if may_start(&jobs.job[row], start) else INFINITY


def _sorted_links(network):
    """The links by head, and for each row where its links begin, where the near ones do, and where they end.

    A link is near if its tail can change within the span: by a short lag, from a row with near links of its own.
    """
    by_head = np.argsort(network.head, kind="stable")
    edges = np.searchsorted(network.head[by_head], np.arange(len(network.rows) + 1))
    is_settled, near = np.zeros(len(network.rows), dtype=bool), np.empty(len(network.rows), dtype=np.int64)
    for row in network.rows:
        links = by_head[edges[row]:edges[row + 1]]
        is_near = (network.lag[links] < LANES) & ~is_settled[network.tail[links]]
        links[:] = links[np.argsort(is_near, kind="stable")]
        is_settled[row], near[row] = not is_near.any(), edges[row + 1] - is_near.sum()
    return by_head, np.column_stack([edges[:len(near)], near, edges[1:]])
