"""From paths, folders and objects to the instances of a batch."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from smsp._batch.failure import failed
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.result import Result
from smsp._reading import read_all

# An instance to solve, or the error that stands in its place.
Task: TypeAlias = Instance | Result
_BENCHMARK_SUFFIXES = (".dat", ".instance", ".atsp", ".sop", ".tsp", ".tw")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *_BENCHMARK_SUFFIXES, ".json", ".xlsx", ".xlsm", ".xls", ".ods")
# Hidden files, and the lock files that Excel leaves beside an open workbook.
_UNSEEN_PREFIXES = (".", "~$")
# NAME.setups.csv and NAME.downtime.csv belong to a job table.
_COMPANIONS = (".setups", ".downtime")


def expand_folders(sources: Iterable[Any], on_skip: Callable[[Path], object] = lambda _: None) -> list[Any]:
    """Replaces each folder by the job tables directly inside it, with 2.csv before 10.csv."""
    expanded: list[Any] = []
    for source in sources:
        is_folder = isinstance(source, str | os.PathLike) and source != "-" and os.path.isdir(source)
        expanded += _tables_in(Path(source), on_skip) if is_folder else [source]
    return expanded


def read_tasks(source: object, reading: Mapping[str, Any]) -> list[Task]:
    try:
        return [*read_all(source, **reading)]
    except Exception as error:
        return [failed(source_name(source), error)]


def source_name(source: object) -> str:
    if isinstance(source, Instance):
        return source.name
    return os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""


def _tables_in(folder: Path, on_skip: Callable[[Path], object]) -> list[str]:
    try:
        entries = [entry for entry in folder.iterdir() if not entry.name.startswith(_UNSEEN_PREFIXES)]
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from error
    tables = []
    for entry in sorted(entries, key=_natural_order):
        is_companion = entry.stem.lower().endswith(_COMPANIONS)
        if entry.suffix.lower() in TABLE_SUFFIXES and not is_companion and not entry.is_dir():
            tables.append(str(entry))
        else:
            on_skip(entry)
    if not tables:
        raise InputError(f"the folder {folder} holds no job table ({', '.join(TABLE_SUFFIXES)})")
    return tables


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"(\d+)", path.name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
