"""What needs a real process: streams, encodings and Ctrl-C."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

import smsp


def test_standard_input_and_an_ascii_terminal(launch):
    process = launch.smsp("solve", "-", stdin=subprocess.PIPE, env={"PYTHONIOENCODING": "ascii"})
    done = launch.finish(process, "job,processing_time\nPeça 仕,2\n".encode())
    assert (done.status, r"Pe\xe7a \u4ed5" in done.out) == (0, True)


def test_redirected_standard_input_is_not_overwritten(launch):
    with open("jobs.csv") as jobs:
        assert launch.finish(launch.smsp("solve", "-", "-o", "jobs.csv", stdin=jobs)).is_refusal("overwrite")


def test_a_closed_pipe_is_quiet_and_the_schedule_is_saved(launch):
    reader, writer = os.pipe()
    os.close(reader)
    done = launch.finish(launch.smsp("solve", "jobs.csv", "-o", "out.csv", stdout=writer))
    os.close(writer)
    assert (done.status, "rror" in done.err) == (141, False)
    assert smsp.check("jobs.csv", "out.csv").objective == 47


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_behind_standard_output(launch):
    with open("/dev/full", "w") as full:
        assert launch.finish(launch.smsp("solve", "jobs.csv", stdout=full)).is_refusal("standard output")


@pytest.mark.parametrize(("request_to_stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_prints_and_saves_the_best_so_far(launch, endless, request_to_stop, status):
    process = launch.smsp("solve", "hard.csv", *endless, "--json", "-o", "out.csv")
    launch.wait_for(lambda: launch.solvers(process))
    os.killpg(process.pid, request_to_stop)
    done = launch.finish(process)
    [record] = done.records
    assert (done.status, record["status"], record["stats"]["stop_reason"]) == (status, "feasible", "interrupted")
    assert smsp.check("hard.csv", "out.csv").objective == record["objective"]


def test_ctrl_c_while_reading(launch):
    os.mkfifo("slow.csv")
    process = launch.smsp("solve", "slow.csv")
    with open("slow.csv", "w"):
        process.send_signal(signal.SIGINT)
    assert launch.finish(process) == (130, "", "smsp: interrupted\n")


def test_ctrl_c_while_numpy_loads(launch):
    script = """
import signal, sys
from smsp._cli import main
sys.addaudithook(lambda event, names: event == "import" and names[0] == "numpy" and signal.raise_signal(signal.SIGINT))
sys.exit(main(["solve", "jobs.csv"]))
"""
    assert launch.finish(launch.python("-c", script)) == (130, "", "")


def test_ctrl_c_while_saving_loses_nothing(cli, monkeypatch):
    write = smsp.write

    def interrupted_write(*arguments):
        signal.raise_signal(signal.SIGINT)
        write(*arguments)

    monkeypatch.setattr("smsp._cli.single.write", interrupted_write)
    done = cli("solve", "jobs.csv", "-o", "out.csv", "--json")
    assert (done.status, done.records[0]["objective"], Path("out.csv").exists()) == (130, 47, True)


@pytest.mark.parametrize("ctrl_c", [signal.default_int_handler, signal.SIG_IGN], ids=["terminal", "background"])
def test_sigterm_twice_while_saving_loses_nothing(cli, monkeypatch, ctrl_c):
    monkeypatch.setattr("os.fsync", lambda _: [signal.raise_signal(signal.SIGTERM) for _ in range(2)])
    before = signal.signal(signal.SIGINT, ctrl_c)
    try:
        done = cli("solve", "jobs.csv", "-o", "out.csv", "--json")
    finally:
        signal.signal(signal.SIGINT, before)
    assert (done.status, done.records[0]["objective"], Path("out.csv").exists()) == (143, 47, True)
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_sigterm_leaves_no_scratch_files(cli, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: signal.raise_signal(signal.SIGTERM))
    assert cli("generate", "--jobs", "3", "--pmax", "3", "-o", "out.csv") == (143, "", "smsp: terminated\n")
    assert sorted(os.listdir()) == ["impossible.csv", "jobs.csv"]
