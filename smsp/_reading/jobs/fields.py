"""Decides which column holds which field of the jobs. A guess needs the header and the values to agree."""

from __future__ import annotations

import re
from collections.abc import Mapping

from smsp._choices import FIELDS, FIELDS_SINCE_VERSION_4
from smsp._errors import InputError
from smsp._reading.cells.headers import (
    PER_PIECE,
    SURE,
    VAGUE,
    Match,
    Vocabulary,
    hints,
    likeliest_field,
    parse_header,
    rate_unit,
)
from smsp._reading.cells.table import Column, Table, as_option, as_text, listing, show
from smsp._reading.cells.values import (
    holds_values,
    is_figure,
    is_nonzero,
    is_percentage,
    is_value,
    means_none,
    sample,
    yes_or_no,
)
from smsp._reading.cells.words import words
from smsp._reading.jobs.pins import is_pin_flag, pinned_starts
from smsp._reading.options import ReadOptions
from smsp._reading.tables.combined import chosen_column, date_with_time, with_unit_column

# From this rank on, a header such as "Product" names the jobs only if no value repeats.
_LOOSE_NAME_RANK = 2
_MAY_BE_EMPTY = ("processing_time", "due_date", "deadline")
COLUMNS_WITH_ADVICE = 100


def assign_fields(table: Table, options: ReadOptions) -> dict[str, Column]:
    """The column of each field that the table has, in the order of `FIELDS`."""
    chosen = options.chosen_headers
    assigned = {
        field: chosen_column(table, field, header, options.decimal) for field, header in chosen.items() if header
    }
    vocabulary = Vocabulary.of_jobs(dict.fromkeys(chosen, ""))
    candidates: dict[str, list[tuple[int, Column]]] = {}
    for column in ignored_columns(table, assigned):
        match = _match(table, column, vocabulary, options)
        if match and match.field not in chosen and _agrees(table, column, match, options):
            candidates.setdefault(match.field, []).append((match.rank, column))
    dependent = {field: candidates.pop(field) for field in ("due_from", "lag") if field in candidates}
    assigned |= {field: _only_column(table, field, ranked) for field, ranked in candidates.items() if field != "job"}
    for field, ranked in dependent.items():
        fitting = [entry for entry in ranked if _fits_beside(table, field, *entry, assigned, options)]
        # Of a drying time and a cooling time, neither is the whole lag.
        if len(fitting) == 1 or any(rank == SURE for rank, _ in fitting):
            assigned[field] = _only_column(table, field, fitting)
    if "processing_time" not in assigned:
        assigned["processing_time"] = _unreadable_durations(table, vocabulary)
    elif "processing_time" not in chosen:
        _refuse_other_measures(table, assigned, options)
    if "fixed_start" not in (*chosen, *assigned) and not table.exact_headers:
        others = ignored_columns(table, assigned)
        if (flags := next(filter(is_pin_flag, others), None)) and (starts := pinned_starts(table, flags, others)):
            assigned["fixed_start"] = starts
    if options.word_weights and "weight" not in assigned:
        raise InputError(f"{table.place} has no weight column for --weights; name it with --column weight=HEADER")
    assigned["processing_time"] = with_unit_column(table, assigned["processing_time"])
    if "job" not in chosen and (names := _name_column(table, candidates.get("job", []), assigned)):
        assigned["job"] = names
    return {field: assigned[field] for field in FIELDS if field in assigned}


def ignored_columns(table: Table, assigned: Mapping[str, Column]) -> list[Column]:
    used = {part for column in assigned.values() for part in (column, *column.parts)}
    return [column for column in table.columns if column not in used]


def choose(field: str, header: str) -> str:
    return as_option("--column", f"{field}={header}")


def _match(table: Table, column: Column, vocabulary: Vocabulary, options: ReadOptions) -> Match | None:
    if table.exact_headers:
        return Match(column.header, SURE) if column.header in table.exact_headers else None
    match = vocabulary.match(column.header)
    if match and match.field in table.later_fields:
        return None
    is_weighed = options.word_weights and "weight" in hints(column.header)
    return match or (Match("weight", VAGUE) if is_weighed else None)


def _agrees(table: Table, column: Column, match: Match, options: ReadOptions) -> bool:
    """Under a sure header one fitting cell is enough, so that the others are refused and not overlooked."""
    cells = sample(column.cells)
    if match.field in ("job", "family") or (match.field == "weight" and options.word_weights):
        return not column.is_empty
    if not cells and match.field in FIELDS_SINCE_VERSION_4:
        return _is_spelt_out(table, column, match.field)
    if not cells:
        return match.field in _MAY_BE_EMPTY or (match == ("predecessors", SURE) and not column.is_empty)
    if match.field == "predecessors":
        return match.rank == SURE or _refers_to_rows(table, column)
    if match.field == "fixed_start" and not table.exact_headers:
        if is_pin_flag(column):
            return False
        cells = sample(cell for cell in column.cells if not means_none(cell))
    if match.field not in ("weight", "earliness_weight") and cells and all(map(is_percentage, cells)):
        return False
    if match.field == "may_pause":
        return any(yes_or_no(cell) is not None for cell in cells)
    return any(map(is_value, column.cells)) if match.rank == SURE else holds_values(cells)


def _is_spelt_out(table: Table, column: Column, field: str) -> bool:
    """As smsp saves it, and as programs give it."""
    return bool(table.exact_headers) or (table.verbatim and column.header == field)


