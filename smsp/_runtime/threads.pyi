from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import TypeVar

from smsp._runtime.budget import Budget

_Piece = TypeVar("_Piece")
_Answer = TypeVar("_Answer")

def available_cores() -> int: ...
def in_parallel(budget: Budget, work: Callable[[_Piece], _Answer], pieces: Sequence[_Piece]) -> list[_Answer]: ...
def employing_helpers(budget: Budget) -> AbstractContextManager[None]: ...
