"""Two ways to run the command line: in this process, and as a process of its own."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

import smsp
from smsp._cli import main

JOBS = "job,processing_time,release_date,weight\nJ1,1,1,4\nJ2,6,0,8\nJ3,10,7,1\nJ4,1,2,5\n"
IMPOSSIBLE = "job,processing_time,deadline\nA,3,4\nB,3,4\nC,1,100\n"
PATIENCE = 60


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]

    def is_refusal(self, cause):
        """Status 2, no output, and one line of error that names the cause."""
        errors = [line for line in self.err.splitlines() if "Columns used" not in line]
        assert (self.status, self.out, len(errors)) == (2, "", 1), self
        return errors[0].startswith("smsp: error: ") and cause in errors[0]


class Launcher:
    """Starts processes, each in a session of its own as a terminal's job would be."""

    def __init__(self):
        self.started = []

    def python(self, *words, env=(), **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        paths = [str(Path(smsp.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
        env = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths)), **dict(env)}
        process = subprocess.Popen([sys.executable, "-P", *words], env=env, start_new_session=True, **streams)
        self.started.append(process)
        return process

    def smsp(self, *words, **settings):
        return self.python("-m", "smsp", *words, **settings)

    def finish(self, process, stdin=None):
        out, err = process.communicate(stdin, timeout=PATIENCE)
        return Outcome(process.returncode, (out or b"").decode(), (err or b"").decode())

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.02)
        return found

    def solvers(self, process):
        """The MIP solver's processes below this one. While one lives, a solve has a schedule and no proof."""
        found = []
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if "_milp" in " ".join(child.cmdline()):
                    found.append(child)
        return found


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text(JOBS)
    Path("impossible.csv").write_text(IMPOSSIBLE)
    return tmp_path


@pytest.fixture
def cli(capfd):
    def run(*words):
        return Outcome(main(words), *capfd.readouterr())

    return run


@pytest.fixture
def launch():
    launcher = Launcher()
    yield launcher
    for process in launcher.started:
        with process:
            process.kill()


@pytest.fixture
def endless():
    """Writes hard.csv, and returns options under which it takes far longer than any test waits."""
    smsp.write(smsp.generate(60, 20, seed=1), "hard.csv")
    return "--method", "mip", "--no-fixing", "--formulation", "disjunctive", "--time-limit", "600"
