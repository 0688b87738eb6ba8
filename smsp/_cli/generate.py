"""The command `generate`."""

from __future__ import annotations

from argparse import Namespace

from smsp import _flags
from smsp._cli import console
from smsp._cli.parser import given
from smsp._cli.status import Exit
from smsp._model.generate import generate
from smsp._writing import check_output, instance_csv, write


def run(arguments: Namespace) -> int:
    for warning in arguments.warnings:
        console.tell(f"smsp: warning: {warning}")
    options = given(arguments, _flags.DRAWING)
    output = options.pop("output", None)
    if output is None:
        console.show(instance_csv(generate(**options)).splitlines())
    else:
        check_output(output)
        write(generate(**options), output)
    return Exit.OK
