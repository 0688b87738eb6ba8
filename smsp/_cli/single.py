"""Solves one instance, then saves and prints the result."""

from __future__ import annotations

from argparse import Namespace

from smsp import _solve
from smsp._batch.interruption import Interruption, was_interrupted
from smsp._batch.records import result_line
from smsp._cli import console
from smsp._cli.inputs import tell_notes, with_warnings
from smsp._cli.layout import facts
from smsp._cli.listing import result_tables
from smsp._cli.live import live_progress
from smsp._cli.status import Exit, exit_status
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.options import OptionKeywords, Options
from smsp._model.result import Result
from smsp._writing import can_hold, check_output, is_page, write
from smsp._writing.summary import summary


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
    technical = arguments.command == "bound" or Options.parse(arguments.command, options).route == "mip"
    console.show(facts(summary(result, technical=technical)))
    if arguments.command == "solve":
        console.show(result_tables(result))


def _check_outputs(arguments: Namespace, instance: Instance) -> None:
    if arguments.output is not None:
        check_output(arguments.output, instance)
    if is_page(arguments.plot):
        if arguments.plot_solver:
            raise InputError("--plot-solver needs a picture, as in --plot run.png, and not a page")
        check_output(arguments.plot, instance)
    elif arguments.plot is not None:
        from smsp._plotting import check_plot_output

        check_plot_output(arguments.plot)


def _save_all(result: Result, arguments: Namespace) -> list[Exception]:
    failures = []
    for path, save in ((arguments.output, _save_schedule), (arguments.plot, _save_plot)):
        if path is None:
            continue
        if not can_hold(path, result):
            console.tell(f"smsp: {path} was not written, because there is no schedule")
            continue
        try:
            save(result, arguments)
        except Exception as error:
            failures.append(error)
    return failures


def _save_schedule(result: Result, arguments: Namespace) -> None:
    write(result, arguments.output)
    if result.changes and result.changes.done and arguments.output.suffix.lower() == ".csv":
        console.tell(
            f"smsp: {arguments.output} cannot say which jobs are done; to replan from it, take them out of the table, "
            "or else save as .xlsx or .json"
        )


def _save_plot(result: Result, arguments: Namespace) -> None:
    if is_page(arguments.plot):
        write(result, arguments.plot)
        return
    from smsp._plotting import save_plot

    save_plot(result, arguments.plot, solver=bool(arguments.plot_solver) or arguments.command == "bound")
