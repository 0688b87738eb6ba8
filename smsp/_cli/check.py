"""The command `check`."""

from __future__ import annotations

from argparse import Namespace

from smsp._batch.records import json_line
from smsp._check import Verdict, check
from smsp._cli import console
from smsp._cli.inputs import check_inputs, machine_files, read_instance, tell_notes, with_warnings
from smsp._cli.layout import counted, facts, figure
from smsp._cli.listing import bullet_list, schedule_table
from smsp._cli.status import Exit


def run(arguments: Namespace) -> int:
    check_inputs([arguments.file, arguments.schedule, *machine_files(arguments)])
    verdict = check(
        read_instance(arguments), arguments.schedule, objective=arguments.objective, setup_weight=arguments.setup_weight
    )
    verdict = with_warnings(verdict, arguments)
    tell_notes(arguments.schedule, verdict.notes)
    console.show([json_line(verdict.to_dict())] if arguments.json else _report(verdict))
    return Exit.OK if verdict.feasible else Exit.VIOLATION


def _report(verdict: Verdict) -> list[str]:
    status = "feasible" if verdict.feasible else f"not feasible ({counted(len(verdict.violations), 'violation')})"
    warnings = [("warning", warning) for warning in verdict.warnings]
    objective = f"{figure(verdict.objective)} ({verdict.objective_name})"
    lines = facts([("schedule", status), *warnings, ("objective", objective)])
    return lines + (schedule_table(verdict.schedule) if verdict.feasible else ["", *bullet_list(verdict.violations)])
