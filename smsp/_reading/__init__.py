"""Reads job tables."""

import csv
import sys
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, TypedDict, Unpack

from smsp._instance import Instance


class ReadKeywords(TypedDict, total=False):
    sheet: str | int | None
    column: Mapping[str, str | None] | None
    unit: str | None
    format: str | None
    select: int | None
    decimal: str | None
    date_order: str | None
    encoding: str | None
    number_duplicates: bool


def read(source: Any, **options: Unpack[ReadKeywords]) -> Instance:
    if isinstance(source, Instance):
        return source
    rows = list(csv.DictReader((sys.stdin.read() if source == "-" else Path(source).read_text()).splitlines()))
    fields = ("processing_time", "release_date", "weight", "due_date", "deadline", "earliness_weight")
    columns: Any = {f"{f}s": [Fraction(row[f]) if row[f] else None for row in rows] for f in fields if f in rows[0]}
    return Instance(**columns, names=[row["job"] for row in rows] if "job" in rows[0] else None, name=str(source))


def read_all(source: Any, **options: Unpack[ReadKeywords]) -> list[Instance]:
    return [read(source, **options)]
