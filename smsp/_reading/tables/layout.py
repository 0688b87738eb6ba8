"""Cuts the table out of a grid. Every filled row is an entry or a header, or is named as skipped."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from operator import itemgetter

from smsp._errors import InputError
from smsp._reading.cells.headers import Vocabulary, parse_header
from smsp._reading.cells.table import Column, Grid, Row, Table, as_text, is_blank, is_blank_row
from smsp._reading.cells.values import FIGURE, is_figure
from smsp._reading.options import check_cell_count
from smsp._reading.tables.header_row import HeaderRow, find_header

_OWN_HEADER = re.compile(r"job,processing_time( \(\w+\))?,release_date,weight|order,job,start,end")
_RULE = re.compile(r"[-=+:|_ ]*[-=]{2}[-=+:|_ ]*")


def is_own_header(text: str) -> bool:
    """Whether comma-separated text begins as the tables that smsp writes do."""
    return bool(_OWN_HEADER.match(text))


def to_table(grid: Grid, vocabulary: Vocabulary) -> Table:
    """The table in a grid. If no header is found, every row that is not blank is an entry."""
    return table_under(find_header(grid.rows, vocabulary), grid, vocabulary)


def table_under(found: HeaderRow | None, grid: Grid, vocabulary: Vocabulary) -> Table:
    table = Table(grid.place, [], [], found is not None, expects_point=grid.expects_point, notes=list(grid.notes))
    rows, (top, left) = grid.rows, grid.corner
    check_cell_count(grid.place, len(rows), max(map(len, rows), default=0))
    if found and found.transposed:
        rows, top, left = list(zip_longest(*rows, fillvalue="")), left, top
        table.transposed = True
        table.notes.append("The table has one column a job.")
        if found.is_weak:
            table.warnings.append(
                "The table was read with one column a job; if it has one row a job, name its durations with --column."
            )
    first = found.position + 1 if found else 0
    headers = [as_text(cell) for cell in rows[first - 1]] if found else []
    table.verbatim = is_own_header(",".join(headers))
    fields = {at: match.field for at, header in enumerate(headers) if (match := vocabulary.match(header))}
    numeric = sorted((at for at in fields if fields[at] != "job"), key=lambda at: fields[at] not in vocabulary.required)
    _name_rows_above(table, rows[: max(first - 1, 0)], numeric, top)
    kept = _entries(table, rows, first, headers, numeric, top)
    table.positions = [top + at for at in kept]
    body = [rows[at] for at in kept]
    for at, (header, cells) in enumerate(zip_longest(headers, _columns(body))):
        column = Column(header or "", cells or ("",) * len(body), left + at)
        if header is None and found and not column.is_empty:
            index = next(index for index, cell in enumerate(cells) if not is_blank(cell))
            raise InputError(
                f"{table.place}, {table.entry(index)}: there are more cells than the {len(headers)} headers; "
                "put quotes around a value that holds the separator, such as a decimal comma"
            )
        if column.header.strip() or not column.is_empty:
            table.columns.append(column)
    return table


def _columns(rows: list[Row]) -> list[Row]:
    widths = set(map(len, rows))
    if len(widths) == 1:
        # Much quicker than zip, which makes an iterator for each row.
        return [list(map(itemgetter(at), rows)) for at in range(widths.pop())]
    return list(zip_longest(*rows, fillvalue=""))


def _name_rows_above(table: Table, rows: Sequence[Row], numeric: list[int], top: int) -> None:
    above = {top + at: row for at, row in enumerate(rows) if not _is_blank_or_rule(row)}
    like_entries = {
        position: row
        for position, row in above.items()
        if numeric and len(row) > max(numeric) and is_figure(row[numeric[0]])
        if sum(map(is_figure, row)) >= max(min(len(numeric), 3), 2)
    }
    if above:
        table.notes.append(f"Skipped above the header: {table.name_rows(above)}.")
    if like_entries:
        table.warnings.append(
            f"Jobs above the header are left out; move any under it: {table.name_rows(like_entries)}."
        )


def _entries(
    table: Table, rows: Sequence[Row], first: int, headers: list[str], numeric: list[int], top: int
) -> list[int]:
    """The rows from `first` on, less blanks, rules, remarks and repeated headers. Adds units to `headers`."""
    if not numeric:
        return [at for at in range(first, len(rows)) if not _is_blank_or_rule(rows[at])]
    if _all_have_figures(rows[first:], numeric[0]):
        return list(range(first, len(rows)))
    kept: list[int] = []
    remarks = {}
    for at, row in enumerate(islice(rows, first, None), first):
        if numeric[0] < len(row) and is_figure(row[numeric[0]]):
            kept.append(at)
        elif _is_blank_or_rule(row) or [as_text(cell) for cell in row] == headers:
            continue
        elif not kept and _is_units(row, numeric):
            for column, cell in enumerate(row[: len(headers)]):
                if column in numeric and (unit := as_text(cell).strip(" ()[]-")):
                    headers[column] += f" ({unit})"
        elif _is_remark(rows, at, len(headers)):
            remarks[top + at] = row
        else:
            kept.append(at)
    if remarks:
        table.notes.append(f"Skipped as a remark: {table.name_rows(remarks)}.")
    return kept


def _all_have_figures(rows: Sequence[Row], at: int) -> bool:
    """Much quicker than asking row by row."""
    long_enough = min(map(len, rows), default=0) > at
    return long_enough and all(map(FIGURE.match, set(map(str, map(itemgetter(at), rows)))))


def _is_blank_or_rule(row: Row) -> bool:
    return all(is_blank(cell) or _RULE.fullmatch(as_text(cell)) for cell in row)


def _is_units(row: Row, numeric: list[int]) -> bool:
    cells = [as_text(row[at]).strip() for at in numeric if at < len(row)]
    units = [parse_header(f"({cell.strip('()[]')})") for cell in cells]
    only_dashes = any(cells) and not "".join(cells).strip("-()[]") and not any(map(str.isalnum, as_text(row[0])))
    return not any(map(is_figure, row)) and (only_dashes or any(header.unit or header.clock_unit for header in units))


def _is_remark(rows: Sequence[Row], at: int, width: int) -> bool:
    """A comment line, or a lone sentence that a blank row parts from the table."""
    row = rows[at]
    if as_text(row[0]).lstrip().startswith("#") and len(row) != width:
        return not any(map(is_figure, row[1:]))
    above = next((line for line in reversed(rows[max(at - 5, 0) : at]) if not _is_sentence(line)), row)
    return _is_sentence(row) and is_blank_row(above)


def _is_sentence(row: Row) -> bool:
    texts = [as_text(cell) for cell in row if not is_blank(cell)]
    return len(texts) == 1 and len(texts[0].split()) >= 3
