import subprocess
import sys
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from matplotlib import dates, pyplot
from matplotlib.figure import Figure
from plans import ACROSS_BREAKS, planned

import smsp
from smsp._model.dates import Calendar
from smsp._model.result import SurvivorMap
from smsp._plotting import check_plot_output, save_plot


def solved(*columns, **more):
    return smsp.solve(smsp.Instance(*columns, **more), objective="makespan")


def drawn(plot, result):
    ax = Figure((10, 4)).add_subplot()
    assert plot(result, ax) is ax
    ax.figure.draw_without_rendering()
    return ax


def spans(ax, label):
    (boxes,) = (item for item in ax.collections if item.get_label() == label)
    return sorted((path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in boxes.get_paths())


def legend(ax):
    return {text.get_text() for text in ax.get_legend().get_texts()}


def row_names(ax):
    return [text.get_text() for text in ax.get_yticklabels() if text.get_text()]


def test_gantt_shows_jobs_idle_time_and_dates_where_they_are():
    ax = drawn(smsp.plot_gantt, solved([2, 3, 1], [10, 1, 2], due_dates=[11, 4, None], deadlines=[None, 4, None]))
    assert row_names(ax) == ["J2", "J3", "J1"]
    assert spans(ax, "running") == [(1, 4), (4, 5)]
    assert spans(ax, "running, ends late") == [(10, 12)]
    assert spans(ax, "machine idle") == [(5, 10)]
    marks = [line.get_xdata() for line in ax.lines]
    np.testing.assert_array_equal(marks, [[1, 2, 10], [4, np.nan, 11], [4, np.nan, np.nan]])


def test_gantt_of_touching_decimal_jobs_has_no_idle_time_and_no_late_job():
    ax = drawn(smsp.plot_gantt, solved([0.1, 0.2, 0.7], [0, 0.1, 0.3], due_dates=[0.1, 0.3, 1]))
    assert legend(ax) == {"running", "release", "due date"}


def test_gantt_cuts_work_and_setups_at_the_breaks_and_colours_by_family():
    ax = drawn(smsp.plot_gantt, planned([1, 6, 10], **ACROSS_BREAKS))
    assert (spans(ax, " _red"), spans(ax, "blue")) == ([(1, 2), (4, 5), (6, 7)], [(10, 11)])
    assert spans(ax, "setup") == [(0, 1), (7, 8), (9, 10)]
    assert (spans(ax, "break"), spans(ax, "paused")) == ([(2, 4), (8, 9)], [(2, 4)])
    assert (spans(ax, "machine idle"), spans(ax, "overdue")) == ([(5, 6)], [(4, 5)])
    assert ([text.get_text() for text in ax.texts], " _red" in legend(ax)) == (["+1"], True)


def test_nights_are_drawn_narrower_than_shifts():
    calendar = Calendar(datetime(2026, 3, 2, 8), timedelta(hours=1))
    ax = drawn(smsp.plot_gantt, planned([0], processing_times=[16], shifts=["Mon-Fri 08:00-16:00"], _calendar=calendar))
    points = np.array([(x, 0) for span in spans(ax, "running") for x in span])
    shift, night, next_shift = np.diff(ax.transData.transform(points)[:, 0])
    assert (night, next_shift) == pytest.approx((shift / 2, shift))
    np.testing.assert_allclose(ax.transData.inverted().transform(ax.transData.transform(points)), points, atol=1e-6)


def test_rare_families_share_a_colour():
    ax = drawn(smsp.plot_gantt, solved([1] * 20, range(20), families=[*"abcdefghi" * 2, "z", None]))
    assert spans(ax, "other jobs") == [(18, 19), (19, 20)]


def test_a_far_off_due_date_does_not_squeeze_the_chart():
    assert drawn(smsp.plot_gantt, solved([2, 3], due_dates=[6, 10**9])).get_xlim()[1] < 10


def test_dated_instances_get_dates_on_the_axis():
    monday = datetime(2026, 3, 2, 8)
    ax = drawn(smsp.plot_gantt, solved([30], _calendar=Calendar(monday, timedelta(hours=1))))
    assert [dates.num2date(x).replace(tzinfo=None) for x in spans(ax, "running")[0]] == [
        monday,
        datetime(2026, 3, 3, 14),
    ]
    assert "Tue\n03 Mar" in [text.get_text() for text in ax.get_xticklabels()]


def test_names_stay_harmless_text(tmp_path):
    result = solved(
        [1] * 5, range(5), names=[r"$\frac$", "a\nb\0", "x" * 5000 + "7", "\udc80", "仕事"], name=r"$\oops$"
    )
    save_plot(result, tmp_path / "plot.svg")
    picture = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    for text in (r"<!-- $\frac$ -->", "a b ", "x" * 14 + "…" + "x" * 12 + "7"):
        assert text in picture


def test_a_large_schedule_is_thinned_and_says_so():
    ax = drawn(smsp.plot_gantt, solved([1] * 5000))
    assert len(spans(ax, "running")) == 1000
    assert "1 in 5 drawn" in ax.get_ylabel()
    assert 5 < len(row_names(ax)) < 30


def test_bounds_follow_the_history():
    history = (smsp.Progress(1, "a", None, 2, None, 0), smsp.Progress(2, "a", 9, 4, 0.5, 0.25))
    ax = drawn(smsp.plot_bounds, replace(solved([1]), history=history))
    np.testing.assert_array_equal([line.get_ydata() for line in ax.lines], [[np.nan, 9], [2, 4]])
    assert ax.figure.axes[1].lines[0].get_ydata().tolist() == [0, 25]


def test_the_map_has_its_rows_in_running_order():
    survivors = SurvivorMap(np.array([[False, True], [True, False]]), np.array([0.0, 3, 6]))
    ax = drawn(smsp.plot_variables, replace(solved([1, 1], [4, 0]), _survivors=survivors))
    assert row_names(ax) == ["J2", "J1"]
    assert ax.collections[0].get_array().tolist() == [[1, None], [None, 1]]
    assert ax.lines[0].get_xdata().tolist() == [0, 4]


@pytest.mark.parametrize("plot", [smsp.plot_gantt, smsp.plot_bounds, smsp.plot_variables])
def test_a_plot_with_nothing_to_show_says_so(plot):
    pyplot.switch_backend("agg")
    ax = plot(smsp.Result("jobs", "unknown"))
    pyplot.close(ax.figure)
    assert len(ax.texts) == 1
    with pytest.raises(smsp.InputError, match="takes a Result"):
        plot(smsp.Instance([1]))


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_saves_each_format(tmp_path, name, mark):
    save_plot(smsp.bound(smsp.generate(jobs=12, pmax=10, seed=1)), tmp_path / name, solver=True)
    assert (tmp_path / name).read_bytes().startswith(mark)


def test_saving_leaves_pyplot_alone(tmp_path):
    script = (
        "import sys, smsp; from smsp._plotting import save_plot;"
        "save_plot(smsp.solve(smsp.Instance([0])), sys.argv[1]); sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "a.png"], check=False).returncode == 0


def test_no_schedule_keeps_the_old_picture(tmp_path):
    (tmp_path / "a.png").write_text("old")
    with pytest.raises(smsp.InputError, match="no schedule"):
        save_plot(solved([2], deadlines=[1]), tmp_path / "a.png")
    assert (tmp_path / "a.png").read_text() == "old"


def test_bad_outputs_are_refused_early(tmp_path, monkeypatch):
    with pytest.raises(smsp.InputError, match="must end in"):
        check_plot_output(tmp_path / "a.gif")
    with pytest.raises(smsp.InputError, match="does not exist"):
        check_plot_output(tmp_path / "nowhere" / "a.png")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(smsp.SmspError, match=r"\[plot\]"):
        check_plot_output(tmp_path / "a.png")


def test_gantt_shows_windows_and_lags_and_names_the_skipped():
    instance = smsp.Instance(
        [2, 1, 9],
        names=["A", "B", "$C$"],
        due_from=[1, 6, 0],
        due_dates=[3, 8, 4],
        predecessors=[None, "A+3", None],
        skip_costs=[None, None, 2.5],
    )
    ax = drawn(smsp.plot_gantt, smsp.check(instance, {"A": 0, "B": 6})._result)
    assert (row_names(ax), spans(ax, "due window"), spans(ax, "lag")) == (["A", "B"], [(1, 3), (6, 8)], [(2, 5)])
    assert [text.get_text() for text in ax.texts] == [r"Skipped, at a cost of 2.5: \$C\$"]


@pytest.mark.parametrize("plan", [{}, {"J7": 0}])
def test_a_schedule_that_skips_nearly_everything_is_drawn(tmp_path, plan):
    result = smsp.check(smsp.Instance([1] * 50, skip_costs=[1] * 50), plan)._result
    result = replace(result, _survivors=SurvivorMap(np.ones((50, 2), dtype=bool), np.arange(3.0)))
    save_plot(result, tmp_path / "plan.svg", solver=True)
    assert f"Skipped, at a cost of {50 - len(plan)}: J1, J2" in (tmp_path / "plan.svg").read_text()
