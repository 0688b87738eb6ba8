"""Reads weights, which may be words that --weights gives numbers for."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from smsp._reading.cells.headers import fold
from smsp._reading.cells.numerals import NumberReader, Ratio, Values
from smsp._reading.cells.table import CellError, Column, Table, as_option, as_text
from smsp._reading.cells.values import is_value
from smsp._reading.cells.words import section

_SUGGESTED_WORDS = 12


def read_weights(table: Table, column: Column, numbers: NumberReader, by_word: Mapping[str, Fraction]) -> Values:
    # Beside 1=8,2=3 a 3 is a rank that was forgotten, and beside High=8 it is a weight.
    takes_numbers = not any(map(is_value, by_word))

    def parse(cell: object) -> Ratio:
        if (word := as_text(cell).strip().casefold()) in by_word:
            return by_word[word].as_integer_ratio()
        if by_word and not (takes_numbers and is_value(cell)):
            raise CellError("has no number in --weights")
        if not is_value(cell) and not is_value(as_text(cell).strip(" $€£")):
            raise CellError(f"is not a number; words need numbers, as in {suggested_weights(column)}")
        return numbers.weight(cell)

    return (None if by_word else numbers.at_once(column)) or table.convert(column, parse)


def suggested_weights(column: Column) -> str:
    """The option --weights for a column's words, with larger numbers for those known to be more urgent."""
    levels = section("ranked")["priority"]
    found = {as_text(cell).strip().casefold(): as_text(cell).strip() for cell in column.cells if not is_value(cell)}
    weights = sorted((2 ** levels.get(fold(word), 0), word) for word in found.values() if word)[:_SUGGESTED_WORDS]
    return as_option("--weights", ",".join(f"{word}={weight}" for weight, word in weights))
