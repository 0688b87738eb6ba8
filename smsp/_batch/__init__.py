"""Many instances at once. See docs/batches.md."""

from typing import TYPE_CHECKING

__all__ = ["solve_many"]

if TYPE_CHECKING:
    from smsp._batch.many import solve_many
else:
    # Loaded on first use, because the command line needs `failure` before it may load NumPy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from smsp._batch.many import solve_many

        return solve_many
