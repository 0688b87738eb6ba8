"""What the commands share about their input files."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from smsp import _flags
from smsp._cli import console
from smsp._cli.parser import given
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._reading import read
from smsp._runtime.limits import require_memory
from smsp._writing.summary import display_name

if TYPE_CHECKING:
    from smsp._model.result import Result, Verdict

Answer = TypeVar("Answer", "Result", "Verdict")
STANDARD_INPUT = "-"
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


def read_instance(arguments: Namespace) -> Instance:
    instance = read(arguments.file, **given(arguments, _flags.READING | _flags.REPLANNING))
    tell_notes(instance.name, instance.notes)
    return instance


def check_size(file: str, memory_limit: float | None) -> None:
    """Refuses a text file of too many lines before it is read, since reading alone would pass the limit."""
    if memory_limit is None or not file.lower().endswith(_TEXT_SUFFIXES) or not os.path.isfile(file):
        return
    with suppress(OSError), open(file, "rb") as text:
        lines = sum(block.count(b"\n") for block in iter(lambda: text.read(1 << 20), b""))
        require_memory(memory_limit, lines, f"lines in {file}")


def tell_notes(name: str, notes: Iterable[str]) -> None:
    """Goes to standard error, so that an ignored column is seen with --json too."""
    for note in notes:
        console.tell(f"{display_name(name)}: {note}")


def side_files(arguments: Namespace) -> list[str]:
    rosters = filter(_flags.names_a_file, arguments.shifts or ())
    files = (arguments.setups, *(arguments.downtime or ()), *rosters, arguments.start, arguments.settings)
    return [file for file in files if file is not None]


def with_warnings(answer: Answer, arguments: Namespace) -> Answer:
    """Adds the warnings about the command line."""
    return replace(answer, warnings=(*arguments.warnings, *answer.warnings))


def check_inputs(inputs: Iterable[str | None], outputs: Iterable[Path | None] = ()) -> None:
    """Refuses to read standard input twice, and to write over an input under any of its names."""
    sources = [source for source in inputs if source is not None]
    if sources.count(STANDARD_INPUT) > 1:
        raise InputError("standard input (-) can be read only once")
    for output in filter(None, outputs):
        for source in sources:
            if is_same_file(source, output):
                raise InputError(f"cannot write {output}: that would overwrite the input {source}")


def is_same_file(source: str, output: Path) -> bool:
    try:
        found = os.fstat(sys.stdin.fileno()) if source == STANDARD_INPUT else os.stat(source)
        return os.path.samestat(found, output.stat())
    except (AttributeError, OSError, ValueError):  # One of them does not exist.
        return False
