"""Where the work and the setups of a schedule lie in real time. Shares no arithmetic with the solver, on purpose."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

import numpy as np

from smsp._model.instance import Instance
from smsp._model.machine import Machine
from smsp._model.numbers import Numbers, locate, plain_list, sorted_by
from smsp._model.precedence import topological_order, topological_ranks
from smsp._model.types import BigInts, Flags, Ints, Number


class WorkingTime:
    """Counts working time, in 1 / `ticks`, for at least `reach` of it before and after each of `times`."""

    def __init__(self, machine: Machine, ticks: int, times: BigInts, reach: int) -> None:
        first, last, margin = times.min(), times.max(), reach + 1
        while True:
            begins, ends = machine.closed(first - margin, last + margin, ticks)
            self._opens = np.concatenate([np.array([first - margin], dtype=object), ends])
            self._closes = np.concatenate([begins, np.array([last + margin], dtype=object)])
            self._by_close = np.cumsum(self._closes - self._opens)
            before, until_last = self.worked(np.array([first, last], dtype=object))
            if min(before, self._by_close[-1] - until_last) > reach:
                return
            margin *= 4

    def worked(self, times: BigInts) -> BigInts:
        period = locate(self._opens, times, "right") - 1
        return np.asarray(self._by_close[period] - np.maximum(self._closes[period] - times, 0))

    def is_open(self, times: BigInts) -> Flags:
        return np.asarray(times < self._closes[locate(self._opens, times, "right") - 1])

    def end_after(self, starts: BigInts, lengths: BigInts) -> BigInts:
        done = self.worked(starts) + lengths
        period = locate(self._by_close, done, "left")
        return np.where(lengths > 0, self._closes[period] - (self._by_close[period] - done), starts)

    def start_before(self, ends: BigInts, lengths: BigInts) -> BigInts:
        done = self.worked(ends) - lengths
        period = locate(self._by_close, done, "right")
        return np.where(lengths > 0, self._closes[period] - (self._by_close[period] - done), ends)


@dataclass(frozen=True, eq=False)
class _OrderedStarts(Numbers):
    """Jobs of no duration can share a start, and their setups then depend on each job's `place`."""

    place: Ints


def in_order(instance: Instance, starts: Numbers, listed: Ints) -> Numbers:
    """These starts, with the jobs that share one running as `listed`, except that a job waits for its predecessors."""
    durations = instance._exact.processing_time.numerators
    if instance._changeovers is None or np.count_nonzero(durations == 0) < 2:
        return starts
    place = np.zeros(len(instance), dtype=np.int64)
    place[listed] = np.arange(len(listed))
    order = sorted_by(place, durations > 0, starts.numerators)
    if instance._precedences is not None:
        order = topological_order(instance._precedences, order)
    return _OrderedStarts(starts.numerators, starts.denominator, starts.present, np.argsort(order))


def running_order(instance: Instance, starts: Numbers) -> Ints:
    """The jobs that have a start, first to last. Ties go to jobs of no duration, and then to predecessors."""
    keys = [instance._exact.processing_time.numerators > 0, starts.numerators]
    if isinstance(starts, _OrderedStarts):
        keys.insert(0, starts.place)
    elif instance._precedences is not None:
        keys.insert(0, topological_ranks(instance._precedences, len(instance)))
    order = sorted_by(*keys)
    return order[starts.present[order]].astype(np.int64)


def ends_of(instance: Instance, starts: Numbers) -> Numbers:
    """Each job's last moment of work."""
    return _moved(instance, starts, instance._exact.processing_time, forward=True)


def starts_of(instance: Instance, ends: Numbers) -> Numbers:
    """Each job's first moment of work."""
    return _moved(instance, ends, instance._exact.processing_time, forward=False)


def setup_lengths(instance: Instance, starts: Numbers) -> Numbers:
    """The setup before each job."""
    if instance._changeovers is None:
        return Numbers.whole(np.zeros(len(instance), dtype=np.int64))
    order = running_order(instance, starts)
    by_place = instance._changeovers.along(order)
    lengths = np.zeros(len(instance), dtype=by_place.dtype)
    lengths[order] = by_place
    return Numbers.whole(lengths, instance._changeovers.denominator)


def setup_spans(instance: Instance, starts: Numbers) -> tuple[Numbers, Numbers]:
    """The first and last moment of each job's setup, which runs as late as it can."""
    lengths = setup_lengths(instance, starts)
    begins = _moved(instance, starts, lengths, forward=False)
    return begins, _moved(instance, begins, lengths, forward=True)


def closed_periods(instance: Instance, since: Fraction, until: Fraction) -> list[tuple[Fraction, Fraction]]:
    """The breaks between two times, in order and cut off there."""
    ticks = math.lcm(instance._ticks, since.denominator, until.denominator)
    begins, ends = instance._machine.closed(int(since * ticks), int(until * ticks), ticks)
    return [(Fraction(begin, ticks), Fraction(end, ticks)) for begin, end in zip(begins, ends, strict=True)]


def work_between(instance: Instance, since: Fraction, until: Fraction) -> Fraction:
    closed = closed_periods(instance, since, until) if since < until else []
    return until - since - sum(end - begin for begin, end in closed)


def after_work(instance: Instance, since: Fraction, work: Fraction) -> Fraction:
    """The first moment at which a job can start after so much work."""
    if not instance._machine.has_breaks:
        return since + work
    ticks = math.lcm(instance._ticks, since.denominator, work.denominator)
    moment, length = (np.array([int(time * ticks)], dtype=object) for time in (since, work))
    clock = WorkingTime(instance._machine, ticks, moment, length[0] + 1)
    return Fraction(clock.end_after(moment, length + 1)[0] - 1, ticks)


def shown_times(instance: Instance, times: Numbers, jobs: Ints) -> list[datetime] | list[Number]:
    if calendar := instance._calendar:
        return calendar.dates(times.numerators[jobs].tolist(), times.denominator)
    return plain_list(times.numerators[jobs], times.denominator)


def _moved(instance: Instance, times: Numbers, work: Numbers, *, forward: bool) -> Numbers:
    ticks = math.lcm(instance._ticks, times.denominator)
    if not instance._machine.has_breaks:
        lengths = work.addable(ticks)
        return Numbers.fitted(times.addable(ticks) + (lengths if forward else -lengths), ticks, times.present)
    moments, lengths = times.over(ticks), work.over(ticks)
    clock = WorkingTime(instance._machine, ticks, moments, lengths.max())
    return Numbers.fitted((clock.end_after if forward else clock.start_before)(moments, lengths), ticks, times.present)
