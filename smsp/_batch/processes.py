"""Worker processes that fail one at a time. In a ProcessPoolExecutor, one killed worker takes all the others along."""

from __future__ import annotations

import _thread
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.context import SpawnContext
from queue import SimpleQueue

from smsp._batch.driver import Outcome
from smsp._batch.failure import failed
from smsp._batch.interruption import Interruption
from smsp._batch.work import Work
from smsp._errors import SmspError
from smsp._model.instance import Instance
from smsp._model.result import Result
from smsp._runtime.memory import default_limit_gb
from smsp._runtime.signals import Termination

_INTERRUPT = "interrupt"
_SECONDS_TO_ANSWER_AN_INTERRUPT = 10
_SECONDS_TO_DIE = 1


class ProcessPool:
    """Starts a worker whenever none is idle, so a dead one is replaced."""

    def __init__(self, work: Work, capacity: int) -> None:
        self.capacity = capacity
        self._work = work.shared_among(capacity, default_limit_gb() if capacity > 1 else None)
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, int] = {}

    def submit(self, place: int, instance: Instance) -> None:
        while self._idle and not self._idle[-1].process.is_alive():
            self._idle.pop().end()
        worker = self._idle.pop() if self._idle else _Worker(self._work)
        self._busy[worker] = place
        worker.send(instance)

    def collect(self, timeout: float) -> list[Outcome]:
        ready = wait([worker.connection for worker in self._busy], timeout)
        return [self._hear(worker) for worker in list(self._busy) if worker.connection in ready]

    def interrupt(self) -> float:
        for worker in self._busy:
            worker.send(_INTERRUPT)
        return _SECONDS_TO_ANSWER_AN_INTERRUPT

    def close(self) -> None:
        for worker in (*self._idle, *self._busy):
            worker.end()

    def _hear(self, worker: _Worker) -> Outcome:
        result: Result | None
        try:
            result = worker.connection.recv()
        except (EOFError, OSError):
            result = failed("", SmspError(worker.cause_of_death()))
            worker.end()
        else:
            self._idle.append(worker)
        return self._busy.pop(worker), result


class _Worker:
    def __init__(self, work: Work) -> None:
        context = multiprocessing.get_context("fork") if _forks() else _spawning()
        self.connection, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, far_end, self.connection))
        with far_end, _signals_held_back():
            self.process.start()

    def send(self, message: Instance | str) -> None:
        with suppress(OSError):  # The worker has died, which the next `collect` finds.
            self.connection.send(message)

    def cause_of_death(self) -> str:
        self.process.join(_SECONDS_TO_DIE)
        status = self.process.exitcode or 0
        if status >= 0 or sys.platform == "win32":
            return f"the worker ended unexpectedly, with status {status}"
        hint = "; if memory ran out, lower --workers or --memory-limit" if -status == signal.SIGKILL else ""
        return f"the worker was killed by signal {-status}{hint}"

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def _forks() -> bool:
    return (multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]) == "fork"


def _spawning() -> SpawnContext:
    """Also in place of a fork server, which would hand the signals held back on to the caller's own processes."""
    if sys.platform != "win32":
        # Left to the first worker's start, this would let the signals through again.
        resource_tracker.ensure_running()
    return multiprocessing.get_context("spawn")


@contextmanager
def _signals_held_back() -> Iterator[None]:
    """A process started here never gets the Ctrl-C or SIGTERM of its group. It hears of them once, from its parent."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(work: Work, connection: Connection, parents_end: Connection) -> None:
    # While this copy is open, the parent's death would not close the pipe.
    parents_end.close()
    # Windows cannot hold Ctrl-C back, so it is ignored, and the parent's word comes as a simulated SIGTERM.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    inbox: SimpleQueue[Instance] = SimpleQueue()
    with _signals_held_back(), Termination().heard(), Interruption() as interruption, suppress(OSError):
        threading.Thread(target=_listen, args=(connection, inbox), daemon=True).start()
        while True:
            connection.send(work.attempt(inbox.get(), interruption))


def _listen(connection: Connection, inbox: SimpleQueue[Instance]) -> None:
    """Runs beside the solve, so that the worker ends the moment its parent does."""
    try:
        while True:
            message = connection.recv()
            if isinstance(message, Instance):
                inbox.put(message)
            else:
                _thread.interrupt_main(signal.SIGTERM)
    finally:
        os._exit(1)
