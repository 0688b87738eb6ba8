import json
import os
import re
from dataclasses import replace
from pathlib import Path

import pytest

import smsp
from smsp._cli import layout
from smsp._errors import InputError
from smsp._writing.summary import summary


def facts(text):
    return dict(re.split(r"  +", line, maxsplit=1) for line in text.partition("\n\n")[0].splitlines())


def replace_solve(monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("smsp._solve.solve", fail)


def test_json_is_one_line_and_the_notes_go_aside(cli):
    Path("typo.csv").write_text("processing_time,colour\n2,red\n1,blue\n")
    done = cli("solve", "typo.csv", "--json")
    [record] = done.records
    assert (done.status, record["instance"], record["status"], record["objective"]) == (0, "typo.csv", "optimal", 1)
    assert "colour" in done.err


def test_summary_and_schedule(cli):
    done = cli("solve", "jobs.csv")
    shown = facts(done.out)
    assert shown["status"].startswith("optimal")
    assert (shown["objective"], shown["sum of w x C"]) == ("47 (weighted-start)", "114")
    assert (shown["lower bound"], shown["gap"]) == ("47", "0%")
    assert done.out.splitlines()[-1].split() == ["4", "J3", "9", "19", "2", "9"]


def test_the_summary_leads_with_the_late_jobs(cli):
    Path("late.csv").write_text(
        "job,hours,release_date,due_date,setup_time\n"
        "A,2,2026-03-02 08:00,2026-03-02 10:00,1\n"
        "B,3,2026-03-02 12:00,2026-03-02 12:30,0.5\n"
        "C,1,2026-03-03 08:00,2026-03-04 08:00,0\n"
    )
    done = cli("solve", "late.csv")
    assert list(facts(done.out).items())[1:4] == [
        ("late jobs", "2 of 3, by 3.5 hours in all and 2.5 hours at most (B)"),
        ("all done", "Tue 2026-03-03 09:00"),
        ("setups", "2, taking 1.5 hours"),
    ]
    assert done.out.splitlines()[-2].split()[-2:] == ["2.5", "0.5"]


def test_the_solvers_details_are_for_bound_and_mip(cli):
    smsp.write(smsp.generate(12, 10, seed=3), "twelve.csv")
    technical = {"fixed", "iterations", "method"}
    assert not technical & facts(cli("solve", "twelve.csv").out).keys()
    assert technical <= facts(cli("solve", "twelve.csv", "--method", "mip").out).keys()


def test_the_solvers_plots_are_for_bound_and_on_request(cli, monkeypatch):
    asked = []
    monkeypatch.setattr("smsp._plotting.save_plot", lambda *_, solver: asked.append(solver))
    for words in (["solve"], ["solve", "--plot-solver"], ["bound"]):
        cli(*words, "jobs.csv", "--plot", "out.png")
    assert asked == [False, True, True]
    assert cli("solve", "jobs.csv", "--plot-solver").is_refusal("--plot run.png")


def test_a_long_schedule_prints_whole_in_pieces(cli, monkeypatch):
    def printed():
        rows = [line.split() for line in cli("solve", "jobs.csv").out.partition("\n\n")[2].splitlines()]
        return rows, cli("solve", "jobs.csv", "--json").records[0]["schedule"]

    whole = printed()
    monkeypatch.setattr("smsp._cli.listing._ROWS_AT_A_TIME", 3)
    monkeypatch.setattr("smsp._batch.records._SLOTS_AT_A_TIME", 3)
    assert printed() == whole


def test_warnings_show_in_the_summary_and_in_batches(cli):
    Path("two.csv").write_text("job,processing_time,machine\nA,1,M1\nB,2,M2\n")
    [warning] = cli("solve", "two.csv", "--json").records[0]["warnings"]
    assert facts(cli("solve", "two.csv").out)["warning"] == warning
    for _ in range(2):
        done = cli("solve", "two.csv", "jobs.csv", "-o", "results.csv", "--resume")
        assert (f"warning: two.csv: {warning}" in done.err, "1 with warnings" in done.out) == (True, True)


def test_a_file_too_long_for_the_memory_limit_is_not_read(cli, monkeypatch):
    monkeypatch.setattr("smsp._cli.solve.read_all", None)
    Path("long.csv").write_text("processing_time\n" + "1\n" * 499_999)
    assert cli("solve", "long.csv", "--memory-limit", "0.3").is_refusal("500,000 lines in long.csv need a --memory")


def test_bound_reports_the_share_fixed(cli):
    smsp.write(smsp.generate(20, 10, seed=3), "twenty.csv")
    stats = cli("bound", "twenty.csv", "--json").records[0]["stats"]
    assert facts(cli("bound", "twenty.csv").out)["fixed"].endswith(f"of {stats['variables']:,} variables")


def test_infeasible_names_the_conflict_and_saves_nothing(cli):
    done = cli("solve", "impossible.csv", "-o", "out.csv")
    assert (done.status, Path("out.csv").exists()) == (3, False)
    assert facts(done.out)["conflict"].endswith(": A, B")
    assert "out.csv was not written" in done.err


def test_no_schedule_is_status_4(cli, monkeypatch):
    stats = {"stop_reason": "time-limit", "phase_seconds": {}}
    monkeypatch.setattr(
        "smsp._solve.solve", lambda jobs, **_: smsp.Result("x", "unknown", "makespan", stats=stats, instance=jobs)
    )
    done = cli("solve", "jobs.csv")
    assert (done.status, "time limit" in facts(done.out)["stopped"]) == (4, True)


def test_start_reports_the_saving(cli):
    Path("order.txt").write_text("J2\nJ1\nJ4\nJ3\n")
    assert re.fullmatch(r"20 \(29.85%\) .* 67", facts(cli("solve", "jobs.csv", "--start", "order.txt").out)["saving"])


def test_reading_flags_reach_the_reader(cli):
    Path("own.csv").write_text("job;Slog;Clout\nA;1,5;1\nA;2;4\n")
    columns = "--column", "processing_time=Slog", "--column", "weight=Clout"
    done = cli("solve", "own.csv", *columns, "--decimal", "comma", "--number-duplicates", "--json")
    assert done.records[0]["objective"] == 2


def test_a_saved_schedule_passes_check(cli):
    assert cli("solve", "jobs.csv", "-o", "out.csv", "--plot", "out.svg").status == 0
    assert "<svg" in Path("out.svg").read_text()
    done = cli("check", "jobs.csv", "out.csv", "--json")
    assert (done.status, done.records[0]["objective"]) == (0, 47)


def test_check_names_each_violation(cli):
    Path("plan.csv").write_text("job,start\nJ1,0\nJ2,1\nJ3,7\n")
    done = cli("check", "jobs.csv", "plan.csv")
    assert done.status == 1
    assert "J4 is not scheduled" in done.out
    assert "J1 starts at 0, before its release" in done.out


def test_generate_prints_what_it_saves(cli):
    words = "generate", "--jobs", "7", "--pmax", "9", "--spread", "0.8", "--seed", "4"
    assert cli(*words, "-o", "seven.csv") == (0, "", "")
    assert cli(*words).out == Path("seven.csv").read_text()
    assert smsp.read("seven.csv") == smsp.generate(7, 9, 0.8, 4)


def test_export(cli):
    done = cli("export", "jobs.csv", "-o", "model.lp", "--no-fixing", "--json")
    assert (done.status, done.records[0]["stats"]["variables"]) == (0, 76)
    assert "minimize" in Path("model.lp").read_text().lower()


@pytest.mark.parametrize(
    ("words", "cause"),
    [("-o out.doc", ".xlsx"), ("-o nowhere/out.csv", "does not exist"), ("--plot out.csv", ".png")],
)
def test_outputs_are_checked_before_the_solve(cli, monkeypatch, words, cause):
    replace_solve(monkeypatch, AssertionError("solved"))
    assert cli("solve", "jobs.csv", *words.split()).is_refusal(cause)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    "words",
    [
        "solve jobs.csv -o alias.csv",
        "solve impossible.csv --start jobs.csv -o alias.csv",
        "solve impossible.csv jobs.csv -o alias.csv",
        "solve jobs.csv --plot alias.png",
        "export jobs.csv -o alias.lp",
    ],
)
def test_an_input_is_never_overwritten(cli, link, words):
    link("jobs.csv", words.split()[-1])
    assert cli(*words.split()).is_refusal("overwrite the input jobs.csv")


