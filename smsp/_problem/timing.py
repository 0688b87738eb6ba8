"""The cheapest start times for jobs in a given order."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smsp._model.types import Ints
from smsp._problem.lag_timing import time_with_lags
from smsp._problem.piecewise import IdleRanges, cheapest_idle_times
from smsp._problem.problem import Problem
from smsp._problem.traits import HOLDS, SHOP, WINDOWS, Rule, Trait
from smsp._problem.unlagged import without_lags
from smsp._runtime.budget import Budget

_ORDERED = WINDOWS | Trait.PRECEDENCES | Trait.SETUPS | Trait.TIES | HOLDS | Trait.TARDINESS
NO_WAITING = Rule(_ORDERED | SHOP | Trait.FEES | Trait.TABLE | Trait.BOTTLENECK | Trait.OPTIONAL_JOBS)
_CONVEX_TIMING = Rule(_ORDERED | Trait.EARLINESS | Trait.DUE_WINDOWS)
# With lags: the starts that one cut chooses among. Where costs are convex, a few for each job will do.
_MOST_CHOICES, _HEURISTIC_CHOICES, _CONVEX_CHOICES_PER_SIDE = 20_000, 2_000, 4
# About a tenth of a second.
_HEURISTIC_PIECES = 1_000_000
# So little work is worth finishing after a limit has struck. A piece takes as long as several cells of a table.
_PIECES_OF_GRACE, _CELLS_PER_PIECE = 300_000, 4
_WORK_PER_PIECE, _PIECES_PER_HEAP_STEP = 100, 12
_NEVER = 2**62


def best_starts(problem: Problem, order: Ints, budget: Budget | None = None, most_pieces: float = math.inf) -> Ints:
    """Start times by job. If the order cannot meet the deadlines, the earliest ones.

    They are exactly the cheapest, unless a limit of the `budget` or `most_pieces` strikes, or lags meet costs that are
    not convex in wide windows. They are feasible even then.
    """
    if problem.skip_cost is not None:
        places = np.arange(len(order))
        return problem.spread(
            order, best_starts(problem.running(order), places, budget, most_pieces) if len(order) else order
        )
    counted = 0

    def gives_up(pieces: int) -> bool:
        nonlocal counted
        if budget is None:
            return False
        budget.count(_WORK_PER_PIECE * (pieces - counted))
        counted = pieces
        return pieces > _PIECES_OF_GRACE and (budget.interrupted or budget.remaining <= 0)

    earliest = problem.earliest_starts(order)
    if NO_WAITING.applies(problem) or (earliest > problem.latest).any():
        return earliest
    gives_up(_PIECES_PER_HEAP_STEP * len(order))
    if problem.lags is not None:
        if len(problem.broken_precedences(order)):
            return earliest
        is_convex = _CONVEX_TIMING.applies(problem)
        choices = (_MOST_CHOICES if most_pieces == math.inf else _HEURISTIC_CHOICES) // (2 * len(order))
        choices = max(0 if is_convex else choices, _CONVEX_CHOICES_PER_SIDE)
        starts = time_with_lags(
            problem,
            order,
            earliest,
            choices,
            lambda work: gives_up(counted + work // _WORK_PER_PIECE) or counted > most_pieces,
        )
        # The cuts may have ended early, or stepped over a start that is far cheaper than those beside it.
        for parts in () if is_convex and counted <= most_pieces else (1, 0):
            found = best_starts(without_lags(problem, starts, parts), order, budget, most_pieces)
            starts = min(starts, found, key=lambda each: problem.value(each, order))
        return starts
    if _CONVEX_TIMING.applies(problem):
        return _time_convex(problem, order, earliest)
    if problem.table is not None:
        return _time_table(problem, order, earliest, gives_up)
    if problem.surcharge is not None:
        return _time_with_surcharge(problem, order, earliest, gives_up)
    return _time_between_breaks(problem, order, earliest, gives_up, most_pieces)


def good_starts(problem: Problem, order: Ints, budget: Budget) -> Ints:
    """For heuristics: the best starts, or where those would take long, the best near a good guess."""
    return best_starts(problem, order, budget, _HEURISTIC_PIECES)


def latest_starts(problem: Problem, order: Ints, limits: Ints) -> Ints:
    """Each job's last start up to its limit if the jobs run in this order. Releases are not checked."""
    offsets, starts = _work_before(problem, order), np.empty_like(limits)
    idle = limits[order] - offsets
    if (breaks := problem.breaks) is not None and breaks.whole.any():
        most, places = math.inf, np.flatnonzero(breaks.whole[order])[::-1]
        ceilings = np.minimum.accumulate(idle[::-1])[::-1]
        columns = (places, ceilings[places], offsets[places], problem.duration[order[places]])
        for place, ceiling, offset, duration in zip(*(column.tolist() for column in columns), strict=True):
            idle[place] = most = breaks.fit_until(min(most, ceiling) + offset, duration) - offset
    starts[order] = np.minimum.accumulate(idle[::-1])[::-1] + offsets
    return starts


def _work_before(problem: Problem, order: Ints) -> Ints:
    """By place: the start, if the machine were never idle."""
    return np.cumsum(problem.duration[order] + problem.setups_along(order)) - problem.duration[order]


