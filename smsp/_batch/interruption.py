"""Holds back a request to stop, so that it cannot strike while a result is in hand."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

from smsp._model.result import Result
from smsp._runtime.signals import abort, answering


class Interruption:
    """Inside the block, the first Ctrl-C only sets `requested`, and a second one raises as usual."""

    def __init__(self) -> None:
        self.requested = False
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.enter_context(answering(self._note))
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @contextmanager
    def passed_on(self) -> Iterator[None]:
        """Steps aside for code that deals with Ctrl-C itself, as `solve` does."""
        try:
            with answering(abort):
                if self.requested:
                    abort()
                yield
        except KeyboardInterrupt:
            self.requested = True
            raise

    def _note(self) -> None:
        if self.requested:
            abort()
        self.requested = True


def was_interrupted(result: Result) -> bool:
    return result.stats.get("stop_reason") == "interrupted"
