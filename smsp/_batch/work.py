"""What a worker does with one instance."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace
from typing import Self

from smsp import _solve
from smsp._batch.driver import Outcome
from smsp._batch.failure import failed
from smsp._batch.interruption import Interruption, was_interrupted
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.options import OptionKeywords
from smsp._model.result import Result
from smsp._runtime.memory import default_limit_gb
from smsp._runtime.threads import available_cores


@dataclass(frozen=True)
class Work:
    """`solve` or `bound` with its options, on a machine where `sharers` such solves run at once."""

    command: str
    options: OptionKeywords
    sharers: int = 1

    def on_one_thread(self) -> Self:
        """For a machine whose other work is unknown. A `threads` that was given stays."""
        return replace(self, options={**self.options, "threads": self.options.get("threads") or 1})

    def shared_among(self, sharers: int, default_gb: float | None = None) -> Self:
        """Without a limit or `default_gb`, the default is worked out on the machine that solves."""
        limit = self.options.get("memory_limit") or default_gb
        return replace(self, options={**self.options, "memory_limit": limit}, sharers=sharers)

    def __call__(self, instance: Instance) -> Result:
        """The result leaves out the instance, which the caller has and which would be costly to send back."""
        search = _solve.solve if self.command == "solve" else _solve.bound
        options = self.options.copy()
        if self.sharers > 1:
            options["memory_limit"] = (options.get("memory_limit") or default_limit_gb()) / self.sharers
            options["threads"] = options.get("threads") or max(available_cores() // self.sharers, 1)
        try:
            return replace(search(instance, **options), instance=None)
        except Exception as error:
            return failed(instance.name, error)

    def attempt(self, instance: Instance, interruption: Interruption) -> Result | None:
        """None if Ctrl-C came before the solve began."""
        try:
            with interruption.passed_on():
                result = self(instance)
        except KeyboardInterrupt:
            interruption.requested = True
            return None
        interruption.requested |= was_interrupted(result)
        return result


class InlinePool:
    """Solves in the calling thread."""

    capacity = 1

    def __init__(self, work: Work, interruption: Interruption) -> None:
        self._work, self._interruption = work, interruption
        self._finished: list[Outcome] = []

    def submit(self, place: int, instance: Instance) -> None:
        self._finished.append((place, self._work.attempt(instance, self._interruption)))

    def collect(self, timeout: float) -> list[Outcome]:
        finished, self._finished = self._finished, []
        return finished

    def interrupt(self) -> float:
        return 0

    def close(self) -> None:
        pass


def check_workers(workers: object) -> None:
    if workers is not None and (isinstance(workers, bool) or not isinstance(workers, numbers.Integral) or workers < 1):
        raise InputError(f"--workers must be a whole number, 1 or more, not {workers!r}")
