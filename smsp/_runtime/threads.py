"""Spreads one solve's work over threads. Kernels release the GIL, so plain Python threads are enough.

Work is always cut into the same pieces, whatever the number of threads, so that results never depend on it. No thread
outlives its call, which keeps forking safe.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from smsp._runtime.budget import Budget

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(budget: Budget, work: Callable[[Piece], Answer], pieces: Sequence[Piece]) -> list[Answer]:
    """`work` of each piece, on up to `budget.threads` threads. The first error is raised once all have stopped."""
    answers: dict[int, Answer] = {}
    errors: list[BaseException] = []
    waiting = iter(list(enumerate(pieces)))

    def serve() -> None:
        try:
            while not errors and (taken := next(waiting, None)):
                answers[taken[0]] = work(taken[1])
        except BaseException as error:
            errors.append(error)
        budget.gather_work()

    helpers = []
    for _ in range(min(budget.threads, len(pieces)) - 1):
        helper = threading.Thread(target=serve)
        try:
            helper.start()
        except RuntimeError:  # No room for another stack.
            break
        helpers.append(helper)
    serve()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors.pop(0)
    return [answers[index] for index in range(len(pieces))]
