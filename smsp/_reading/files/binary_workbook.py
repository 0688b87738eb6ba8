"""Finds the error cells of an xls workbook, which the library reads as empty. See [MS-CFB] and [MS-XLS]."""

from __future__ import annotations

import struct
from collections.abc import Iterator

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA, _END, _SHEET, _BOOLEAN_OR_ERROR, _BEGIN = 0x06, 0x0A, 0x85, 0x205, 0x809
_HEADER_SLOTS, _DIRECTORY_ENTRY, _SMALL_SECTOR = 109, 128, 64


def error_cells(data: bytes, sheet: int) -> dict[tuple[int, int], str]:
    """The text of each error by row and column, for the sheet with this number from 0."""
    stream = _workbook_stream(data)
    starts = [struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    cells = {}
    for kind, body in _records(stream, starts[sheet]):
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            cells[struct.unpack_from("<HH", body)] = _ERRORS.get(body[6], "#N/A")
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            cells[struct.unpack_from("<HH", body)] = _ERRORS.get(body[8], "#N/A")
    return cells


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins at `at`. A chart nests a part of its own in a sheet."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth == 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """An xls file is a small file system, in which tables link the sectors of each stream."""
    size = 1 << min(struct.unpack_from("<H", data, 30)[0], 12)
    directory_start, _, small_limit, small_table_start, _, next_index = struct.unpack_from("<6I", data, 48)
    sectors = data[size:]
    table_sectors = list(struct.unpack_from(f"<{_HEADER_SLOTS}I", data, 76))
    while next_index * size < len(sectors) and len(table_sectors) * size < len(data):
        *more, next_index = _links(sectors[next_index * size : (next_index + 1) * size])
        table_sectors += more
    table = _links(b"".join(sectors[at * size : (at + 1) * size] for at in table_sectors))
    directory = _chain(sectors, size, table, directory_start)
    entries = {
        directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower(): struct.unpack_from(
            "<II", directory, at + 116
        )
        for at in reversed(range(0, len(directory), _DIRECTORY_ENTRY))
    }
    start, length = entries.get("workbook") or entries["book"]
    if length < small_limit:
        sectors, table = (
            _chain(sectors, size, table, struct.unpack_from("<I", directory, 116)[0]),
            _links(_chain(sectors, size, table, small_table_start)),
        )
        size = _SMALL_SECTOR
    return _chain(sectors, size, table, start)[:length]


def _links(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(sectors: bytes, size: int, table: list[int], at: int) -> bytes:
    parts: list[bytes] = []
    # A damaged table may link in a circle.
    while at < len(table) and len(parts) * size <= len(sectors):
        parts.append(sectors[at * size : (at + 1) * size])
        at = table[at]
    return b"".join(parts)