def test_the_result_is_printed_and_drawn_when_saving_fails(cli, monkeypatch):
    def fail(*_):
        raise InputError("the disk is full")

    monkeypatch.setattr("smsp._cli.single.write", fail)
    done = cli("solve", "jobs.csv", "-o", "out.csv", "--plot", "out.svg", "--json")
    assert (done.status, done.records[0]["objective"], Path("out.svg").exists()) == (2, 47, True)
    assert "the disk is full" in done.err


@pytest.mark.parametrize(("error", "cause"), [(MemoryError(), "out of memory"), (KeyError("a\nb"), "KeyError")])
def test_any_failure_is_one_line(cli, monkeypatch, error, cause):
    replace_solve(monkeypatch, error)
    assert cli("solve", "jobs.csv").is_refusal(cause)


def test_names_stay_text(cli):
    names = ["[red]x", "a\x1b[2Jb", "c\u202ed\x9b"]
    Path("odd.json").write_text(json.dumps([{"job": name, "processing_time": 1, "\x1b[1m": 0} for name in names]))
    done = cli("solve", "odd.json")
    assert all(line.isprintable() for line in (done.out + done.err).split("\n"))
    assert all(name in done.out for name in ("[red]x", r"a\x1b[2Jb", r"c\u202ed\x9b"))
    assert {slot["job"] for slot in cli("solve", "odd.json", "--json").records[0]["schedule"]} == set(names)


