"""The command line. NumPy and the solver load only once the arguments are parsed, so that --help is quick."""

from __future__ import annotations

import gc
import importlib
import os
import sys
from collections.abc import Callable, Sequence

from smsp._cli import console
from smsp._cli.status import Exit
from smsp._errors import SmspError
from smsp._runtime.signals import Termination, answering


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status."""
    termination = Termination()
    with termination.heard():
        status = _status(argv, termination)
    return Exit.TERMINATED if termination.received else status


def _status(argv: Sequence[str] | None, termination: Termination) -> int:
    try:
        console.prepare()
        return _run(argv, termination)
    except KeyboardInterrupt:
        console.tell("smsp: terminated" if termination.received else "smsp: interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        return Exit.BROKEN_PIPE
    except Exception as error:
        if sys.flags.dev_mode and not isinstance(error, SmspError):
            raise
        console.complain(error)
        return Exit.ERROR


def _run(argv: Sequence[str] | None, termination: Termination) -> int:
    from smsp._cli.parser import add_settings, parse

    try:
        arguments = parse(argv)
    except SystemExit:  # --help or --version
        console.flush()
        return Exit.OK
    run = _load(arguments.module, termination)
    if getattr(arguments, "settings", None) is not None:
        add_settings(arguments)
    return run(arguments)


def _load(module: str, termination: Termination) -> Callable[..., int]:
    # Nothing here uses BLAS, whose threads cost start-up time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A long table is millions of small objects with no cycles, which the collector would scan again and again.
    gc.set_threshold(1_000_000)
    # Extension modules turn a KeyboardInterrupt into an ImportError, and there is nothing to lose yet.
    with answering(lambda: os._exit(Exit.TERMINATED if termination.received else Exit.INTERRUPTED)):
        run: Callable[..., int] = importlib.import_module(f"smsp._cli.{module}").run
    return run
