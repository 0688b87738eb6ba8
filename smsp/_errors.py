"""The errors that smsp raises on purpose."""

import importlib
from types import ModuleType


class SmspError(Exception):
    """A request that cannot be met. The message is one line and names the cause."""


class InputError(SmspError, ValueError):
    """Bad data, a bad option or a bad path."""


class JobError(InputError):
    """A bad value in one job's field. Readers use the attributes to name the cell."""

    def __init__(self, field: str, job: int, complaint: str) -> None:
        super().__init__(field, job, complaint)
        self.field, self.job, self.complaint = field, job, complaint

    def __str__(self) -> str:
        return f"job {self.job + 1}: {self.field} {self.complaint}"


def import_optional(module: str, extra: str, purpose: str) -> ModuleType:
    """Imports a library that only an extra installs, or says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SmspError(
            f'{purpose} needs {module.partition(".")[0]}: run pip install ".[{extra}]" in the smsp source folder'
        ) from error