def test_only_a_terminal_gets_a_shortened_schedule(cli, monkeypatch):
    smsp.write(smsp.generate(300, 5, spread=0), "many.csv")
    assert len(cli("solve", "many.csv", "--method", "heuristic").out.splitlines()) > 300
    monkeypatch.setattr("smsp._cli.listing.is_terminal", lambda _: True)
    shown = cli("solve", "many.csv", "--method", "heuristic").out
    assert (len(shown.splitlines()) < 50, "276 more jobs" in shown) == (True, True)


def facts_of(gap, **stats):
    result = smsp.solve(smsp.generate(5, 5))
    result = replace(result, status="feasible", gap=gap, runtime=10.0, stats={**result.stats, **stats})
    return "\n".join(layout.facts(summary(result, technical=False)))


@pytest.mark.parametrize(
    ("reason", "second", "ending"),
    [
        ("time-limit", 8, "after 8.000 s, so more time may well improve it"),
        ("interrupted", 2, "after 2.000 s, and not in the rest of the time"),
        ("heuristic", 8, "after 8.000 s\n"),
    ],
)
def test_a_wide_gap_is_explained(reason, second, ending):
    shown = facts_of(0.4, stop_reason=reason, last_improved=second)
    assert "what has been proven, not what is lost" in shown
    assert ending in shown
    assert "improved" not in facts_of(0.01, stop_reason=reason, last_improved=second)


def test_only_an_unproven_schedule_says_when_it_last_improved():
    unproven = smsp.solve(smsp.generate(300, 20), method="heuristic")
    assert 0 < unproven.stats["last_improved"] <= unproven.runtime
    assert "last_improved" not in smsp.solve(smsp.generate(5, 5)).stats
