"""A result as tables: its schedule, and a summary."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from smsp._choices import OBJECTIVES
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.objective import Objective, score
from smsp._model.punctuality import lateness_of, punctuality_of
from smsp._model.result import Result, Slot
from smsp._model.timetable import ends_of, running_order, setup_lengths, setup_spans
from smsp._model.types import Ints
from smsp._writing.cells import Table, number_cells, object_cells, table_of, to_cell
from smsp._writing.jobs import with_extra_columns
from smsp._writing.predecessors import fits_in_a_cell, in_one_cell, written_predecessors


def schedule_table(result: Result, *, with_skipped: bool = True) -> Table:
    """New columns go last, after the input's own, so that no column ever changes its place.

    The skipped jobs follow those that run, with no place in the order and no times.
    """
    instance, starts = result.instance, result._starts
    table: Table = {"order": range(1, len(result.schedule) + 1)}
    if instance is None or starts is None:
        return table | {field: [to_cell(getattr(slot, field)) for slot in result.schedule] for field in Slot._fields}
    order = running_order(instance, starts)
    if with_skipped and result.skipped:
        order = np.append(order, np.flatnonzero(~starts.present))
        table["order"] = [*table["order"], *[None] * len(result.skipped)]
    table |= _slot_columns(result, instance, starts, order)
    details = _detail_columns(instance, starts, order) | _window_and_lag_columns(instance, order)
    if (costs := instance._exact.skip_cost) is not None:
        details["skip_cost"] = number_cells(costs, order)
        if with_skipped:
            details["skipped"] = ["no" if runs else "yes" for runs in starts.present[order].tolist()]
    ours = {*table, *details}
    return with_extra_columns(table, instance, order, lambda header: header.strip().casefold() in ours) | details


def late_places(result: Result) -> list[bool]:
    """For each row of the schedule, whether its job ends after its due date."""
    instance, starts = result.instance, result._starts
    if instance is None or starts is None or (lateness := lateness_of(instance, starts)) is None:
        return []
    return list((lateness.numerators > 0)[running_order(instance, starts)].tolist())


def summary_table(result: Result) -> Table:
    instance, starts = result.instance, result._starts
    late = None if instance is None or starts is None else punctuality_of(instance, starts)
    facts = [
        ("instance", result.instance_name or None),
        ("status", result.status),
        ("objective name", result.objective_name),
        ("objective", result.objective),
        ("then", result.stats.get("then")),
        ("then: value", result.stats.get("then_value")),
        ("then: proven", {True: "yes", False: "no", None: None}[result.stats.get("then_proven")]),
        ("lower bound", result.lower_bound),
        ("gap (%)", None if result.gap is None else 100 * result.gap),
        ("jobs", len(result.schedule)),
        ("skipped jobs", result.stats.get("skipped")),
        ("skip cost", result.stats.get("skip_cost")),
        ("unit of time", None if instance is None else instance.unit),
        ("stop reason", result.stats.get("stop_reason")),
        ("runtime (seconds)", round(result.runtime, 3)),
        ("late jobs", late and late.late_jobs),
        ("late by, in all", late and late.total),
        ("late by, at most", late and late.worst),
        ("all done", result.schedule[-1].end if result.schedule else None),
        ("setups", result.stats.get("setups")),
        ("setup time", result.stats.get("setup_time")),
        *(("warning", warning) for warning in result.warnings),
    ]
    return table_of(("item", "value"), [(item, to_cell(value)) for item, value in facts if value is not None])


def _slot_columns(result: Result, instance: Instance, starts: Numbers, order: Ints) -> Table:
    """Worked out again, since the floats of `Result.schedule` may have lost digits."""
    release = instance._exact.release_date
    ticks = math.lcm(release.denominator, starts.denominator)
    waits = Numbers.fitted(starts.addable(ticks) - release.addable(ticks), ticks, starts.present)
    table: Table = {
        "job": object_cells(instance.names, order),
        "start": number_cells(starts, order, instance._calendar),
        "end": number_cells(ends_of(instance, starts), order, instance._calendar),
        "wait": number_cells(waits, order),
    }
    if result.objective_name not in OBJECTIVES:
        skip_costs = number_cells(
            instance._exact.skip_cost or Numbers.absent(len(instance)), order[len(result.schedule) :]
        )
        return table | {"cost": [*(slot.cost for slot in result.schedule), *skip_costs]}
    costs = score(instance, Objective(result.objective_name, setup_weight=result._setup_weight), starts)
    everyone = np.ones(len(instance), dtype=bool)
    return table | {"cost": number_cells(Numbers.fitted(costs.costs, costs.denominator, everyone), order)}


def _detail_columns(instance: Instance, starts: Numbers, order: Ints) -> Table:
    jobs, calendar = instance._exact, instance._calendar
    table: Table = {
        "duration": number_cells(jobs.processing_time, order),
        "release_date": number_cells(jobs.release_date, order, calendar),
    }
    if jobs.due_date is not None and (lateness := lateness_of(instance, starts)) is not None:
        table["due_date"] = number_cells(jobs.due_date, order, calendar)
        table["lateness"] = number_cells(lateness, order)
    if instance.families is not None:
        table["family"] = object_cells(instance.families, order)
    if instance._changeovers is not None:
        lengths, (begins, _) = setup_lengths(instance, starts), setup_spans(instance, starts)
        begins = Numbers(begins.numerators, begins.denominator, lengths.numerators > 0)
        table["setup_start"] = number_cells(begins, order, calendar)
        table["setup_time"] = number_cells(replace(lengths, present=starts.present), order)
    return table


def _window_and_lag_columns(instance: Instance, order: Ints) -> Table:
    """Lags come with the predecessors, unless a name would not read back from the cell."""
    jobs, table = instance._exact, Table()
    for field, column in (("due_from", jobs.due_from), ("lag_end", jobs.lag_end)):
        if column is not None:
            table[field] = number_cells(column, order, instance._calendar)
    if instance._lags is not None and (lists := written_predecessors(instance)):
        if jobs.lag is not None:
            table["lag"] = number_cells(jobs.lag, order)
        if all(fits_in_a_cell(name) for names in lists for name in names):
            table["predecessors"] = [in_one_cell(lists[job]) for job in order.tolist()]
    return table
