"""Finds the table in a grid: its header, its direction, and the rows that are not entries."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple

from smsp._errors import InputError
from smsp._reading.headers import Vocabulary, parse_header
from smsp._reading.options import check_cell_count
from smsp._reading.table import Column, Grid, Row, Table, as_text, is_blank, is_blank_row, listing, show

SEARCHED_ROWS = 100
_SEARCHED_CELLS = 1000
_SEARCHED_COLUMNS = 30
_OWN_HEADER = re.compile(r"job,processing_time( \(\w+\))?,release_date,weight|order,job,start,end")
_FIGURE = re.compile(r"\s*[-+]?[.,]?\d")
_TOTAL = re.compile(r"\s*((sub-? ?|grand )?tota(l|ls|is)( geral)?|sum|soma|average|m[eé]dia)\s*:?\s*", re.IGNORECASE)
_RULE = re.compile(r"[-=+:|_ ]*[-=]{2}[-=+:|_ ]*")


class HeaderRow(NamedTuple):
    """Compares by how surely the row at `index` is the header."""

    has_figures_below: bool
    fields: int
    share_known: float
    position: int
    transposed: bool


def is_own_header(text: str) -> bool:
    """Whether comma-separated text begins as the tables that smsp writes do."""
    return bool(_OWN_HEADER.match(text))


def is_figure(cell: object) -> bool:
    return bool(_FIGURE.match(cell)) if isinstance(cell, str) else not is_blank(cell)


def find_header(rows: Sequence[Row], vocabulary: Vocabulary) -> HeaderRow | None:
    """The row, or else the column, that names the most fields."""
    filled = list(islice(((at, row) for at, row in enumerate(rows) if not is_blank_row(row)), SEARCHED_ROWS))
    across = _best_line([(at, row[:_SEARCHED_CELLS]) for at, row in filled], vocabulary, transposed=False)
    columns = zip_longest(*(row[:_SEARCHED_COLUMNS] for _, row in filled))
    down = _best_line(list(enumerate(columns)), vocabulary, transposed=True)
    if down is None or not down.has_figures_below:
        return across
    if across is None or not across.has_figures_below:
        return down
    return down if down.fields >= across.fields and down.share_known > across.share_known else across


def _best_line(lines: list[tuple[int, Row]], vocabulary: Vocabulary, transposed: bool) -> HeaderRow | None:
    best = None
    for number, (position, line) in enumerate(lines):
        texts = {at: as_text(cell) for at, cell in enumerate(line) if not is_blank(cell)}
        matches = {
            at: match.field
            for at, text in texts.items()
            if (vocabulary.chosen or not is_figure(text)) and (match := vocabulary.match(text))
        }
        if required := [at for at, field in matches.items() if field in vocabulary.required]:
            below = (row[at] for _, row in lines[number + 1 :] for at in required if at < len(row))
            found = HeaderRow(
                any(map(is_figure, below)), len(set(matches.values())), len(matches) / len(texts), position, transposed
            )
            if best is None or found[:2] > best[:2]:
                best = found
    return best


def to_table(grid: Grid, vocabulary: Vocabulary) -> Table:
    """The table in a grid. If no header is found, every row that is not blank is an entry."""
    found = find_header(grid.rows, vocabulary)
    table = Table(grid.place, [], [], found is not None, expects_point=grid.expects_point, notes=list(grid.notes))
    rows, (top, left) = grid.rows, grid.corner
    check_cell_count(grid.place, len(rows), max(map(len, rows), default=0))
    if found and found.transposed:
        rows, top, left = list(zip_longest(*rows, fillvalue="")), left, top
        table.transposed = True
        table.notes.append("The table has one column a job.")
    first = found.position + 1 if found else 0
    headers = [as_text(cell) for cell in rows[first - 1]] if found else []
    table.verbatim = is_own_header(",".join(headers))
    kept = _entries(table, rows, first, headers, vocabulary, top)
    table.positions = [top + at for at in kept]
    body = [rows[at] for at in kept]
    columns = _columns(body)
    for at, (header, cells) in enumerate(zip_longest(headers, columns)):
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


def _entries(
    table: Table, rows: Sequence[Row], first: int, headers: list[str], vocabulary: Vocabulary, top: int
) -> list[int]:
    """The rows from `first` on, less blanks, rules, remarks, repeated headers and totals. Adds units to `headers`."""
    fields = {at: match for at, header in enumerate(headers) if (match := vocabulary.match(header))}
    names = [at for at, match in fields.items() if match.field == "job"]
    numeric = [at for at, match in fields.items() if match.field != "job"]
    if not numeric:
        return [at for at in range(first, len(rows)) if not is_blank_row(rows[at])]
    label_at, figure_at = min(names, key=lambda at: fields[at].rank, default=0), numeric[0]
    kept: list[int] = []
    skipped = []
    is_saved_schedule = table.verbatim and headers[0] == "order"
    if _are_plain_entries(rows[first:], label_at, figure_at):
        return list(range(first, len(rows)))
    for at, row in enumerate(islice(rows, first, None), first):
        label = row[label_at] if label_at < len(row) else ""
        has_figure = figure_at < len(row) and is_figure(row[figure_at])
        if has_figure and (is_saved_schedule or (label and not _is_total_label(label))):
            kept.append(at)
        elif _is_blank_or_rule(row) or [as_text(cell) for cell in row] == headers:
            continue
        elif not kept and _is_units(row, numeric):
            for column, cell in enumerate(row[: len(headers)]):
                if column in numeric and (unit := as_text(cell).strip(" ()[]-")):
                    headers[column] += f" ({unit})"
        elif _is_remark(rows, at, len(headers)) or _is_total(rows, at, kept, label, figure_at, table.verbatim):
            skipped.append(at)
        else:
            kept.append(at)
    if skipped:
        rows_named = listing(f"{table.entry_at(top + at)} ({show(_first_cell(rows[at]))})" for at in skipped)
        table.notes.append(f"Skipped as a total or a remark: {rows_named}.")
    return kept


def _are_plain_entries(rows: Sequence[Row], label_at: int, figure_at: int) -> bool:
    """Whether every row has a figure and a label that is no total. Much quicker than asking row by row."""
    if min(map(len, rows), default=0) <= max(label_at, figure_at):
        return False
    labels, figures = list(map(itemgetter(label_at), rows)), set(map(str, map(itemgetter(figure_at), rows)))
    return all(map(_FIGURE.match, figures)) and all(labels) and not any(map(_TOTAL.fullmatch, map(str, labels)))


def _first_cell(row: Row) -> Any:
    return next(cell for cell in row if not is_blank(cell))


def _is_total_label(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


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


def _is_total(rows: Sequence[Row], at: int, above: list[int], label: object, figure_at: int, own: bool) -> bool:
    row = rows[at]
    if not (_is_total_label(label) or (is_blank(label) and _is_total_label(_first_cell(row)))):
        return False
    if not own or figure_at >= len(row) or is_blank(row[figure_at]):
        return True
    # smsp writes no totals, so under its own header "Total" is a job unless it is the sum.
    try:
        return len(above) > 1 and math.isclose(float(row[figure_at]), sum(float(rows[i][figure_at]) for i in above))
    except (ValueError, TypeError, IndexError):
        return True
