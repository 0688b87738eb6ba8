"""The commands `solve` and `bound`: chooses between one instance and a batch."""

from __future__ import annotations

import os
from argparse import Namespace
from typing import cast

from smsp import _flags
from smsp._cli.inputs import check_inputs, check_size, side_files
from smsp._cli.parser import given
from smsp._cli.single import solve_single
from smsp._errors import InputError
from smsp._model.options import OptionKeywords, Options
from smsp._reading import read_all
from smsp._reading.options import ReadKeywords
from smsp._reading.settings import read_options


def run(arguments: Namespace) -> int:
    options = cast(OptionKeywords, given(arguments, _flags.SEARCH))
    reading = cast(ReadKeywords, given(arguments, _flags.READING | _flags.REPLANNING))
    Options.parse(arguments.command, options)
    read_options(reading)
    if arguments.plot_solver and arguments.plot is None:
        raise InputError("--plot-solver needs the picture's file, as in --plot run.png")
    instances = None
    if not _asks_for_batch(arguments):
        check_inputs([*arguments.files, *side_files(arguments)], [arguments.output, arguments.plot])
        check_size(arguments.files[0], arguments.memory_limit)
        instances = read_all(arguments.files[0], **reading)
        if len(instances) == 1:
            return solve_single(arguments, instances[0], options)
    from smsp._cli.batch import solve_batch

    return solve_batch(arguments, instances, options)


def _asks_for_batch(arguments: Namespace) -> bool:
    return (
        len(arguments.files) > 1
        or os.path.isdir(arguments.files[0])
        or bool(given(arguments, _flags.BATCH))
        or (arguments.output is not None and arguments.output.suffix.lower() == ".jsonl")
    )
