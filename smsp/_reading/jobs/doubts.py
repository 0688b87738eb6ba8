"""Says which columns were used, and warns of each ignored one that could change the answer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from smsp._choices import FIELDS, FIELDS_SINCE_VERSION_4
from smsp._reading.cells.dates import is_date, time_of_day
from smsp._reading.cells.headers import SURE, VAGUE, Vocabulary, has_word, hints, is_mass, likeliest_field, parse_header
from smsp._reading.cells.table import Column, Table, as_text, listing, show
from smsp._reading.cells.values import holds_values, is_nonzero, is_percentage, sample, yes_or_no
from smsp._reading.cells.words import words
from smsp._reading.jobs.fields import COLUMNS_WITH_ADVICE, all_differ, choose, ignored_columns
from smsp._reading.jobs.pins import is_pin_flag
from smsp._reading.jobs.statuses import about_finished, finished_entries
from smsp._reading.jobs.weights import suggested_weights
from smsp._reading.options import ReadOptions
from smsp._reading.tables.where import RowFilter, where_option

_NUMERIC_FIELDS = ("release_date", "weight", "due_date", "deadline", "earliness_weight", "tail", "setup_time")
_DATE_ENDINGS = ("date", "dates", "datum", "termin", "frist")
_DAWN = 6


def describe(table: Table, assigned: Mapping[str, Column]) -> list[str]:
    used = (
        field if column.header == field else f"{table.title(column)} as {field}" for field, column in assigned.items()
    )
    notes = [f"Columns used: {', '.join(used)}."]
    if ignored := ignored_columns(table, assigned):
        titles = (table.title(column) + " (empty)" * column.is_empty for column in ignored)
        notes.append(f"Columns ignored: {', '.join(titles)}.")
    return notes


class Doubts:
    """Adds warnings to a table. A field that --column names or switches off is settled, and gets none."""

    def __init__(self, table: Table, assigned: Mapping[str, Column], options: ReadOptions, where: RowFilter) -> None:
        self._table, self._assigned, self._options, self._where = table, assigned, options, where
        # Each warning of finished jobs, with their entries.
        self.finished: dict[str, frozenset[int]] = {}
        self._settled = {"job", *assigned, *options.chosen_headers}
        if "setup_time" not in assigned and options.setup_time is None:
            self._settled.add("family")
        if options.setups is not None:
            self._settled.add("setup_time")
        if not (options.has_shifts or options.holidays) and options.downtime is None:
            self._settled.add("may_pause")

    def tell(self) -> None:
        if self._table.exact_headers:
            return
        ignored = ignored_columns(self._table, self._assigned)[:COLUMNS_WITH_ADVICE]
        ignored = [column for column in ignored if column.header.strip() and sample(column.cells)]
        doubts = (
            *(self._about_machines, self._about_status, self._about_lag, self._about_skip_cost),
            *(self._about_quantity, self._about_field),
        )
        for column in ignored:
            self._table.warnings += islice(filter(None, (about(column) for about in doubts)), 1)
        self._table.warnings += self._about_guesses(ignored)

    def _about_machines(self, column: Column) -> str | None:
        header = parse_header(column.header)
        if "machine" not in hints(column.header) or header.unit or _is_measure(column):
            return None
        machines = list(dict.fromkeys(filter(None, (as_text(cell).strip() for cell in column.cells))))
        if len({name.casefold() for name in machines}) < 2 or self._where.picks_by(column):
            return None
        return (
            f"{self._table.title(column)} holds {listing(map(show, machines))}, but all jobs are put on one machine; "
            f"to plan just one, give {where_option(column, machines[0])}."
        )

    def _about_status(self, column: Column) -> str | None:
        if warning := None if self._where.picks_by(column) else about_finished(self._table, column):
            self.finished[warning] = frozenset(finished_entries(replace(self._table, columns=[column])))
        return warning

    def _about_lag(self, column: Column) -> str | None:
        header, has_order = parse_header(column.header), "predecessors" in self._assigned
        match = Vocabulary.of_jobs({}).match(column.header)
        is_wait = has_word(header, "wait") or (match is not None and match.field == "lag")
        # In a saved schedule, it is the time from a job's release to its start.
        is_ours = column.header == "wait" and [each.header for each in self._table.columns[:2]] == ["order", "job"]
        is_lag = has_word(header, "lag") or match == ("lag", SURE) or (has_order and is_wait and not is_ours)
        if not is_lag or "lag" in self._options.chosen_headers or _is_measure(column):
            return None
        if not holds_values(column.cells) or not any(map(is_nonzero, set(column.texts))):
            return None
        title = self._table.title(column)
        if not has_order:
            return f"{title} is ignored, since a lag needs predecessors; name their column, or give --column lag=."
        return (
            f"{title} is ignored. If it is the lag (the wait after a job's predecessors, on the row of the job that "
            f"waits), give {choose('lag', column.header)}; if not, --column lag= says so."
        )

    def _about_skip_cost(self, column: Column) -> str | None:
        header = parse_header(column.header)
        is_named = likeliest_field(column.header) == "skip_cost" or has_word(header, "revenue")
        if not (is_named or (has_word(header, "skipping") and has_word(header, "cost"))):
            return None
        if "skip_cost" in self._settled or header.is_percent or not holds_values(column.cells):
            return None
        return (
            f"{self._table.title(column)} is ignored. If it is the skip_cost (what is lost if a job is left out), "
            f"give {choose('skip_cost', column.header)}; if not, --column skip_cost= says so."
        )

    def _about_quantity(self, column: Column) -> str | None:
        if "quantity" not in hints(column.header) or "processing_time" in self._options.chosen_headers:
            return None
        if not holds_values(column.cells) or all(as_text(cell).strip() == "1" for cell in column.cells):
            return None
        durations = self._assigned["processing_time"]
        header = (durations.parts or [durations])[0].header.strip()
        return (
            f"{self._table.title(column)} is ignored. If {show(header)} is the time of one piece, give "
            f"{choose('processing_time', f'{column.header.strip()}*{header}')}; "
            f"if it is that of the whole job, {choose('processing_time', header)}."
        )

    def _about_field(self, column: Column) -> str | None:
        kinds, title = hints(column.header), self._table.title(column)
        if "quantity" in kinds:
            return None
        if "successors" in kinds and "predecessors" not in self._settled:
            return f"{title} is ignored; list each job's predecessors instead, or give --column predecessors=."
        if is_pin_flag(column):
            if "fixed_start" in self._settled or not any(map(yes_or_no, column.cells)):
                return None
            return f"{title} pins jobs but not to a time; put that in a column 'start', or give --column fixed_start=."
        open_fields = (field for field in _suspects(column) if field not in self._settled)
        field = next((field for field in open_fields if self._could_hold(column, field)), None)
        header = parse_header(column.header)
        # The t of "arrival_t" is no tonne.
        is_time = field not in (None, "weight") and header.words[-1:] == ("t",)
        is_worth = (is_mass(header) and not is_time) or (field is None and "worth" in kinds)
        if is_worth and "weight" not in self._settled and holds_values(column.cells):
            advice = choose("weight", column.header)
            self._table.notes.append(f"If {title} is a weight (larger is more important), give {advice}.")
        if field is None or is_worth:
            return self._about_words(column)
        meaning = "a weight (larger is more important)" if field == "weight" else f"the {field}"
        option = choose(field, column.header)
        if field == "weight" and not holds_values(column.cells):
            option += f" {suggested_weights(column)}"
        return f"{title} is ignored. If it is {meaning}, give {option}; if not, --column {field}= says so."

    def _about_words(self, column: Column) -> str | None:
        """Doubts a sure header that was passed over for its cells. One weight for all changes no order."""
        match = Vocabulary.of_jobs({}).match(column.header)
        if not match or match.rank != SURE or match.field in (*self._settled, "weight"):
            return None
        if match.field in FIELDS_SINCE_VERSION_4 and holds_values(column.cells):
            return None
        if _is_measure(column) or all(
            cell is False or as_text(cell).lower() == "false" for cell in sample(column.cells)
        ):
            return None
        return (
            f"{self._table.title(column)} is ignored, since no cell can be a {match.field}; "
            f"mend them, or give --column {match.field}=."
        )

    def _could_hold(self, column: Column, field: str) -> bool:
        if field == "weight":
            return len(set(map(as_text, column.cells))) > 1
        if field == "may_pause":
            return all(yes_or_no(cell) is not None for cell in sample(column.cells))
        if field == "family":
            return not all_differ(column)
        if field == "predecessors":
            return True
        if field == "due_from" and "due_date" not in self._assigned:
            return False
        is_time = field != "earliness_weight"
        is_numeric = field in (*_NUMERIC_FIELDS, "fixed_start", "due_from") and holds_values(column.cells)
        return is_numeric and not (is_time and (_is_measure(column) or _is_label(column)))

    def _about_guesses(self, ignored: list[Column]) -> list[str]:
        """Doubts the columns that were used on a header with another everyday meaning."""
        table, chosen, warnings = self._table, self._options.chosen_headers, []
        numeric = [column for column in ignored if holds_values(column.cells)]
        durations, weights = self._assigned["processing_time"], self._assigned.get("weight")
        taken = f"{table.title(durations)} is taken for the duration"
        confirmation = f"{choose('processing_time', durations.header)} confirms it."
        is_vague = Vocabulary.of_jobs(chosen).match(durations.header) == ("processing_time", VAGUE)
        unknown = [column for column in numeric if not likeliest_field(column.header) and not hints(column.header)]
        if is_vague and not parse_header(durations.header).unit and not self._options.unit:
            if unknown:
                warnings.append(f"{taken}, and {table.title(unknown[0])} is ignored; {confirmation}")
            elif all((clock := time_of_day(cell)) and clock.hour >= _DAWN for cell in sample(durations.cells)):
                warnings.append(f"{taken}, though it may hold times of day; {confirmation}")
        due = self._assigned.get("due_date")
        if due and "due_date" not in chosen and _may_be_calendar_weeks(due):
            warnings.append(
                f"{table.title(due)} is taken as weeks from the start, and not as weeks of the year; "
                f"{choose('due_date', due.header)} confirms it."
            )
        sizes = [column for column in numeric if "size" in hints(column.header)]
        if weights and sizes and "weight" not in chosen:
            warnings.append(
                f"{table.title(weights)} is taken for a job's importance, but beside {table.title(sizes[0])} it may be "
                f"a mass; give {choose('weight', weights.header)}, or --column weight= to ignore it."
            )
        return warnings


def _suspects(column: Column) -> list[str]:
    """The fields that an ignored column may be, by its header or else by its dates or its unit of time."""
    header, kinds = parse_header(column.header), hints(column.header)
    named = [field for field in (*kinds, likeliest_field(column.header) or "") if field in FIELDS]
    named += ["due_from"] * (has_word(header, "window") and "due_date" not in kinds)
    if any(field in _NUMERIC_FIELDS for field in named):
        return named
    if all(map(is_date, sample(column.cells))):
        return ["release_date"] if "past" in kinds else ["due_date", "release_date"]
    if header.words and header.words[-1].endswith(_DATE_ENDINGS) and holds_values(column.cells):
        return [*named, "release_date"] if "past" in kinds else [*named, "due_date"]
    return [*named, "due_date"] if header.unit and header.remarks else named


def _is_measure(column: Column) -> bool:
    """Whether a column holds something like a load or a price, whatever else its header suggests."""
    header, cells = parse_header(column.header), sample(column.cells)
    if header.unit or any(is_date(cell) or time_of_day(cell) for cell in cells):
        return False
    # Numbers under "Machine availability" are about the machine, but those under "Machine no" name one.
    is_about_machine = "machine" in hints(column.header) and "release_date" in hints(column.header)
    is_share = header.is_percent or all(map(is_percentage, cells))
    return is_share or has_word(header, "measure") or (is_about_machine and not has_word(header, "moment"))


def _is_label(column: Column) -> bool:
    """True of "Delivery no" and "Request ID"."""
    name = parse_header(column.header).words
    return len(name) > 1 and name[-1] in words("code") and not any(map(is_date, sample(column.cells)))


def _may_be_calendar_weeks(column: Column) -> bool:
    header = parse_header(column.header)
    return header.unit == "weeks" and not header.remarks and not any(map(is_date, sample(column.cells)))
