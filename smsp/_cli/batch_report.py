"""What a batch shows: a progress bar, each failure as it happens, and JSON lines or one table."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from smsp._batch.records import Row, result_line
from smsp._cli import console
from smsp._cli.inputs import tell_notes
from smsp._cli.layout import table
from smsp._cli.live import line_width
from smsp._model.result import Result
from smsp._writing.figures import counted, figure, percent, seconds

_HEADER = ("instance", "status", "objective", "lower bound", "gap", "time", "minimised", "stopped")


class BatchReport:
    """The bar shows inside the `with` block, and the table at its end, even after a failure."""

    def __init__(self, files: int, as_json: bool) -> None:
        self._as_json = as_json
        # A file counts as one instance until it is read.
        self._total = files
        # In input order. None stands for an instance that has no result yet.
        self._rows: dict[str, Row | None] = {}
        self._done = self._skipped = self._unchecked = self._outdated = 0
        self._last_notes: tuple[str, ...] = ()
        self._bar: Any = None

    def __enter__(self) -> None:
        if console.is_terminal(sys.stderr):
            from tqdm import tqdm

            # The monitor is a thread, and workers may be forked.
            tqdm.monitor_interval = 0
            # tqdm draws nothing on a terminal that reports no size.
            self._bar = tqdm(
                total=self._total,
                initial=self._done,
                unit="instance",
                leave=False,
                mininterval=0,
                miniters=1,
                ncols=line_width(),
                nrows=2,
            )

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        if not self._as_json:
            console.show([*self._table(), "", self._tally()])
        elif self._skipped or self._outdated or self._done < self._total:
            console.tell(f"smsp: {self._tally()}")

    @property
    def statuses(self) -> list[str]:
        return [row.status for row in self._rows.values() if row is not None]

    def expect(self, names: Collection[str]) -> None:
        """Takes the names of one file's instances."""
        self._rows.update(dict.fromkeys(names))
        self._total += len(names) - 1

    def note(self, name: str, notes: tuple[str, ...]) -> None:
        """Tells how an instance was read, unless the one before was read in the same way."""
        if notes != self._last_notes:
            self._last_notes = notes
            with self._bar_hidden():
                tell_notes(name, notes)

    def skip(self, row: Row) -> None:
        self._skipped += 1
        self._unchecked += row.fingerprint is None
        self._count(row)

    def outdate(self) -> None:
        """Counts a result of the file that answered another input, command or option."""
        self._outdated += 1

    def add(self, result: Result) -> None:
        self._count(Row.of(result))
        if result.status == "error":
            name, message = result.instance_name, result.message or ""
            with self._bar_hidden():
                console.tell(f"smsp: error: {message}" if name in message else f"smsp: error: {name}: {message}")
        if self._as_json:
            with self._bar_hidden():
                console.show_text(result_line(result))

    def _count(self, row: Row) -> None:
        self._rows[row.instance] = row
        self._done += 1
        if row.status == "infeasible" and row.message:
            with self._bar_hidden():
                console.tell(f"smsp: infeasible: {row.instance}: {row.message}")
        if row.warnings:
            with self._bar_hidden():
                console.tell(f"smsp: warning: {row.instance}: {row.warnings}")
        if self._bar is not None:
            self._bar.total = self._total
            self._bar.update()

    @contextmanager
    def _bar_hidden(self) -> Iterator[None]:
        if self._bar is not None:
            self._bar.clear()
        yield
        if self._bar is not None:
            self._bar.refresh()

    def _table(self) -> list[str]:
        return table([_HEADER, *(_cells(row) for row in self._rows.values() if row is not None)], left=(0, 1, 6, 7))

    def _tally(self) -> str:
        counts = Counter(self.statuses) + Counter({"not solved": self._total - self._done})
        text = f"{counted(self._total, 'instance')}: {', '.join(f'{n:,} {status}' for status, n in counts.items())}"
        remarks = {
            "already in the results file": self._skipped,
            "of them without a fingerprint, so not checked for changes": self._unchecked,
            "out of date there, since an input or option changed": self._outdated,
            "with warnings": sum(bool(row and row.warnings) for row in self._rows.values()),
        }
        said = "; ".join(f"{count:,} {remark}" for remark, count in remarks.items() if count)
        return f"{text} ({said})" if said else text


def _cells(row: Row) -> tuple[str, ...]:
    figures = figure(row.objective), figure(row.lower_bound), percent(row.gap)
    time = "-" if row.status == "error" else seconds(row.runtime)
    return row.instance, row.status, *figures, time, row.objective_name or "-", row.stop_reason or "-"