def _fits_beside(
    table: Table, field: str, rank: int, column: Column, assigned: Mapping[str, Column], options: ReadOptions
) -> bool:
    """Whether a lag has predecessors to follow, and the opening of a window a due date to close it."""
    if _is_spelt_out(table, column, field):
        return True
    if field == "due_from":
        has_due_dates = "due_date" in assigned or options.due_fraction is not None
        return has_due_dates and (rank == SURE or "earliness_weight" in assigned)
    if "predecessors" not in assigned:
        return False
    # A drying time on a job that follows no other is a wait after that job.
    rows = zip(column.cells, assigned["predecessors"].cells, strict=True)
    waiting = [earlier for cell, earlier in rows if is_nonzero(cell)]
    return rank == SURE or (bool(waiting) and not any(map(_names_no_job, waiting)))


def _names_no_job(cell: object) -> bool:
    return as_text(cell).strip() in ("", "0", "[]", "()") or (isinstance(cell, str) and means_none(cell))


def _refers_to_rows(table: Table, column: Column) -> bool:
    """Whether each cell begins with a label that the first column has."""
    labels = {as_text(cell).strip().casefold() for cell in table.columns[0].cells}
    firsts = (re.split(r"[;,]|(?<=\d)FS\b", as_text(cell))[0].strip().casefold() for cell in sample(column.cells))
    unlagged = (first if first in labels else first.rpartition("+")[0].strip() or first for first in firsts)
    return column is not table.columns[0] and labels.issuperset(unlagged)


def _only_column(table: Table, field: str, ranked: list[tuple[int, Column]]) -> Column:
    filled = [(rank, column) for rank, column in ranked if not column.is_empty] or ranked[:1]
    best = min(rank for rank, _ in filled)
    equals = [column for rank, column in filled if rank == best]
    first, *others = [column for column in equals if holds_values(column.cells)] or equals
    if len(others) == 1 and (joined := date_with_time(first, others[0]) or date_with_time(others[0], first)):
        return joined
    if others:
        same = first.header.strip() == others[0].header.strip()
        remedy = "rename one, so that --column can choose" if same else f"choose as in {choose(field, first.header)}"
        raise InputError(
            f"{table.place}: both {table.title(first)} and {table.title(others[0])} could be {field}; {remedy}"
        )
    return first


def _refuse_other_measures(table: Table, assigned: Mapping[str, Column], options: ReadOptions) -> None:
    """Refuses the time of one piece beside a quantity, and a bare "Length" among other measures."""
    column = assigned["processing_time"]
    header, match = parse_header(column.header), Vocabulary.of_jobs({}).match(column.header)
    numeric = [other for other in ignored_columns(table, assigned) if holds_values(other.cells)]
    as_it_is = choose("processing_time", column.header)
    if header.per_piece or (match and match.rank == PER_PIECE):
        for other in numeric:
            if "quantity" in hints(other.header):
                raise InputError(
                    f"{table.place}: {table.title(column)} looks like the time of one piece; give "
                    f"{choose('processing_time', f'{other.header}*{column.header}')}, or for whole jobs {as_it_is}"
                )
    unknown = [other for other in numeric if other.header.strip() and not likeliest_field(other.header)]
    if header.keys[0] in words("length") and unknown and not (header.unit or options.unit):
        raise InputError(
            f"{table.place}: beside {table.title(unknown[0])}, {table.title(column)} may be a size and not a time; "
            f"if it is the duration, give {as_it_is}"
        )


def _name_column(table: Table, ranked: list[tuple[int, Column]], assigned: Mapping[str, Column]) -> Column | None:
    """Names change no answer, so of several the best is taken. Failing that, a first column of labels will do."""
    for rank, column in sorted(ranked, key=lambda entry: entry[0]):
        if rank < _LOOSE_NAME_RANK or all_differ(column):
            return column
    first = table.columns[0]
    is_label = not first.header.strip() or not (any(map(is_figure, first.cells)) or "weight" in hints(first.header))
    return first if first in ignored_columns(table, assigned) and is_label and all_differ(first) else None


def all_differ(column: Column) -> bool:
    return len({as_text(cell).strip() for cell in column.cells} - {""}) == len(column.cells)


def _unreadable_durations(table: Table, vocabulary: Vocabulary) -> Column:
    """A column that is surely headed as the durations though no cell fits, so that the error names a cell."""
    for column in table.columns:
        if vocabulary.match(column.header) == ("processing_time", SURE):
            return column
    numeric = [column.header for column in table.columns if holds_values(column.cells)]
    raise no_durations(table.place, [column.header for column in table.columns], numeric)


def no_durations(place: str, headers: list[str], numeric: list[str]) -> InputError:
    fields = {header: likeliest_field(header) for header in numeric[:COLUMNS_WITH_ADVICE] if header.strip()}
    unknown = [header for header, field in fields.items() if field is None]
    unknown.sort(key=lambda header: (bool(hints(header)), not parse_header(header).unit))
    likely = [header for header, field in fields.items() if field == "processing_time"] + unknown
    among = f" among {listing(map(show, headers))}" if headers else ""
    rates = [header for header in fields if rate_unit(header) and fields[header] is None]
    if rates and (quantities := [header for header in unknown if header not in rates]):
        likely = [f"{max(quantities, key=lambda header: 'quantity' in hints(header))}/{rates[0]}"]
    example = choose("processing_time", likely[0] if likely else "HEADER")
    return InputError(f"{place} has no processing_time column{among}; name it as in {example}")
