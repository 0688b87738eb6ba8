from datetime import datetime

import pytest

from smsp._cli.layout import table
from smsp._cli.live import live_progress
from smsp._model.result import Progress
from smsp._writing.figures import figure, percent


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1e-12, "<0.000001%"), (0.00494, "0.494%"), (0.999999, ">99.99%"), (1, "100%"), (None, "-")],
)
def test_percent_claims_nothing_by_rounding(share, text):
    assert percent(share) == text


def test_figures_keep_their_digits():
    values = [10**18 + 1, 0.1 + 0.2, datetime(2026, 3, 4, 8, 30), datetime(2026, 3, 4, 8, 30, 5)]
    assert list(map(figure, values)) == ["1000000000000000001", "0.3", "2026-03-04 08:30", "2026-03-04 08:30:05"]


def test_wide_characters_line_up():
    assert table([("仕事", "1"), ("a", "22")], left=(0,)) == ["仕事   1", "a     22"]


def test_progress_shows_only_on_a_terminal_and_is_wiped(capsys, monkeypatch):
    with live_progress() as progress:
        assert progress is None
    monkeypatch.setattr("smsp._cli.console.is_terminal", lambda _: True)
    with live_progress() as progress:
        progress(Progress(1.5, "bound", 50, 45, 0.1, 0.25))
    out, err = capsys.readouterr()
    shown, wiped = filter(None, err.split("\r"))
    assert (out, "gap 10.00%  best 50  bound 45" in shown, wiped) == ("", True, " " * len(shown))
