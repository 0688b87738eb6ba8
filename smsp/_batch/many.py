"""`solve_many`: a batch as one call."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any, cast

from smsp._batch.driver import Pool, first_count, run_batch
from smsp._batch.interruption import Interruption
from smsp._batch.sources import Task, expand_folders, read_tasks, source_name
from smsp._batch.work import InlinePool, Work, check_workers
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.options import OptionKeywords, Options
from smsp._model.result import Result
from smsp._reading.options import ReadKeywords
from smsp._reading.settings import read_options

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve_many(
    instances_or_paths: Iterable[object] | str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    on_result: Callable[[Result], object] | None = None,
    **options: Any,
) -> list[Result]:
    """One result an instance, in input order. A folder or a multi-instance file stands for all that it holds.

    The instances are solved on `executor`, or on `workers` processes, or else one by one in this process. With an
    executor, `workers` says how many run at once. `on_result` is called here with each result as it finishes.
    The options are those of `solve` and `read`. An instance that fails has the status "error" and a `message`.
    After Ctrl-C, an instance that was not solved has the status "unknown".
    """
    reading = {name: options.pop(name) for name in ReadKeywords.__annotations__ if name in options}
    work = Work("solve", cast(OptionKeywords, options))
    read_options(reading)
    _check(work, executor, workers)
    alone = isinstance(instances_or_paths, str | os.PathLike | Instance | Mapping)
    sources = iter(expand_folders([instances_or_paths] if alone else cast(Iterable[object], instances_or_paths)))
    results: list[Result] = []

    def each_task() -> Iterable[Task]:
        for source in sources:
            tasks = read_tasks(source, reading)
            results.extend(map(_unsolved, tasks))
            yield from tasks

    tasks = each_task()
    with Interruption() as interruption:
        pool: Pool
        if executor is not None:
            from smsp._batch.executors import ExecutorPool

            sharers = workers or getattr(executor, "_max_workers", None)
            pool = ExecutorPool(executor, work.shared_among(sharers) if sharers else work.on_one_thread(), workers)
        elif workers is not None:
            from smsp._batch.processes import ProcessPool

            needed, tasks = first_count(tasks, workers)
            pool = ProcessPool(work, needed)
        else:
            pool = InlinePool(work, interruption)
        with closing(pool):
            for place, result in run_batch(tasks, pool, interruption):
                results[place] = result
                if on_result is not None:
                    on_result(result)
    return results + [_unsolved(source) for source in sources]


def _check(work: Work, executor: Executor | None, workers: int | None) -> None:
    options = Options.parse(work.command, work.options)
    check_workers(workers)
    if options.progress is not None and executor is None and workers is not None:
        raise InputError("progress does not apply to worker processes; use on_result")


def _unsolved(source: object) -> Result:
    if isinstance(source, Result):
        return source
    instance = source if isinstance(source, Instance) else None
    return Result(source_name(source), "unknown", stats={"stop_reason": "interrupted"}, instance=instance)
