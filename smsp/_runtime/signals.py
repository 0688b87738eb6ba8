"""Ctrl-C, and SIGTERM in smsp's own processes, as requests to stop. The innermost block decides what follows."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

_answers: list[Callable[[], object]] = []


@contextmanager
def answering(answer: Callable[[], object]) -> Iterator[None]:
    """Calls `answer` at each request to stop. A host program's own handler is left alone."""
    if not _in_main_thread():
        yield
        return
    _answers.append(answer)
    try:
        with _handling(signal.SIGINT, _answer, instead_of=signal.default_int_handler):
            yield
    finally:
        _answers.pop()


def abort() -> NoReturn:
    """Python's usual answer."""
    raise KeyboardInterrupt


class Termination:
    """Makes SIGTERM a request to stop. Only the first counts, since schedulers signal a process and then its group."""

    def __init__(self) -> None:
        self.received = False

    @contextmanager
    def heard(self) -> Iterator[None]:
        with answering(abort), _handling(signal.SIGTERM, self._handle, instead_of=signal.SIG_DFL):
            yield

    def _handle(self, *_: object) -> None:
        if not self.received:
            self.received = True
            _answer()


def _answer(*_: object) -> None:
    _answers[-1]()


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handling(number: signal.Signals, handler: Callable[..., object], instead_of: Any) -> Iterator[None]:
    if not _in_main_thread() or signal.getsignal(number) is not instead_of:
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, instead_of)
