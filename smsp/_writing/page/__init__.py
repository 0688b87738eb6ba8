"""A plan as one HTML file that needs no network: its summary, a Gantt chart and the sequence.

Users' text goes in only as escaped text or as JSON, and the page's policy runs no script but its own.
"""

from __future__ import annotations

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from pathlib import PurePath
from types import ModuleType

from smsp._errors import InputError, import_optional
from smsp._model.instance import Instance
from smsp._model.result import Result
from smsp._writing.cells import encodable
from smsp._writing.page.chart import chart_data
from smsp._writing.page.sequence import sequence_rows, skipped_rows
from smsp._writing.schedules import late_places
from smsp._writing.summary import display_name, plan_facts

# A browser takes about a second for each 2,000 rows.
MAX_JOBS = 20_000
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def import_plotly() -> ModuleType:
    return import_optional("plotly.offline", "html", "writing .html")


def check_fits(instance: Instance) -> None:
    if len(instance) > MAX_JOBS:
        raise InputError(f"{len(instance):,} jobs are more than the {MAX_JOBS:,} of a page; save as .xlsx or .png")


def page_html(result: Result) -> Iterator[str]:
    if result.instance is None or (result._starts is None and not result.conflict_families):
        raise InputError("a page needs a result with its instance")
    check_fits(result.instance)
    # With no job to draw, the page is its summary and the skipped jobs.
    scripts = [import_plotly().get_plotlyjs(), _asset("page.js")] if result.schedule else []
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
    headers, rows, data = tuple[str, ...](), list[tuple[str, ...]](), None
    if result.schedule and result._starts is not None:
        headers, *rows = sequence_rows(result, result.instance, result._starts)
        data = chart_data(result.instance, result._starts)
    # Its folder is nothing to those who get the page.
    name = PurePath(display_name(result.instance_name)).name
    parts = {
        "policy": f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:",
        "title": _text(f"Plan for {name}" if name else "Plan"),
        "style": _asset("page.css"),
        "facts": "".join(f"<dt>{_text(item)}</dt><dd>{_text(fact)}</dd>" for item, fact in plan_facts(result)),
        "headers": _row("th", headers, is_late=False),
        "rows": "\n".join(_row("td", row, is_late) for row, is_late in zip(rows, _late(result), strict=True)),
        "skipped": _skipped(result),
        # With no "<", nothing can end the element early.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "scripts": "".join(f"<script>{script}</script>" for script in scripts),
    }
    for at, piece in enumerate(re.split(r"\{\{(\w+)\}\}", _asset("page.html"))):
        yield parts[piece] if at % 2 else piece


def _skipped(result: Result) -> str:
    if not result.skipped or result.instance is None or result._starts is None:
        return ""
    headers, *rows = skipped_rows(result, result.instance, result._starts)
    head, body = _row("th", headers, is_late=False), "\n".join(_row("td", row, is_late=False) for row in rows)
    table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    return f'<section id="skipped"><h2>Skipped jobs</h2>{table}</section>'


def _late(result: Result) -> list[bool]:
    return late_places(result) or [False] * len(result.schedule)


def _row(tag: str, cells: Iterable[str], is_late: bool) -> str:
    inner = "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells)
    return f'<tr class="late">{inner}</tr>' if is_late else f"<tr>{inner}</tr>"


def _text(text: str) -> str:
    return escape(_CONTROLS.sub(lambda found: ascii(found[0])[1:-1], encodable(text)))


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")
