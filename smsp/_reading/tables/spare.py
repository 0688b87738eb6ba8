"""Warns of the columns of a side file that were not used, if they hold times or could part its rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

from smsp._reading.cells.dates import is_date, is_weekday, time_of_day
from smsp._reading.cells.headers import Header, Vocabulary, fold, has_word, parse_header, side_hints
from smsp._reading.cells.numerals import NumberReader
from smsp._reading.cells.spans import parse_span
from smsp._reading.cells.table import CellError, Column, Table, as_text, listing, show
from smsp._reading.cells.values import holds_values, loosely, means_none, sample, yes_or_no
from smsp._reading.tables.where import RowFilter, is_for_all, where_option

# As machines have, such as "Press 2".
_NUMBERED_NAME = re.compile(r"(\D+)\d\d?")


def tell_spare(table: Table, spare: Sequence[Column], where: RowFilter, *, may_overlap: bool) -> None:
    """`may_overlap` is false if rows that were meant for two machines would have been refused as a contradiction."""
    spare = [column for column in spare if sample(column.cells) and not where.picks_by(column)]
    if spare:
        table.notes.append(f"Columns ignored in {table.place}: {listing(map(table.title, spare))}.")
    repeats = [column for column in spare if _tells_of_repeats(column)]
    timed = [column for column in spare if column not in repeats and _holds_times(table, column)]
    table.warnings += [
        f"{table.title(column)} in {table.place} is not used, so each row counts once; give each repeat a row."
        for column in repeats
    ]
    if timed:
        table.warnings.append(
            f"The times under {listing(map(table.title, timed))} in {table.place} are not used; "
            "if they do not matter, delete them."
        )
    for column in spare:
        values = [value for value in distinct_values(column) if not is_for_all(value)]
        if len(values) < 2 or column in (*repeats, *timed):
            continue
        if names_places(column) or (may_overlap and _sorts_rows(column, values)):
            table.warnings.append(
                f"Every row of {table.place} counts, though {table.title(column)} holds {listing(map(show, values))}; "
                f"{advice_to_part(column)}."
            )


def advice_to_part(column: Column) -> str:
    if not column.header.strip():
        return "delete the rows that do not apply, or else that column"
    return f"to use only some, give them as in {where_option(column, distinct_values(column)[0])}"


def distinct_values(column: Column) -> list[str]:
    return list({loosely(text): text.strip() for text in dict.fromkeys(column.texts) if text.strip()}.values())


def names_places(column: Column) -> bool:
    """Whether the header says that the cells are machines, lines or sites."""
    kinds = side_hints(column.header)
    return ("machine" in kinds or "site" in kinds) and not has_word(parse_header(column.header), "measure")


def means_closed(text: str) -> bool:
    """True of "Holidays", "Repair" and "Not available"."""
    kinds = side_hints(text)
    return "downtime" in kinds or "stoppage" in kinds or ("working" in kinds and has_word(parse_header(text), "hedge"))


def _sorts_rows(column: Column, values: list[str]) -> bool:
    """Whether the cells put the rows into a few kinds, and are no mere remarks such as the names of holidays."""
    header = parse_header(column.header)
    if has_word(header, "status") or _are_flags(values):
        return True
    if any("working" in side_hints(value) and len(value.split()) == 1 for value in values):
        return True
    if means_closed(column.header) or any(has_word(header, kind) for kind in ("remark", "measure", "period")):
        return False
    if all(is_weekday(fold(value).strip(".")) or means_closed(value) for value in values):
        return False
    are_codes = all(len(value) <= 3 and value.isupper() for value in values)
    stems = {found and found[1] for found in map(_NUMBERED_NAME.fullmatch, values)}
    are_numbered = len(stems) == 1 and None not in stems and not has_word(header, "code")
    return are_codes or are_numbered or 2 * len(values) <= len(column.cells)


def _are_flags(values: list[str]) -> bool:
    return all(yes_or_no(value) is not None for value in values)


def _tells_of_repeats(column: Column) -> bool:
    return "recurrence" in side_hints(column.header) and not all(
        means_none(cell) or yes_or_no(cell) is False for cell in sample(column.cells)
    )


def _holds_times(table: Table, column: Column) -> bool:
    header, kinds = parse_header(column.header), side_hints(column.header)
    if not holds_values(column.cells) or "past" in kinds or has_word(header, "period"):
        return False
    if "working" in kinds:
        return not _are_flags(distinct_values(column))
    numbers = NumberReader(table, [column], None)
    try:
        if all(is_date(c) or time_of_day(c) or parse_span(c, numbers, Header()) for c in sample(column.cells)):
            return True
    except CellError:
        return True
    if has_word(header, "measure") or all(as_text(cell).strip() == "0" for cell in column.cells):
        return False
    is_named = any(vocabulary.match(column.header) for vocabulary in (Vocabulary.of_setups(), Vocabulary.of_downtime()))
    has_unit = header.unit or any(parse_header(f"({word})").unit for word in header.words if len(word) > 2)
    return bool(is_named or has_unit or "setup_time" in kinds or has_word(header, "moment"))
