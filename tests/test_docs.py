"""The examples of the README and the docs run as they are written, and print what they say they print."""

import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smsp
from smsp._model.options import OptionKeywords
from smsp._reading.options import ReadKeywords

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These are for a cluster or for the source tree, or take minutes.
NOT_EXAMPLES = re.compile(r"--scheduler|@algorithm")


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), flags=re.DOTALL | re.MULTILINE)
    return [block for block in found if not NOT_EXAMPLES.search(block)]


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    lines = [re.sub(r"^\./run (?!test)", "smsp ", line) for line in lines]
    return [line for line in lines if line.startswith("smsp ")]


@pytest.fixture
def run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def run_there(*command):
        settings = {**os.environ, "MPLBACKEND": "Agg", "PYTHONPATH": str(ROOT)}
        done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
        assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
        return done.stdout

    return run_there


def pages_with(examples):
    return pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for a POSIX shell")
@pages_with(commands)
def test_the_commands_run(page, run):
    alias = f'smsp() {{ {shlex.quote(sys.executable)} -m smsp "$@"; }}'
    printed = "".join(run("bash", "-o", "pipefail", "-c", f"{alias}; {command}") for command in commands(page))
    for shown in blocks(page, "console"):
        assert set(shown.splitlines()) <= set(printed.splitlines()), printed


@pages_with(lambda page: blocks(page, "python"))
def test_the_python_runs(page, run, tmp_path):
    program = "\n".join(blocks(page, "python"))
    (tmp_path / "example.py").write_text(program)
    printed = run(sys.executable, "example.py").splitlines()
    assert set(re.findall(r"^print\(.*\)  # (.*)$", program, flags=re.MULTILINE)) <= set(printed), printed


@pytest.mark.parametrize(("language", "files"), [("toml", ["plant.toml"]), ("csv", ["monday.csv", "breakdown.csv"])])
def test_the_week_quotes_its_files(language, files):
    for block, name in zip(blocks(ROOT / "docs" / "shop.md", language), files, strict=True):
        assert (ROOT / "examples" / "shop" / name).read_text().startswith(block)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def public_parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return [f"{'**' * (each.kind == each.VAR_KEYWORD)}{each.name}" for each in parameters if each.name[0] != "_"]


def reference():
    return (ROOT / "docs" / "api.md").read_text()


@pytest.mark.parametrize("name", [name for name in smsp.__all__ if inspect.isfunction(getattr(smsp, name))])
def test_the_reference_gives_each_function_as_it_is(name):
    assert f"`{name}({', '.join(public_parameters(getattr(smsp, name)))})`" in reference()


def test_the_reference_lists_just_the_arguments_of_an_instance():
    table = reference().split("## Instance")[1].split("\n## ")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`.*?) \|", table, flags=re.MULTILINE)))
    assert listed == public_parameters(smsp.Instance)


@pytest.mark.parametrize("name", ["Result", "Changes", "Verdict", "Slot", "Setup", "Progress"])
def test_the_reference_names_each_field(name):
    assert {name, *public_parameters(getattr(smsp, name))} <= set(
        re.findall(r"`(\w+)`", reference().replace("## Result", "`Result`"))
    )


@pytest.mark.parametrize(("keywords", "page"), [(OptionKeywords, "cli.md"), (ReadKeywords, "input.md")])
def test_each_keyword_is_documented(keywords, page):
    flags = set(re.findall(r"`--([a-z-]+)", (ROOT / "docs" / page).read_text()))
    for keyword in keywords.__annotations__:
        assert keyword.strip("_").replace("_", "-") in flags or f"| `{keyword}` |" in reference()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_named_exist(page):
    for path in re.findall(r"`(?:smsp/)?(_[a-z]+(?:/[\w.]*|\.pyx?))`", page.read_text()):
        assert (ROOT / "smsp" / path).exists(), path
