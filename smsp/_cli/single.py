"""Solves one instance, then saves and prints the result."""

from __future__ import annotations

from argparse import Namespace

from smsp import _solve
from smsp._batch.interruption import Interruption, was_interrupted
from smsp._batch.records import result_line
from smsp._cli import console
from smsp._cli.inputs import tell_notes, with_warnings
from smsp._cli.listing import result_table
from smsp._cli.live import live_progress
from smsp._cli.status import Exit, exit_status
from smsp._cli.summary import summary
from smsp._model.instance import Instance
from smsp._model.options import OptionKeywords, Options
from smsp._model.result import Result


def solve_single(arguments: Namespace, instance: Instance, options: OptionKeywords) -> int:
    tell_notes(instance.name, instance.notes)
    _check_outputs(arguments, instance)
    search = _solve.solve if arguments.command == "solve" else _solve.bound
    with Interruption() as interruption:
        with live_progress() as progress, interruption.passed_on():
            result = with_warnings(search(instance, **(options | {"progress": progress})), arguments)
        # Saving comes first, because printing ends the program if the reader of a pipe has gone.
        failures = _save_all(result, arguments)
        try:
            _show(result, arguments, options)
        finally:
            for failure in failures:
                console.complain(failure)
    return Exit.ERROR if failures else exit_status([result.status], interruption.requested or was_interrupted(result))


def _show(result: Result, arguments: Namespace, options: OptionKeywords) -> None:
    if arguments.json:
        console.show_text(result_line(result))
        return
    console.show(summary(result, technical=arguments.command == "bound" or Options(**options).route == "mip"))
    if arguments.command == "solve":
        console.show(result_table(result))


def _check_outputs(arguments: Namespace, instance: Instance) -> None:
    if arguments.output is not None:
        from smsp._writing import check_output

        check_output(arguments.output, instance)
    if arguments.plot is not None:
        from smsp._plotting import check_plot_output

        check_plot_output(arguments.plot)


def _save_all(result: Result, arguments: Namespace) -> list[Exception]:
    failures = []
    for path, save in ((arguments.output, _save_schedule), (arguments.plot, _save_plot)):
        if path is None:
            continue
        # Only JSON can say that there is no schedule.
        if not result.schedule and path.suffix.lower() != ".json":
            console.tell(f"smsp: {path} was not written, because there is no schedule")
            continue
        try:
            save(result, arguments)
        except Exception as error:
            failures.append(error)
    return failures


def _save_schedule(result: Result, arguments: Namespace) -> None:
    from smsp._writing import write

    write(result, arguments.output)


def _save_plot(result: Result, arguments: Namespace) -> None:
    from smsp._plotting import save_plot

    save_plot(result, arguments.plot, solver=bool(arguments.plot_solver) or arguments.command == "bound")
