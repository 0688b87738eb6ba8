"""The command `check`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator

from smsp import _flags
from smsp._batch.records import json_line
from smsp._check import check
from smsp._cli import console
from smsp._cli.inputs import check_inputs, read_instance, side_files, tell_notes, with_warnings
from smsp._cli.layout import facts
from smsp._cli.listing import bullet_list, result_tables
from smsp._cli.parser import given
from smsp._cli.status import Exit
from smsp._model.instance import Instance
from smsp._model.result import Verdict
from smsp._writing.summary import verdict_facts


def run(arguments: Namespace) -> int:
    check_inputs([arguments.file, arguments.schedule, *side_files(arguments)])
    instance = read_instance(arguments)
    verdict = with_warnings(check(instance, arguments.schedule, **given(arguments, _flags.SEARCH)), arguments)
    tell_notes(arguments.schedule, verdict.notes)
    console.show([json_line(verdict.to_dict())] if arguments.json else _report(instance, verdict))
    return Exit.OK if verdict.feasible else Exit.VIOLATION


def _report(instance: Instance, verdict: Verdict) -> Iterator[str]:
    yield from facts(verdict_facts(instance, verdict))
    if verdict.feasible and verdict._result is not None:
        yield from result_tables(verdict._result)
    else:
        yield from ["", *bullet_list(verdict.violations)]
