"""Calls a function in a process of its own.

CBC ignores Ctrl-C, overruns its time limit, prints, and can abort or deadlock. A process can always be ended.
It is a fresh interpreter and not one from multiprocessing, which needs a __main__ guard and cannot start in a pool.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar, cast

import psutil

from smsp._errors import SmspError

T = TypeVar("T")

_POLL_SECONDS = 0.02
# Finding a process's children means reading the system's whole table.
_POLLS_PER_CENSUS = 10
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SIGNS_OF_NO_MEMORY = (
    "bad_alloc",
    "memoryerror",
    "cannot allocate memory",
    "memory allocation",
    "out of memory",
    "failed to map segment",
    "can't start new thread",
)
# In the child: where its notes and its answer go.
_reply: IO[bytes] | None = None


class ChildCrashed(Exception):
    """The child ended without an answer. The message is the last line that it printed."""


class _Answer(NamedTuple):
    value: object


def call_in_child(
    task: Callable[[], T],
    poll: Callable[[], object],
    memory_limit: float,
    on_note: Callable[[Any], object] = lambda _: None,
) -> T:
    """Returns `task()`, which must pickle. An exception from `poll` ends the child, and so does too much memory.

    However the child ends, `on_note` then gets all that the task gave to `note`.
    """
    # Unlike pipes, files never block. These have no names, so a killed parent leaves nothing behind.
    with tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as reply, tempfile.TemporaryFile() as log:
        pickle.dump(task, request, pickle.HIGHEST_PROTOCOL)
        request.seek(0)
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({os.getpid()})"]
        try:
            # Its own session keeps a terminal's Ctrl-C from the child, so that the parent decides what follows.
            child = subprocess.Popen(
                command, stdin=request, stdout=reply, stderr=log, env=_environment(), start_new_session=True
            )
        except OSError as error:
            raise SmspError(f"cannot start a process for the solver: {error.strerror or error}") from error
        try:
            _watch(child, poll, memory_limit)
        finally:
            _end(child)
            answer = _read_reply(reply, on_note)
        if answer is None or isinstance(answer.value, SmspError | MemoryError | OSError):
            raise _failure(answer, child.returncode, log)
    return cast(T, answer.value)


def note(value: object) -> None:
    """In a child, hands the parent a value that outlasts a crash or a kill."""
    if _reply is not None:
        _reply.write(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        _reply.flush()


def _read_reply(reply: IO[bytes], on_note: Callable[[Any], object]) -> _Answer | None:
    reply.seek(0)
    while reply.peek(1)[:1] == pickle.PROTO:  # type: ignore[attr-defined]
        try:
            value = pickle.load(reply)
        except (EOFError, pickle.UnpicklingError):
            break
        if isinstance(value, _Answer):
            return value
        on_note(value)
    return None


def _environment() -> dict[str, str]:
    """The child finds the parent's modules, even if the working folder has changed since they were imported."""
    folders = [folder for folder in sys.path if os.path.isabs(folder)]
    home = str(Path(__file__).parents[2])
    return os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(folders if home in folders else [home, *folders])}


def _watch(child: subprocess.Popen[bytes], poll: Callable[[], object], memory_limit: float) -> None:
    while child.poll() is None:
        family = _family(child)
        for _ in range(_POLLS_PER_CENSUS):
            poll()
            if sum(map(_resident_bytes, family)) > memory_limit:
                raise MemoryError(f"its process outgrew the {memory_limit / 1e9:,.2f} GB that the memory limit leaves")
            with suppress(subprocess.TimeoutExpired):
                child.wait(_POLL_SECONDS)
                return


def _family(child: subprocess.Popen[bytes]) -> list[psutil.Process]:
    """The child may be only a launcher of the real interpreter, as in a virtual environment on Windows."""
    try:
        process = psutil.Process(child.pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def _end(child: subprocess.Popen[bytes]) -> None:
    for descendant in _family(child)[1:] if child.poll() is None else []:
        with suppress(psutil.Error):
            descendant.kill()
    child.kill()
    child.wait()


def _failure(answer: _Answer | None, status: int, log: IO[bytes]) -> BaseException:
    """A library that finds no memory to load in says so only in the log, and then fails in some other way."""
    log.seek(max(log.seek(0, os.SEEK_END) - 4096, 0))
    last_words = log.read().decode(errors="replace").strip()
    error = answer and cast(Exception, answer.value)
    if isinstance(error, MemoryError) or any(sign in f"{error} {last_words}".lower() for sign in _SIGNS_OF_NO_MEMORY):
        return MemoryError("the system refused its process more memory")
    if error is not None:
        return error
    if sys.platform != "win32" and status == -signal.SIGKILL:
        return MemoryError("the system killed its process, as it does when memory runs out")
    return ChildCrashed(last_words.rpartition("\n")[2].strip() or f"exit status {status}")


def serve(parent: int) -> None:
    """The child's whole life: reads a task from standard input and writes its answer to standard output."""
    global _reply
    # Collections slow the building of a model, and one that frees a model while cffi holds its lock never returns.
    gc.disable()
    threading.Thread(target=_exit_with, args=(psutil.Process(parent),), daemon=True).start()
    _reply = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # Start-up hooks may have printed.
    _reply.seek(0)
    _reply.truncate()
    try:
        answer = pickle.load(sys.stdin.buffer)()
    except (SmspError, MemoryError, OSError) as error:
        answer = error
    note(_Answer(answer))
    os._exit(0)


def _exit_with(parent: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(5 * _POLL_SECONDS)
    os._exit(1)
