import inspect
import json
import os
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest

from gpuaco import __version__, read
from gpuaco.cli import app
from gpuaco.cli.options import ProblemOptions
from gpuaco.formats import load
from gpuaco.formats.working_day import with_working_day
from gpuaco.model.adjust import adjust

ROOT = Path(__file__).resolve().parents[2]


def python(*arguments, **streams):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"} | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *arguments], env=environment, text=True, check=False, **streams)


def test_version_and_help(gpuaco):
    assert gpuaco("--version").out == f"gpuaco {__version__}\n"
    shown = gpuaco("--help")
    assert shown.status == 0
    assert all(command in shown.out for command in app.COMMANDS)


def test_every_option_of_the_readers_is_on_the_command_line():
    taken = {
        name for reader in (load, adjust, with_working_day) for name in inspect.signature(reader).parameters
    }
    assert {field.name for field in fields(ProblemOptions)} == taken - {
        "path",
        "name",
        "problem",
        "adjustments",
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fly", "No such command"),
        ("check problem.json", "PLAN"),
        ("check absent.json best.sol", "absent.json: no such file"),
        ("check problem.json problem.json", "not a plan"),
        ("check problem.json best.sol --rounding up", "rounding"),
        ("check problem.json best.sol --capacity lots", "--capacity"),
        ("check problem.json best.sol --capacity nan", "--capacity"),
        ("check problem.json best.sol --column Kg", "HEADING=MEANING"),
        ("simulate problem.json best.sol --samples 1", "samples"),
        ("convert problem.json --output ./problem.json", "would overwrite the input"),
        ("convert problem.json --output problem.vrp", "must end in .json"),
        ("generate --customers 5 --count 2 --out one.json", "must name a folder"),
        ("generate --customers 5 --count 2 --out best.sol", "cannot be made a folder"),
    ],
)
def test_bad_input_or_usage_exits_2_with_a_message(gpuaco, line, message):
    result = gpuaco(line)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_check_prices_a_plan_and_shows_the_rounding(gpuaco):
    result = gpuaco("check problem.json best.sol --fixed-cost 7 --rounding dimacs")
    assert result.status == 0
    assert "Cost 44.00 (vehicles 14.00, distance 30.00)" in result.words
    assert "Rounding dimacs" in result.words


def test_check_lists_violations_and_exits_3(gpuaco):
    Path("bad.sol").write_text("Route #1: 2 1\n")
    result = gpuaco("check problem.json bad.sol --json")
    report = json.loads(result.out)
    assert (result.status, report["cost"], report["feasible"]) == (3, 20, False)
    assert {violation["kind"] for violation in report["violations"]} == {"window", "capacity"}
    assert "carries 12" in gpuaco("check problem.json bad.sol").out


def test_problem_options_change_the_problem(gpuaco):
    Path("late.sol").write_text("Route #1: 2 1\n")
    result = gpuaco("check problem.json late.sol --json --capacity 12 --soft-windows --late-cost 2")
    assert (result.status, json.loads(result.out)["cost"]) == (0, 20 + 2 * (15 - 8))


def test_simulate_agrees_with_the_closed_form(gpuaco):
    line = "simulate problem.json best.sol --soft-windows --travel-variance 2 --early serve --samples 4000"
    cost = json.loads(gpuaco(f"{line} --json").out)["cost"]
    assert cost["closed_form"] > 30
    assert cost["mean"] == pytest.approx(cost["closed_form"], abs=4 * cost["error"])
    assert "Closed form a 1" in gpuaco(line).words
    assert "no time is uncertain" in gpuaco("simulate problem.json best.sol").err


def test_generate_writes_a_file_or_a_folder(gpuaco):
    assert gpuaco("generate --customers 5 --seed 4 --out one.json").status == 0
    assert gpuaco("generate --customers 5 --seed 3 --count 2 --out many/new").status == 0
    first, second = (path.read_text() for path in sorted(Path("many/new").iterdir()))
    assert first != second == Path("one.json").read_text()
    assert len(read("one.json").customers) == 5


def test_convert_loses_nothing(gpuaco):
    source = ROOT / "examples" / "full_model.json"
    Path("source.json").write_bytes(source.read_bytes())
    assert gpuaco("convert source.json --output copy.json").status == 0
    assert read("copy.json").to_dict() == read(source).to_dict()


def test_ids_cannot_control_the_terminal(gpuaco):
    Path("problem.json").write_text(Path("problem.json").read_text().replace('"van"', '"[red]\\u001b[2J"'))
    result = gpuaco("check problem.json best.sol --vehicles 1")
    assert "[red]\\x1b[2J" in result.out
    assert "\x1b" not in result.out


@pytest.mark.parametrize(
    ("fault", "status"), [(ZeroDivisionError, 1), (MemoryError, 1), (KeyboardInterrupt, 130)]
)
def test_nothing_ends_in_a_traceback(gpuaco, monkeypatch, fault, status):
    def fail(*arguments):
        raise fault

    monkeypatch.delenv("GPUACO_DEBUG", raising=False)
    monkeypatch.setattr(import_module("gpuaco.model.evaluate"), "evaluate", fail)
    assert gpuaco("check problem.json best.sol").status == status


def test_a_closed_pipe_is_no_error(gpuaco):
    reader, writer = os.pipe()
    os.close(reader)
    result = python(
        "-m", "gpuaco", "check", "problem.json", "best.sol", stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, "")


def test_check_imports_nothing_heavy(gpuaco):
    script = (
        "import sys, gpuaco.cli; gpuaco.cli.main(['check', 'problem.json', 'best.sol']); print(*sys.modules)"
    )
    modules = set(python("-c", script, capture_output=True).stdout.split())
    assert "gpuaco.model.evaluate" in modules
    assert not modules & {"numba", "scipy", "rich", "openpyxl", "matplotlib"}
