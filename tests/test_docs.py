"""Runs the examples in README.md and docs/, a page at a time and in order, in a folder that holds examples/.

A `gpuaco` line that needs a GPU, a cluster, the public data or a file of the reader's own is only parsed, and
such a Python block is only compiled. `<!-- not run -->` on the line before a block asks for the same.
"""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import gpuaco
from gpuaco import algorithms
from gpuaco.cli import app, main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BRIEFLY = {"iterations": 3, "time_limit": 5}
"""Iterations end a search first, so that its result does not depend on how busy the machine is."""

BLOCK = re.compile(r"(<!-- not run.*?-->\s*)?^```(\w*)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"(?:^|&&)[ $]*(?:\S*/)?(?:python3? -m )?gpuaco +([^|&>\n]*)", re.M)
ELSEWHERE = re.compile(r"shared/|backend[ =]+\"?cuda|--scheduler|Client\(|^bench\b")
READS = {"solve": 1, "convert": 1, "batch": 1, "replan": 2, "check": 2, "simulate": 2}
"""How many files each command names first."""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    solve = algorithms.solve

    def briefly(problem, **options):
        return solve(problem, **options | BRIEFLY)

    monkeypatch.setattr(algorithms, "solve", briefly)
    monkeypatch.setitem(vars(gpuaco), "solve", briefly)


def is_readers_own(name):
    return not name.startswith("examples/") and not list(Path().glob(name))


def parse(arguments):
    """Fails on an unknown command or option, or a value of the wrong kind."""
    commands = typer.main.get_command(app.build(arguments)).commands
    if not arguments[0].startswith("-") and "--help" not in arguments:
        commands[arguments[0]].make_context(arguments[0], arguments[1:])


def run_commands(text, runnable):
    for line in COMMAND.findall(text.replace("\\\n", " ")):
        arguments = shlex.split(line, comments=True)
        parse(arguments)
        files = arguments[1 : 1 + READS.get(arguments[0], 0)]
        if runnable and not ELSEWHERE.search(line) and not any(map(is_readers_own, files)):
            if arguments[0] == "batch":  # its workers are beyond the reach of `briefly`
                arguments += ["--iterations", str(BRIEFLY["iterations"])]
            assert main(arguments) == 0, f"gpuaco {line}"


def run_python(text, runnable, page, names):
    code = compile(text, page, "exec")
    files = re.findall(r"\bread(?:_plan)?\(\s*\"([^\"]+)\"", text)
    own = [name for name in files if is_readers_own(name) and f'write("{name}")' not in text]
    if runnable and not ELSEWHERE.search(text) and not own:
        exec(code, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_work(page, folder):
    names = {"__name__": "__main__"}
    for not_run, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            run_python(text, not not_run, page.name, names)
        elif language in ("", "sh", "bash", "shell", "console"):
            run_commands(text, not not_run)
        elif language == "json" and '"vehicle_types"' in text and not not_run:
            gpuaco.Problem.from_dict(json.loads(text))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "line",
    ["gpuaco solve mine.csv --no-such-option", ".venv/bin/gpuaco check examples/gone.json examples/gone.sol"],
)
def test_a_wrong_example_is_caught(line, folder):
    with pytest.raises(Exception, match=r"No such option|gone\.json"):
        run_commands(line, runnable=True)


def test_every_option_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    commands = typer.main.get_command(app.build([])).commands.values()
    options = {name for command in commands for parameter in command.params for name in parameter.opts}
    assert {name for name in options if name.startswith("--") and name not in manual} == set()
