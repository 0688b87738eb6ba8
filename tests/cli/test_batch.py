import csv
import json
import os
import pty
import shutil
import signal
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

FAST = "--method", "heuristic"


@pytest.fixture
def week():
    os.mkdir("week")
    names = [f"week/day{day}.csv" for day in (1, 2, 10)]
    for name in names:
        shutil.copy("jobs.csv", name)
    Path("week/README.md").write_text("Orders of the week")
    return names


def saved(path):
    lines = Path(path).read_text().splitlines()
    rows = csv.DictReader(lines) if path.endswith(".csv") else map(json.loads, lines)
    return [(row["instance"], row["status"]) for row in rows]


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_one_worker_keeps_the_order_and_a_bad_file_costs_only_itself(cli, week):
    done = cli("solve", "jobs.csv", "missing.csv", "week", "jobs.csv", "--json")
    assert [record["instance"] for record in done.records] == ["jobs.csv", "missing.csv", *week, "jobs.csv (2)"]
    assert [record["objective"] for record in done.records] == [47, None, 47, 47, 47, 47]
    assert (done.status, done.records[1]["status"]) == (2, "error")
    assert "missing.csv" in done.records[1]["message"]
    assert ("README.md" in done.err, done.err.count("Columns used")) == (True, 1)


def test_the_file_of_downtime_is_neither_solved_nor_overwritten(cli, week):
    Path("week/holidays.csv").write_text("start,end\n100,101\n")
    downtime = "--downtime", "week/holidays.csv"
    assert [record["instance"] for record in cli("solve", "week", *downtime, *FAST, "--json").records] == week
    for files in ("week", "jobs.csv"):
        assert cli("solve", files, *downtime, "-o", "week/holidays.csv").is_refusal("overwrite")


def test_the_table_is_in_input_order(cli, week):
    done = cli("bound", "week", "impossible.csv", "--workers", "2")
    lines = done.out.splitlines()
    assert [line.split()[0] for line in lines[1:-2]] == [*week, "impossible.csv"]
    assert (done.status, lines[-1].startswith("4 instances")) == (3, True)
    assert lines[-1].endswith("1 infeasible (1 with warnings)")


def test_a_file_of_several_instances(cli):
    Path("two.json").write_text(json.dumps([{"jobs": [{"p": 3}, {"p": size}]} for size in (1, 2)]))
    assert [record["objective"] for record in cli("solve", "two.json", "--json").records] == [1, 2]
    assert cli("solve", "two.json", "--select", "2", "--json").records[0]["objective"] == 2


@pytest.mark.parametrize("results", ["week/results.csv", "results.jsonl"])
def test_resume_skips_what_is_held_and_retries_the_rest(cli, week, results):
    Path(week[0]).write_text("nonsense")
    assert cli("solve", "week", "-o", results).status == 2
    before = Path(results).read_bytes()
    assert cli("solve", week[0], week[1], "-o", results).is_refusal("--resume")
    assert Path(results).read_bytes() == before

    shutil.copy("jobs.csv", week[0])
    Path(results).write_bytes(before[:-30])
    done = cli("solve", "week", "-o", results, "--resume", "--json")
    assert (done.status, [record["instance"] for record in done.records]) == (0, [week[0], week[2]])
    assert sorted(saved(results)) == [(name, "optimal") for name in sorted(week)]
    assert "3 optimal (3 already" in cli("solve", os.path.abspath("week"), "-o", results, "--resume").out
    assert len(cli("solve", "week", "-o", results, "--resume", "--objective", "makespan", "--json").records) == 3


@pytest.mark.parametrize("results", ["results.csv", "results.jsonl"])
def test_resume_solves_again_what_has_changed(cli, week, results):
    def solved(*words):
        return [record["instance"] for record in cli(*words, "week", "-o", results, "--resume", "--json").records]

    assert solved("bound") == solved("solve") == week
    assert solved("solve", "--gap", "0", "--threads", "1", "--objective", "weighted-start") == []
    Path(week[1]).write_text(Path(week[1]).read_text().replace("J3,10", "J3,11"))
    assert solved("solve") == [week[1]]
    assert solved("solve", "--column", "weight=") == week
    assert "3 out of date" in cli("solve", "week", "--column", "weight=", "--seed", "1", "-o", results, "--resume").out
    assert saved(results) == [(name, "optimal") for name in week]


@pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
def test_results_without_fingerprints_resume(cli, week, suffix):
    """The file holds a solve of the first day and a bound of the second."""
    results = shutil.copy(Path(__file__).with_name(f"results_version_1{suffix}"), f"results{suffix}")
    done = cli("solve", "week", "-o", results, "--resume", "--json")
    assert ([record["instance"] for record in done.records], "without a fingerprint" in done.err) == (week[1:], True)
    assert saved(results) == [(name, "optimal") for name in week]
    assert "(3 already" in cli("solve", "week", "-o", results, "--resume").out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o out.xlsx", ".jsonl"),
        ("-o out.json", ".jsonl"),
        ("--plot out.png", "--plot does not apply to a batch"),
        ("--now 3", "--now needs the plan"),
        ("--resume", "needs the results file"),
        ("--resume -o impossible.csv", "not the results file"),
        ("--workers 0", "1 or more"),
        ("--gap 5", "--gap must be"),
        ("--unit eons", "unknown --unit"),
        ("--workers 2 --scheduler unused", "--workers does not apply"),
    ],
)
def test_refusals_come_before_any_work(cli, words, cause):
    assert cli("solve", "jobs.csv", "impossible.csv", *words.split()).is_refusal(cause)


def test_a_terminal_gets_a_progress_bar(launch, week):
    screen, terminal = pty.openpty()
    done = launch.finish(launch.smsp("solve", "week", *FAST, "--json", stderr=terminal))
    shown = os.read(screen, 65536).decode()
    os.close(screen)
    os.close(terminal)
    assert (len(done.records), "3/3" in shown) == (3, True)


def test_a_killed_worker_costs_only_its_instance(launch, endless):
    process = launch.smsp("solve", "hard.csv", "jobs.csv", *endless, "--json")
    launch.wait_for(lambda: launch.solvers(process))[0].parent().kill()
    done = launch.finish(process)
    assert (done.status, [record["status"] for record in done.records]) == (2, ["error", "optimal"])
    assert "killed" in done.records[0]["message"]


def test_workers_end_with_their_parent(launch, endless):
    process = launch.smsp("solve", "hard.csv", "hard.csv", *endless, "--workers", "2")
    launch.wait_for(lambda: len(launch.solvers(process)) == 2)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    assert launch.wait_for(lambda: not any(map(is_running, family)))


def signal_everyone(pid, number):
    """As a cluster's scheduler does."""
    for process in (*psutil.Process(pid).children(recursive=True), psutil.Process(pid)):
        process.send_signal(number)


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.kill, signal.SIGINT, 130), (os.killpg, signal.SIGINT, 130), (signal_everyone, signal.SIGTERM, 143)],
)
def test_a_signal_keeps_finished_results_and_the_best_so_far(cli, launch, endless, send, number, status):
    files = "jobs.csv", "hard.csv", "impossible.csv"
    process = launch.smsp("solve", *files, *endless, "-o", "results.jsonl")
    launch.wait_for(lambda: Path("results.jsonl").exists() and saved("results.jsonl") and launch.solvers(process))
    send(process.pid, number)
    done = launch.finish(process)
    assert (done.status, "Traceback" in done.err, "1 not solved" in done.out) == (status, False, True)
    assert saved("results.jsonl") == [("jobs.csv", "optimal"), ("hard.csv", "feasible")]

    # The same instance and options would run as long again.
    shutil.copy("jobs.csv", "hard.csv")
    resumed = cli("solve", *files, *endless, "-o", "results.jsonl", "--resume", "--json")
    assert [record["instance"] for record in resumed.records] == ["hard.csv", "impossible.csv"]
    assert tuple(name for name, _ in saved("results.jsonl")) == files


def test_a_worker_that_gets_ctrl_c_itself_goes_on(launch):
    """Windows has no signal masks, so there every worker gets the console's Ctrl-C."""
    script = """
import multiprocessing, signal, smsp, smsp._solve
multiprocessing.set_start_method("fork")
signal.pthread_sigmask = lambda *_: set()
solve = smsp._solve.solve
smsp._solve.solve = lambda instance, **options: signal.raise_signal(signal.SIGINT) or solve(instance, **options)
print(smsp.solve_many("jobs.csv", workers=1)[0].status)
"""
    assert launch.finish(launch.python("-c", script)) == (0, "optimal\n", "")
