"""A table of algorithms, tried from the top. `choice.py` holds the rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from smsp._engine.run import Run
from smsp._model.options import Options
from smsp._problem.traits import Rule


@dataclass(frozen=True)
class Row:
    """`action` runs if `rule` bears the problem's traits and `when` holds. `method` and `approach` go to the stats."""

    rule: Rule
    when: Callable[[Run, Options], bool]
    action: Callable[[Run, Options], object]
    method: str
    approach: str
    # Whether the rows below have nothing to add, even if this one ends without a proof.
    is_last: bool = False
    needs_schedule: bool = True

    def suits(self, run: Run, options: Options) -> bool:
        is_ready = run.starts is not None or not self.needs_schedule
        return is_ready and self.rule.applies(run.problem) and self.when(run, options)


def follow(rows: Iterable[Row], run: Run, options: Options) -> None:
    """A row that runs out of memory hands over to the next, unless the user asked for `dp` or no row is left."""
    shortage = None
    for row in rows:
        if run.closed:
            return
        if not row.suits(run, options):
            continue
        _describe(run, row)
        try:
            row.action(run, options)
        except MemoryError:
            if options.method == "dp":
                raise
            shortage = row
            continue
        shortage = None
        if row.is_last:
            return
    if shortage is not None and not run.closed:
        raise MemoryError


def _describe(run: Run, row: Row) -> None:
    before = run.stats.get("approach")
    if before is None or row.approach not in before:
        run.stats["approach"] = row.approach if before is None else f"{before}; then {row.approach}"
    run.stats["method"] = row.method
