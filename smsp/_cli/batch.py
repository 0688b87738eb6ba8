"""`solve` and `bound` on many instances."""

from __future__ import annotations

from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from smsp import _flags
from smsp._batch.driver import Pool, first_count, run_batch
from smsp._batch.fingerprint import fingerprint
from smsp._batch.interruption import Interruption
from smsp._batch.processes import ProcessPool
from smsp._batch.results_file import ResultsFile
from smsp._batch.sources import Task, expand_folders, read_tasks
from smsp._batch.work import Work, check_workers
from smsp._cli import console
from smsp._cli.batch_report import BatchReport
from smsp._cli.inputs import check_inputs, is_same_file, side_files, with_warnings
from smsp._cli.parser import given
from smsp._cli.status import exit_status
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.objective import choose_objective
from smsp._model.options import OptionKeywords
from smsp._model.result import Result


def solve_batch(arguments: Namespace, instances: list[Instance] | None, options: OptionKeywords) -> int:
    """`instances` holds those of the only file, if it has been read already."""
    _check_options(arguments)
    files = _files(arguments)
    reading = given(arguments, _flags.READING | _flags.REPLANNING)
    groups = [instances] if instances else (read_tasks(file, reading) for file in files)
    with ExitStack() as stack:
        results = None
        if arguments.output is not None:
            results = stack.enter_context(closing(ResultsFile(arguments.output, arguments.resume)))
        report = BatchReport(len(files), arguments.json)
        work = Work(arguments.command, options)
        batch = _Batch(report, results, work)
        tasks: Iterable[Task] = batch.tasks(groups)
        pool: Pool
        if arguments.scheduler is None:
            needed, tasks = first_count(tasks, arguments.workers or 1)
            pool = stack.enter_context(closing(ProcessPool(work, needed)))
        else:
            from smsp._batch.cluster import cluster_pool

            pool = stack.enter_context(cluster_pool(arguments.scheduler, work))
        with Interruption() as interruption, report:
            for place, result in run_batch(tasks, pool, interruption):
                batch.finish(place, with_warnings(result, arguments))
    return exit_status(report.statuses, interruption.requested)


class _Batch:
    """Gives each instance a name of its own, by which the results file and the report know it."""

    def __init__(self, report: BatchReport, results: ResultsFile | None, work: Work) -> None:
        self._report, self._results, self._work = report, results, work
        self._uses: Counter[str] = Counter()
        self._submitted: list[tuple[str, str | None]] = []

    def tasks(self, files: Iterable[Iterable[Task]]) -> Iterator[Task]:
        """The tasks of each file in turn, less those that the results file holds."""
        for file in files:
            named = {self._own_name(task): task for task in file}
            self._report.expect(named)
            for name, task in named.items():
                mark = None
                if isinstance(task, Instance):
                    mark = None if self._results is None else fingerprint(task, self._work)
                    if mark and self._skips(name, task, mark):
                        continue
                    self._report.note(name, task.notes)
                self._submitted.append((name, mark))
                yield task

    def finish(self, place: int, result: Result) -> None:
        name, mark = self._submitted[place]
        result = replace(result, instance_name=name)
        try:
            if self._results is not None:
                self._results.add(result, mark)
        finally:
            self._report.add(result)

    def _own_name(self, task: Task) -> str:
        name = task.name if isinstance(task, Instance) else task.instance_name
        self._uses[name] += 1
        return name if self._uses[name] == 1 else f"{name} ({self._uses[name]})"

    def _skips(self, name: str, instance: Instance, mark: str) -> bool:
        assert self._results is not None
        row = self._results.held(name, str(self._work.options.get("objective") or choose_objective(instance).name))
        if row is None:
            return False
        if still_holds := row.answers(self._work.command, mark):
            self._report.skip(row)
        else:
            self._report.outdate()
        return still_holds


def _check_options(arguments: Namespace) -> None:
    check_workers(arguments.workers)
    if arguments.plot is not None:
        raise InputError("--plot does not apply to a batch; solve one instance at a time for it")
    if arguments.scheduler is not None and arguments.workers is not None:
        raise InputError("--workers does not apply to --scheduler, whose cluster has its own workers")
    if arguments.scheduler is not None and not arguments.scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786")
    if arguments.resume and arguments.output is None:
        raise InputError("--resume needs the results file, as in -o results.jsonl")


def _files(arguments: Namespace) -> list[str]:
    skipped: list[object] = []
    files: list[str] = expand_folders(arguments.files, skipped.append)
    if arguments.resume:
        # A folder or a wildcard takes in the results of the last run. ResultsFile refuses to resume anything else.
        files = [file for file in files if not is_same_file(file, arguments.output)] or files
    check_inputs([*files, *side_files(arguments)], [arguments.output])
    for other in side_files(arguments):
        files = [file for file in files if not is_same_file(file, Path(other))] or files
    if skipped:
        more = f" and {len(skipped) - 3:,} more" if len(skipped) > 3 else ""
        console.tell(f"smsp: skipped what is not a job table: {', '.join(map(str, skipped[:3]))}{more}")
    return files
