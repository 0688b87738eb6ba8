"""Opens a source and tells by its content whether it is text, a workbook or structured data."""

from __future__ import annotations

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, Literal

from smsp._errors import InputError
from smsp._model.instance import MAX_JOBS
from smsp._reading.cells.table import show
from smsp._reading.files.decoding import decode
from smsp._reading.options import MAX_FILE_BYTES, ReadOptions

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    rb"%PDF-": "a PDF",
    rb"\x1f\x8b": "compressed with gzip",
    rb"PAR1": "a Parquet file",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "HTML or XML",
}
_JSON_START = re.compile(r'\s*(//.*\n\s*)*+(\{\s*["\'}]|\{\s*\n|\[\s*([\[{"\]]|[-\d.]+\s*(,|\]\s*$)))')
# A number alone in its cell, unless it opens the file, as a count does.
_JOB_ROW = re.compile(rb"(?<=[\r\n,;|\t \0])\d[\d.:]*(?=[\r\n,;|\t \0])")
_CHUNK = 2**20
_CODE_FENCE = re.compile(r"\s*```\w*(?=[\r\n])(.*[\r\n])```\s*", re.DOTALL)


@dataclass
class Source:
    """`content` is a string for text, bytes for a workbook, and lists, dicts, arrays or frames for data."""

    name: str
    kind: Literal["text", "workbook", "data"]
    content: Any
    notes: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return _place(self.name)


def open_source(source: object, options: ReadOptions) -> Source:
    if isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        content = _read_standard_input() if source == "-" else _read_path(name)
    elif isinstance(source, bytes | bytearray | memoryview):
        name, content = "", bytes(source)
        _check_rows([content], name)
    elif callable(getattr(type(source), "read", None)) or hasattr(source, "fileno"):
        name = getattr(source, "name", "")
        name = name if isinstance(name, str) else ""
        content = _read_stream(source, name)
    else:
        options.refuse("data given in Python", "sheet", "format", "encoding")
        return Source("", "data", source)
    _check_size(len(content), name)
    opened = _recognise(content, name, options)
    if opened.kind != "workbook":
        options.refuse(f"{opened.place}, which is not a workbook", "sheet")
    return opened


def _place(name: str) -> str:
    return {"": "the input", "-": "standard input"}.get(name) or (name if name.isprintable() else show(name))


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{_place(name)} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")


def _check_rows(chunks: Iterable[bytes | str], name: str) -> None:
    """Refuses text with too many rows before it is held or parsed. Titles, headers and blank ends are not counted."""
    feeds = returns = size = blank_end = 0
    for chunk in chunks:
        data = chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        if not size:
            if data.startswith(_WORKBOOK_MARKS) or re.match(rb"[^!-~]*[\[{]", data[:100]):
                return
            first_job = _JOB_ROW.search(data, 0, _CHUNK)
            above = data[: first_job.start() if first_job else 0]
            feeds, returns = -above.count(b"\n"), -above.count(b"\r")
        feeds, returns, size = feeds + data.count(b"\n"), returns + data.count(b"\r"), size + len(data)
        tail = data[-1000:]
        blank_end = tail.count(b"\n" if b"\n" in tail else b"\r", len(tail.rstrip(b"\r\n\t\0 ,;")))
        _check_size(size, name)
    if (feeds if feeds > 0 else returns) - blank_end + 1 > MAX_JOBS:
        raise InputError(f"{_place(name)} has more rows than the limit of {MAX_JOBS:,} jobs")


def _read_path(name: str) -> bytes | str:
    try:
        with open(name, "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size, name)
            if os.fstat(file.fileno()).st_size > MAX_JOBS:
                _check_rows(iter(partial(file.read, _CHUNK), b""), name)
                file.seek(0)
            return _read_stream(file, name)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = "it is a folder" if os.path.isdir(name) else getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {_place(name)}: {cause}") from None


def _read_standard_input() -> bytes | str:
    if sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    return _read_stream(getattr(sys.stdin, "buffer", sys.stdin), "-")


def _read_stream(stream: Any, name: str) -> bytes | str:
    try:
        parts, size = [], 0
        while size <= MAX_FILE_BYTES and (part := stream.read(_CHUNK)):
            parts.append(part)
            size += len(part)
    except UnicodeError:
        raise InputError(f"cannot read {_place(name)} as text; open it in binary mode") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {_place(name)}: {error}") from None
    _check_rows(parts, name)
    content: bytes | str = parts[0][:0].join(parts) if parts else b""
    return content


def _recognise(content: bytes | str, name: str, options: ReadOptions) -> Source:
    place = _place(name)
    if isinstance(content, bytes) and content.startswith(_WORKBOOK_MARKS):
        if options.format not in (None, "excel"):
            raise InputError(f"{place} is a workbook, so --format {options.format} does not apply")
        return Source(name, "workbook", content)
    if options.format == "excel":
        raise InputError(f"{place} is not an xlsx, xls or ods workbook; leave out --format")
    if isinstance(content, str):
        text, notes = content.lstrip("\ufeff"), list[str]()
    else:
        for pattern, description in _OTHER_FORMATS.items():
            if re.match(pattern, content):
                raise InputError(f"{place} is {description}, which cannot be read; save the table as CSV or xlsx")
        text, notes = decode(content, place, options.encoding)
    if fenced := _CODE_FENCE.fullmatch(text):
        text = fenced[1]
    if not text.strip():
        raise InputError(f"{place} is empty")
    if options.format == "json" or (options.format is None and _JSON_START.match(text)):
        return Source(name, "data", _parse_json(text, place), notes)
    return Source(name, "text", text, notes)


def _json_number(text: str) -> float | Decimal:
    """A float where that keeps every digit."""
    return float(text) if len(text) <= sys.float_info.dig or "e" in text.lower() else Decimal(text)


def _parse_json(text: str, place: str) -> Any:
    """One value, or a list of them if they follow each other as in JSON Lines."""

    def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{place}: one JSON object has the key {show(repeated)} twice")
        return record

    decoder, filled = json.JSONDecoder(object_pairs_hook=unique_keys, parse_float=_json_number), re.compile(r"\S")
    values, end = [], 0
    try:
        while start := filled.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"{place}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{place}: the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{place}: a number in the JSON has too many digits") from None
    return values[0] if len(values) == 1 else values
