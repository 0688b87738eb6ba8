"""Sequence jobs on one machine and prove how good the sequence is.

The names in `__all__` are the whole public interface. They load on first use, so that `smsp --help` is quick.
"""

import importlib
from typing import TYPE_CHECKING

from smsp._version import __version__

if TYPE_CHECKING:
    from smsp._batch import solve_many
    from smsp._check import check
    from smsp._errors import InputError, SmspError
    from smsp._model.generate import generate
    from smsp._model.instance import Instance
    from smsp._model.result import Changes, Progress, Result, Setup, Slot, Verdict
    from smsp._plotting import plot_bounds, plot_gantt, plot_variables
    from smsp._reading import read, read_all
    from smsp._solve import bound, export, solve
    from smsp._writing import write

__all__ = [
    "Changes",
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Setup",
    "Slot",
    "SmspError",
    "Verdict",
    "__version__",
    "bound",
    "check",
    "export",
    "generate",
    "plot_bounds",
    "plot_gantt",
    "plot_variables",
    "read",
    "read_all",
    "solve",
    "solve_many",
    "write",
]

_HOMES = {
    "_batch": ("solve_many",),
    "_check": ("check",),
    "_errors": ("InputError", "SmspError"),
    "_model.generate": ("generate",),
    "_model.instance": ("Instance",),
    "_plotting": ("plot_bounds", "plot_gantt", "plot_variables"),
    "_reading": ("read", "read_all"),
    "_model.result": ("Changes", "Progress", "Result", "Setup", "Slot", "Verdict"),
    "_solve": ("bound", "export", "solve"),
    "_writing": ("write",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"smsp.{module}"), name)
        raise AttributeError(f"module 'smsp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