def _time_convex(problem: Problem, order: Ints, earliest: Ints) -> Ints:
    """Earliness and tardiness in O(n log n), after Garey, Tarjan and Wilfong (1988).

    The unknown is the idle time before each job, which never falls along the order. The least cost so far, as a
    function of the idle time allowed, is convex and falls to a flat end. The heap holds its bends, last first.
    """
    work_before, due = _work_before(problem, order), problem.last_starts()
    columns = (earliest, problem.latest, problem.ideal_starts(), due)
    least, most, opens, closes = ((column[order] - work_before).tolist() for column in columns)
    early_rates, late_rates = problem.early_rate[order].tolist(), problem.late_rate[order].tolist()
    bends: list[tuple[int, int]] = []
    idle = []
    for low, high, first, last, early, late in zip(least, most, opens, closes, early_rates, late_rates, strict=True):
        if first < last:
            heapq.heappush(bends, (-first, early))
        heapq.heappush(bends, (-last, late if first < last else early + late))
        while bends and late >= bends[0][1]:
            late -= heapq.heappop(bends)[1]
        if late:
            bends[0] = (bends[0][0], bends[0][1] - late)
        beyond = 0
        while bends and -bends[0][0] > high:
            beyond += heapq.heappop(bends)[1]
        if beyond:
            heapq.heappush(bends, (-high, beyond))
        idle.append(max(low, -bends[0][0]) if bends else low)
    starts = np.empty_like(earliest)
    starts[order] = np.minimum.accumulate(np.array(idle, dtype=starts.dtype)[::-1])[::-1] + work_before
    return starts


def _time_between_breaks(
    problem: Problem, order: Ints, earliest: Ints, gives_up: Callable[[int], bool], most_pieces: float
) -> Ints:
    """Two feasible timings stay feasible if each job takes the later of its two starts, or each the earlier.

    So some best timing is no earlier than one in which no job is needlessly late, and no later than one in which none
    is needlessly early.
    """
    work, on_time, is_eager = _work_before(problem, order), problem.last_starts(), problem.early_rate == 0

    def not_before(floors: Ints) -> Ints:
        return replace(problem, release=floors).earliest_starts(order)

    def without_earliness(first: Ints, last: Ints) -> Ints:
        return not_before(np.where(is_eager, first, np.clip(on_time + 1, first, last)))

    def ranges(first: Ints, last: Ints) -> IdleRanges:
        return IdleRanges(work, first[order] - work, last[order] - work)

    latest = latest_starts(problem, order, problem.latest)
    may_be_late = problem.late_rate + problem.late_fee == 0
    first = latest_starts(problem, order, np.where(may_be_late, latest, np.clip(on_time, earliest, latest)))
    last = without_earliness(first, latest)
    starts = np.clip(latest_starts(problem, order, _time_convex(problem, order, earliest)), first, last)
    reach = (last - first).max()
    while ranges(first, last).pieces(problem) > most_pieces:
        reach //= 2
        first = not_before(np.maximum(first, starts - reach))
        last = latest_starts(problem, order, np.minimum(last, starts + reach))
    if (idle := cheapest_idle_times(problem, order, ranges(first, last), gives_up)) is not None:
        starts[order] = idle + work
    return without_earliness(earliest, starts)


def _time_with_surcharge(problem: Problem, order: Ints, earliest: Ints, gives_up: Callable[[int], bool]) -> Ints:
    """No job's cost falls beyond its planned start and its due date, so some best timing waits no longer."""
    assert problem.surcharge is not None
    work, starts = _work_before(problem, order), earliest.copy()
    wanted = np.maximum(problem.surcharge.planned, np.where(problem.early_rate > 0, problem.last_starts() + 1, 0))
    floors = np.clip(wanted, earliest, latest_starts(problem, order, problem.latest))
    last = replace(problem, release=floors).earliest_starts(order)
    ranges = IdleRanges(work, earliest[order] - work, last[order] - work)
    if (idle := cheapest_idle_times(problem, order, ranges, gives_up)) is not None:
        starts[order] = idle + work
    return starts


def _time_table(problem: Problem, order: Ints, earliest: Ints, gives_up: Callable[[int], bool]) -> Ints:
    """Any costs, by dynamic programming over (place, start)."""
    work_before, latest = _work_before(problem, order), latest_starts(problem, order, problem.latest)
    least_idle, cells = (earliest[order] - work_before).tolist(), 0
    totals: list[Ints] = []
    for place, job in enumerate(order.tolist()):
        times = np.arange(earliest[job], latest[job] + 1, dtype=np.int64)
        total, allowed = problem.costs(job, times), problem.may_start(job, times)
        if place:
            slack = np.arange(len(times)) + (least_idle[place] - least_idle[place - 1])
            total = total + np.minimum.accumulate(totals[-1])[np.minimum(slack, len(totals[-1]) - 1)]
        totals.append(np.where(allowed, total, _NEVER))
        if gives_up((cells := cells + len(times)) // _CELLS_PER_PIECE):
            return earliest
    starts, idle = np.empty_like(earliest), _NEVER
    for place in range(len(order) - 1, -1, -1):
        idle = least_idle[place] + int(totals[place][: idle - least_idle[place] + 1].argmin())
        starts[order[place]] = idle + work_before[place]
    return starts
