import shlex
from dataclasses import fields

import pytest

import smsp
from smsp import _flags as flags
from smsp._cli.parser import parse
from smsp._model.options import Options
from smsp._reading import ReadKeywords

COMMANDS = ("solve", "bound", "generate", "export", "check")


def test_every_keyword_has_a_flag():
    assert set(flags.SEARCH) == {option.name for option in fields(Options)} - {"progress", "horizon"}
    assert set(flags.READING | flags.REPLANNING | flags.SETTINGS) == set(ReadKeywords.__annotations__)


def test_version(cli):
    assert cli("--version") == (0, f"smsp {smsp.__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_in_the_help_parse(cli, command):
    examples = cli(command, "--help").out.partition("examples:\n")[2].splitlines()
    assert {parse(shlex.split(example.partition("|")[0])[1:]).command for example in examples} == {command}


def test_help_loads_no_numpy(launch):
    script = "import sys; from smsp._cli import main; main(['solve', '--help']); sys.exit('numpy' in sys.modules)"
    done = launch.finish(launch.python("-c", script))
    assert (done.status, "examples:" in done.out) == (0, True)


def test_files_may_follow_options():
    assert parse(["solve", "a.csv", "--json", "b.csv", "-"]).files == ["a.csv", "b.csv", "-"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give a command"),
        ("jobs.csv", "invalid choice"),
        ("--json solve jobs.csv", "the command comes before --json"),
        ("solve", "FILE"),
        ("solve jobs.csv --timelimit 5", "did you mean --time-limit?"),
        ("solve jobs.csv --time-limit soon", "'soon' is not a number"),
        ("solve jobs.csv --time-limit nan", "--time-limit must be"),
        ("solve jobs.csv --time-limit -1", "--time-limit must be"),
        ("solve jobs.csv --seed 1.5", "not a whole number"),
        ("solve jobs.csv --lp", "--lp does not apply to solve"),
        ("solve jobs.csv --method dp --solver cbc", "--solver does not apply"),
        ("solve jobs.csv --objective makespan --iterations 3", "--iterations does not apply"),
        ("solve jobs.csv --column Hours", "FIELD=HEADER"),
        ("solve jobs.csv --column weight=a --column weight=b", "two columns for weight"),
        ("bound jobs.csv --method=auto", "--method does not apply to bound"),
        ("export jobs.csv", "-o"),
        ("export jobs.csv -o m.lp --solver cbc", "--solver does not apply to export"),
        ("check jobs.csv a.csv b.csv", "unexpected argument 'b.csv'"),
        ("check - -", "only once"),
        ("generate --jobs 0 --pmax 3", "--jobs must be"),
        ("solve missing.csv", "missing.csv"),
    ],
)
def test_bad_usage_is_one_line(cli, words, cause):
    assert cli(*words.split()).is_refusal(cause)
