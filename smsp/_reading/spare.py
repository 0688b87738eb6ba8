"""Warns of the columns of a side file that were not used, if they hold times or could part its rows."""

from __future__ import annotations

from collections.abc import Sequence

from smsp._reading.dates import is_date, is_weekday, time_of_day
from smsp._reading.headers import Header, Vocabulary, fold, has_word, hints, parse_header
from smsp._reading.numerals import NumberReader
from smsp._reading.spans import parse_span
from smsp._reading.table import CellError, Column, Table, as_text, listing, show
from smsp._reading.values import holds_values, loosely, sample, yes_or_no
from smsp._reading.where import RowFilter, where_option


def tell_spare(table: Table, spare: Sequence[Column], where: RowFilter, *, may_overlap: bool) -> None:
    """`may_overlap` is false if rows that were meant for two machines would have been refused as a contradiction."""
    spare = [column for column in spare if sample(column.cells) and not where.names(column)]
    if spare:
        table.notes.append(f"Columns ignored in {table.place}: {listing(map(table.title, spare))}.")
    timed = [column for column in spare if _holds_times(table, column)]
    if timed:
        table.warnings.append(
            f"The times under {listing(map(table.title, timed))} in {table.place} are not used; "
            "if they do not matter, delete them."
        )
    for column in spare:
        values = distinct_values(column)
        if len(values) > 1 and column not in timed and (names_places(column) or (may_overlap and _sorts(column))):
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
    kinds = hints(column.header)
    return ("machine" in kinds or "site" in kinds) and not has_word(parse_header(column.header), "measure")


def _sorts(column: Column) -> bool:
    """Whether the cells put the rows into a few kinds, and are no mere remarks such as the names of holidays."""
    header, kinds, values = parse_header(column.header), hints(column.header), distinct_values(column)
    if has_word(header, "status") or any("working" in hints(value) and len(value.split()) == 1 for value in values):
        return True
    if all(yes_or_no(value) is not None for value in values):
        return True
    is_remark = has_word(header, "remark") or "downtime" in kinds or has_word(header, "measure")
    if is_remark or all(is_weekday(fold(value).strip(".")) or "downtime" in hints(value) for value in values):
        return False
    are_codes = all(len(value) <= 3 and value.isupper() for value in values)
    return are_codes or (2 * len(values) <= len(column.cells) and not has_word(header, "period"))


def _holds_times(table: Table, column: Column) -> bool:
    header, kinds = parse_header(column.header), hints(column.header)
    if not holds_values(column.cells) or "past" in kinds or has_word(header, "period"):
        return False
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
