"""Rounds a problem with too many digits, such as one of full-precision floats, to one that is no dearer."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from smsp._model.types import Ints
from smsp._problem.lags import Lags
from smsp._problem.narrowing import narrow_windows
from smsp._problem.problem import MANDATORY, Problem
from smsp._problem.scaling import Scale, spans
from smsp._problem.shop import Breaks, Setups
from smsp._problem.surcharge import NOT_PLANNED, Surcharge

_MOST_COST = 2**59
# The clock is as fine as the weights leave room for, within these numbers of steps.
_FEWEST_STEPS, _MOST_STEPS = 2**32, 2**50


class Rounded(NamedTuple):
    """If the scale `keeps_bounds`, each exact schedule maps to one of `problem` that by `scale` costs no more."""

    problem: Problem
    unnarrowed: Problem
    scale: Scale


def round_together(one: Problem, other: Problem, scale: Scale) -> tuple[Problem, Problem]:
    """For two problems on one clock, which they still share."""
    step = max(_step(one, scale), _step(other, scale))
    return round_problem(one, scale, step).problem, round_problem(other, scale, step).problem


def round_problem(exact: Problem, scale: Scale, step: Fraction | None = None) -> Rounded:
    """`exact` holds Python integers. Starts, durations, setups and weights are rounded down, and due dates up."""
    rates, span, fees = _total_rate(exact), spans(exact).max(), exact.late_fee.sum()
    fees += 0 if exact.skip_cost is None else exact.skip_cost[exact.is_optional].sum()
    step = step or _step(exact, scale)
    least_unit = Fraction(rates * span + fees, _MOST_COST)
    unit = Fraction(math.ceil(least_unit)) if fees else step * max(math.ceil(least_unit / step), 1)
    clock = _RoundedClock(exact.breaks, step)
    may_wait = bool(exact.early_rate.any())
    problem = replace(
        exact,
        duration=_floor(exact.duration, step),
        release=clock.times(exact.release),
        latest=clock.times(exact.latest),
        due=_floor(exact.due, step) if may_wait else -_floor(-exact.due, step),
        late_rate=exact.late_rate.astype(np.int64) if exact.bottleneck else _floor(exact.late_rate, unit / step),
        early_rate=_floor(exact.early_rate, unit / step),
        late_fee=_floor(exact.late_fee, unit),
        breaks=clock.breaks,
    )
    if exact.setups is not None:
        time, rate = _floor(exact.setups.time, step), math.floor(exact.setups.rate * step / unit)
        release = None if exact.setups.release is None else clock.times(exact.setups.release)
        problem = replace(problem, setups=Setups(exact.setups.family, time, rate, release))
    if exact.due_span is not None:
        problem = replace(problem, due_span=problem.due - _floor(exact.due - exact.due_span, step))
    if (lags := exact.lags) is not None:
        problem = replace(problem, lags=Lags.of(lags.leader, lags.follower, _floor(lags.time, step) - clock.blur))
    if exact.skip_cost is not None:
        problem = replace(problem, skip_cost=np.where(exact.is_optional, _floor(exact.skip_cost, unit), MANDATORY))
    if (surcharge := exact.surcharge) is not None:
        planned, fees = np.where(surcharge.planned < 0, NOT_PLANNED, clock.times(surcharge.planned)), surcharge.fee
        problem = replace(problem, surcharge=Surcharge(np.zeros_like(planned), planned, fees.astype(np.int64)))
    # Where waiting pays, no direction of rounding is safe, and each job can be up to a step off.
    slack = rates * step if may_wait and step > 1 else 0
    length = step * Fraction(scale.step, scale.ticks)
    origin = scale.origin * length.denominator // scale.ticks
    offset = scale.offset - scale.unit * slack
    # An end that is rounded back across a break would be early by the whole break.
    keeps_bounds = step == 1 or not (may_wait and exact.breaks is not None)
    rounded_scale = Scale(origin, *length.as_integer_ratio(), offset, scale.unit * unit, clock.breaks, keeps_bounds)
    return Rounded(narrow_windows(problem), problem, rounded_scale)


def with_margins(exact: Problem, scale: Scale) -> Problem:
    """Jobs made longer by more than rounding takes off, so that an order which then fits also fits exactly."""
    margin = math.ceil(_step(exact, scale) * (3 + (0 if exact.breaks is None else len(exact.breaks.at))))
    is_loose = exact.latest + exact.duration >= exact.release.max() + exact.duration.sum()
    latest = np.where(is_loose, exact.latest + margin * len(exact), exact.latest)
    lags = exact.lags and replace(exact.lags, time=exact.lags.time + 2 * margin)
    return replace(exact, duration=exact.duration + margin, latest=latest, has_deadlines=True, lags=lags)


def _total_rate(exact: Problem) -> int:
    setups = 0 if exact.setups is None else exact.setups.rate * len(exact)
    return 1 if exact.bottleneck else int(np.maximum(exact.late_rate, exact.early_rate).sum()) + setups


def _step(exact: Problem, scale: Scale) -> Fraction:
    """In exact time: 1, or else a power of ten of the user's unit."""
    span = spans(exact).max()
    most_steps = min(max(_MOST_COST // max(_total_rate(exact), 1), _FEWEST_STEPS), _MOST_STEPS)
    if exact.setups is not None and (longest := int(exact.setups.time.max())) > exact.horizon:
        # An order may hold a forbidden change at every place.
        most_steps = min(most_steps, _MOST_COST * span // (longest * len(exact)))
    if span <= most_steps:
        return Fraction(1)
    exact_unit = Fraction(scale.step, scale.ticks)
    return Fraction(10) ** math.ceil(math.log10(span * exact_unit / most_steps)) / exact_unit


def _floor(values: Any, unit: Fraction) -> Ints:
    return np.asarray(values.astype(object) * unit.denominator // unit.numerator, dtype=np.int64)


class _RoundedClock:
    """Gives one step of each break to the working time, so that no start before a break is rounded onto it."""

    def __init__(self, breaks: Breaks | None, step: Fraction) -> None:
        self._step, self._at, self.breaks = step, np.zeros(0, dtype=object), None
        self._break_count = 0 if breaks is None else len(breaks.at)
        if breaks is None:
            return
        if step == 1:
            self.breaks = replace(breaks, at=_floor(breaks.at, step), closed=_floor(breaks.closed, step))
            return
        lengths = _floor(np.diff(breaks.closed), step) - 1
        self._at, lengths = breaks.at[lengths > 0].astype(object), lengths[lengths > 0]
        if len(lengths):
            self.breaks = replace(breaks, at=self.times(self._at), closed=np.append(0, np.cumsum(lengths)))

    @property
    def blur(self) -> int:
        """The most steps that rounding can take off the real time between two moments, besides its own."""
        return 0 if self._step == 1 or not self._break_count else 2 * self._break_count + 2

    def times(self, exact: Any) -> Ints:
        return np.asarray(_floor(exact, self._step) + np.searchsorted(self._at, exact, side="right"))
