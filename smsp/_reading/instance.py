"""Builds an instance from a table of jobs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from smsp._choices import keyword_of
from smsp._errors import InputError, JobError
from smsp._model.instance import Instance
from smsp._model.numbers import plain
from smsp._model.provenance import Provenance
from smsp._reading.benchmarks.lines import Line, suggest_layouts
from smsp._reading.cells.names import job_names, numbered
from smsp._reading.cells.numerals import NumberReader, Values, to_numbers
from smsp._reading.cells.table import Column, Table, as_text, is_blank
from smsp._reading.cells.values import holds_values, is_figure, without_placeholders
from smsp._reading.jobs.doubts import Doubts, describe
from smsp._reading.jobs.fields import assign_fields, choose, no_durations
from smsp._reading.jobs.lags import about_lags
from smsp._reading.jobs.links import LagReader
from smsp._reading.jobs.plausibility import Plausibility
from smsp._reading.jobs.predecessors import Awaited, predecessors
from smsp._reading.jobs.weights import read_weights
from smsp._reading.machine.settings import machine_keywords
from smsp._reading.options import TEXT_FIELDS, ReadOptions
from smsp._reading.tables.combined import no_such_column
from smsp._reading.tables.totals import without_totals
from smsp._reading.tables.where import RowFilter, conditions_of
from smsp._reading.times.columns import TimeReader

_SHOWN_ROWS = 100


class Reading(NamedTuple):
    """`awaited` are the predecessors that are not among the jobs, and that a plan may show to be done."""

    instance: Instance
    awaited: Sequence[Awaited]


def to_instance(table: Table, name: str, options: ReadOptions) -> Reading:
    options = options.with_defaults(table.settings)
    if not table.has_header:
        raise _no_header(table, options.chosen_headers)
    where = RowFilter(conditions_of(options.conditions, table))
    whole, table, columns = _jobs_only(table, options, where)
    doubts = Doubts(table, columns, options, where)
    doubts.tell()
    numeric = [column for field, column in columns.items() if field not in TEXT_FIELDS]
    numbers = NumberReader(table, numeric, options.decimal)
    times = TimeReader(table, columns, numbers, options)
    costs: dict[str, Values] = {
        field: read_weights(table, columns[field], numbers, options.word_weights if field == "weight" else {})
        for field in ("weight", "earliness_weight")
        if field in columns
    }
    if "skip_cost" in columns:
        skip_costs = without_placeholders(columns["skip_cost"])
        costs["skip_cost"] = numbers.at_once(skip_costs) or table.convert(skip_costs, numbers.money)
    names = job_names(table, columns["job"], options.number_duplicates) if "job" in columns else None
    keywords: dict[str, Any] = machine_keywords(table, columns, names, times.clock, options, where)
    where.refuse_unapplied(table)
    if times.clock.working_day:
        times.clock.working_day.tell(table)
    awaited: list[Awaited] = []
    doubts_if_breaks: list[str] = []
    if "predecessors" in columns:
        lags = LagReader(table, columns["predecessors"], numbers, times.clock)
        keywords["predecessors"], keywords["lags"], awaited = predecessors(table, columns, names, whole, lags)
        doubts_if_breaks = lags.about_working_time()
        for error in (each.error for each in awaited if each.error and options.now is None):
            raise InputError(f"{error}; if it is done, give the plan that says so with --start and --now")
    if times.clock.step is not None:
        _tell_rounding(table, times.clock.step, times.clock.unit, times.clock.has_rounded)
    try:
        exact = {field: to_numbers(values, field) for field, values in (times.values | costs).items()}
        instance = Instance(
            **{keyword_of(field): values for field, values in exact.items()},  # type: ignore[arg-type]
            **keywords,
            available_from=times.available_from,
            names=names,
            name=name,
            extra=_extra(table, columns),
            notes=[*describe(table, columns), *table.notes],
            _calendar=times.clock.calendar,
            _provenance=Provenance(
                *(tuple(columns), _softening(columns, options), (*where.conditions,), options.date_order),
                *(table.objective, times.clock.unit, options.settings),
                finished=doubts.finished,
            ),
        )
    except JobError as error:
        complaint = f"{error.field} {error.complaint}"
        if error.field in columns:
            raise table.error(columns[error.field], error.job, complaint) from None
        raise InputError(f"{table.place}, {table.entry(error.job)}: {complaint}") from None
    table.warnings += about_lags(instance, table, columns, awaited, options)
    table.warnings += doubts_if_breaks if instance._machine.has_breaks else ()
    implausible = Plausibility(instance, table, columns, times.clock, options).warnings()
    instance._warnings = (*options.warnings, *table.warnings, *implausible)
    return Reading(instance, awaited)


def _softening(columns: Mapping[str, Column], options: ReadOptions) -> str | None:
    if "deadline" not in columns:
        return None
    option = choose("due_date", columns["deadline"].header)
    return f"{option} in place of the one for the deadline" if "deadline" in options.chosen_headers else option


def _jobs_only(table: Table, options: ReadOptions, where: RowFilter) -> tuple[Table, Table, dict[str, Column]]:
    """The table less its totals, then less what --where leaves out, and the column of each field in that."""
    columns = assign_fields(table, options) if table.positions else {}
    whole = without_totals(table, columns) if table.positions else table
    if not whole.positions:
        raise InputError(f"{table.place} has no jobs")
    kept = where.jobs(whole)
    if options.setups is None and options.downtime is None and not options.roster:
        where.refuse_unapplied(whole)
    return whole, kept, columns if kept is table else assign_fields(kept, options)


def _tell_rounding(table: Table, step: Fraction, unit: str | None, has_rounded: bool) -> None:
    size = f"{plain(step):g} {unit or ''}".strip()
    if has_rounded:
        table.warnings.append(f"--round changed times to multiples of {size}, and the answer holds for those.")
    else:
        table.notes.append(f"--round changed nothing: all times are multiples of {size}.")


def _extra(table: Table, columns: Mapping[str, Column]) -> dict[str, list[object]]:
    """The ignored columns, and those of a product, which a saved schedule would otherwise lose."""
    extra = [column for column in table.columns if column not in columns.values()]
    headers = numbered([column.header.strip() or table.title(column) for column in extra])
    return {header: list(column.cells) for header, column in zip(headers, extra, strict=True)}


def _no_header(table: Table, chosen: Mapping[str, str]) -> InputError:
    rows = list(zip(*(column.cells[:_SHOWN_ROWS] for column in table.columns), strict=True))
    if not rows:
        return InputError(f"{table.place} is empty")
    filled = [[as_text(cell) for cell in row if not is_blank(cell)] for row in rows]
    widest = max(map(len, filled))
    top = next(at for at, cells in enumerate(filled) if len(cells) == widest)
    header = chosen.get("processing_time", "")
    if any(map(is_figure, filled[top])) and (header.isdecimal() or 2 * sum(map(is_figure, filled[top])) >= widest):
        advice = suggest_layouts([Line(at, row) for at, row in enumerate(rows)], chosen)
        return InputError(f"{table.place} has no header; {'leave out --column and ' * bool(chosen)}{advice}")
    if header:
        return no_such_column(table.place, header, "processing_time", filled[top])
    numeric = [as_text(column.cells[top]) for column in table.columns if holds_values(column.cells[top + 1 :])]
    return no_durations(table.place, filled[top], numeric)
