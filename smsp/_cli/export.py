"""The command `export`."""

from __future__ import annotations

from argparse import Namespace

from smsp import _flags
from smsp._batch.interruption import was_interrupted
from smsp._batch.records import result_line
from smsp._cli import console
from smsp._cli.inputs import check_inputs, check_size, read_instance, side_files, with_warnings
from smsp._cli.layout import facts
from smsp._cli.live import live_progress
from smsp._cli.parser import given
from smsp._cli.status import exit_status
from smsp._solve import export
from smsp._writing.summary import summary


def run(arguments: Namespace) -> int:
    check_inputs([arguments.file, *side_files(arguments)], [arguments.output])
    check_size(arguments.file, arguments.memory_limit)
    instance = read_instance(arguments)
    with live_progress() as progress:
        result = export(instance, arguments.output, progress=progress, **given(arguments, _flags.SEARCH))
    result = with_warnings(result, arguments)
    if arguments.json:
        console.show_text(result_line(result))
    else:
        console.show(facts(summary(result, technical=True)))
    # A model is of use even where no schedule is known.
    return exit_status({result.status} - {"unknown"}, was_interrupted(result))
