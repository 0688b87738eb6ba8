"""Builds the exact solver's explicit graph on what fixing has left of a SetupGraph."""

cimport cython
from libc.stdint cimport int64_t

from smsp._runtime.budget cimport Block
from smsp._runtime.infinity cimport INFINITY
from smsp._setups.graph cimport LANES, Cell, Grid, Link, SetupGraph
from smsp._sublimation.graph cimport Graph, close_node, connect


def link(SetupGraph rows, double limit):
    """Leaves out whatever is on no path within `limit`. `rows` must have just been fixed.

    Hubs become idle nodes. So does the cost of a setup, as arcs have none.
    """
    cdef Linker linker = Linker(rows, limit)
    cdef const Grid* grid = &rows.grid
    cdef int64_t index
    cdef int span, lane
    with nogil:
        for span in range(grid.span_count):
            for lane in range(LANES):
                for index in range(grid.span[span].first, grid.span[span].end):
                    if grid.cell[index].cost[lane] < INFINITY:
                        linker.add_node(&grid.cell[index], span * LANES + lane)
        linker.add_sink()
    return linker.graph


@cython.final
cdef class Linker:
    cdef SetupGraph rows
    cdef Graph graph
    cdef double limit
    cdef Block node_block, tail_block, setup_block
    # By row x width + time, or -1.
    cdef int* node_at
    cdef int* tails
    # By node: a chain through the nodes of the setups that follow it, which ends with -1.
    cdef int* next_setup

    def __init__(self, SetupGraph rows, double limit):
        cdef int64_t index, count = rows.row_count * rows.grid.width + LANES
        self.rows, self.graph, self.limit = rows, Graph(rows.problem, rows.budget), limit
        self.graph.price[:self.graph.idle] = rows.price[:self.graph.idle]
        self.graph.adopt_prices(rows.precedence_prices)
        self.node_block, self.tail_block, self.setup_block = [Block(rows.budget) for _ in range(3)]
        self.node_at = <int*>self.node_block.reserve(count * sizeof(int)) + LANES
        for index in range(-LANES, count - LANES):
            self.node_at[index] = -1
        self.tails = <int*>self.tail_block.reserve(rows.row_count * sizeof(int))
        self.graph.make_room(1, 0)
        close_node(self.graph, self.graph.idle, 0, 0, 0)
        self.next_setup = <int*>self.setup_block.reserve(sizeof(int))
        self.node_at[rows.source * rows.grid.width], self.next_setup[0] = 0, -1

    cdef int add_node(self, const Cell* cell, int time) except -1 nogil:
        cdef const Grid* grid = &self.rows.grid
        cdef const Link* link
        cdef int64_t entry, here = cell.row * grid.width + time
        cdef double cost = cell.cost[time % LANES], length = cost + grid.price[cell.row], shortest = INFINITY
        cdef double room = self.limit - (length + grid.backward[here])
        cdef int tail, index, job, count = 0
        self.graph.make_room(cell.end - cell.first + 1, 2 * (cell.end - cell.first))
        self.next_setup = <int*>self.setup_block.reserve(self.graph.node_room * sizeof(int))
        for entry in range(cell.first, cell.end):
            link = &grid.link[grid.entry[entry]]
            tail = self.node_at[link.offset + time]
            if tail < 0 or self.graph.forward[tail] + link.setup_cost > room:
                continue
            if not self.rows.has_arc(link, cell.row, time):
                continue
            self.tails[count] = self.after_setup(tail, link.setup_cost, time) if link.setup_cost else tail
            count += 1
        for index in range(count):
            shortest = connect(self.graph, self.tails[index], shortest)
        if count:
            self.node_at[here], self.next_setup[self.graph.node_count] = self.graph.node_count, -1
            job = self.rows.job_of[cell.row] if cell.row < self.rows.jobs.count else self.graph.idle
            close_node(self.graph, job, time, cost, shortest + length)
        return self.graph.budget.spend(10 * (cell.end - cell.first) + 40 * count)

    cdef int after_setup(self, int tail, double cost, int time) noexcept nogil:
        """The node for a setup of this cost, which all the arcs from the tail share."""
        cdef int node = self.next_setup[tail]
        while node >= 0 and self.graph.node[node].cost != cost:
            node = self.next_setup[node]
        if node < 0:
            node = self.graph.node_count
            close_node(self.graph, self.graph.idle, time, cost, connect(self.graph, tail, INFINITY) + cost)
            self.next_setup[node], self.next_setup[tail] = self.next_setup[tail], node
        return node

    cdef int add_sink(self) except -1 nogil:
        cdef double shortest = INFINITY
        cdef int tail, job, count = self.graph.node_count
        for tail in range(count):
            job = self.graph.node[tail].job
            if job == self.graph.idle or self.graph.forward[tail] > self.limit:
                continue
            if self.rows.ends_paths(job, self.graph.end[tail]):
                self.graph.make_room(0, 1)
                shortest = connect(self.graph, tail, shortest)
        self.graph.make_room(1, 0)
        close_node(self.graph, self.graph.idle, self.graph.end[count - 1], 0, shortest)
        return 0
