import json
import os
import signal
import sys
from pathlib import Path

import pytest

from gpuaco import algorithms, report
from gpuaco.cli import progress
from gpuaco.model.errors import BackendError, InputError
from gpuaco.model.plan import Progress

SOLVE = "solve problem.json --iterations 2 --backend cpu"


def test_summary_shows_routes_rounding_and_back_end(gpuaco):
    result = gpuaco(f"{SOLVE} --output plan.json --output plan.csv")
    assert result.status == 0
    for part in (
        ": complete",
        "Cost 30.00",
        "6/10 20.00 b",
        "Rounding exact",
        "Back end cpu",
        "Wrote plan.csv",
    ):
        assert part in result.words
    assert gpuaco("check problem.json plan.json").status == 0


def test_quiet_leaves_standard_error_empty(gpuaco):
    assert gpuaco(f"{SOLVE} --quiet").err == ""


def test_json_is_alone_on_standard_output(gpuaco):
    result = gpuaco(f"{SOLVE} --json --seed 5 --initial best.sol")
    plan = json.loads(result.out)
    assert (plan["cost"], plan["run"]["seed"]) == (30, 5)
    assert "Rounding" in result.err


def test_a_partial_plan_exits_3_and_gives_the_reason(gpuaco):
    result = gpuaco(f"{SOLVE} --vehicles 1 --output plan.json")
    [missed] = json.loads(Path("plan.json").read_text())["unserved"]
    assert result.status == 3
    assert missed["reason"] in result.out


def test_summary_says_how_columns_were_read(gpuaco):
    Path("orders.csv").write_text("order,lat,lng,Heft,Colour\nA,52.3,4.8,5,red\nB,52.4,4.9,5,blue\n")
    result = gpuaco("solve orders.csv --iterations 2 --depot 52.37,4.90 --capacity 8 --column Heft=demand")
    assert result.status == 0
    assert all(part in result.words for part in ("Vehicles 2", "Heft", "Colour"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--output problem.json", "would overwrite the input"),
        ("--output link.json", "would overwrite the input"),
        ("--output nowhere/plan.json", "there is no folder"),
        ("--output plan.doc", "extension"),
        ("--output plan.geojson", "lat and lon"),
        ("--initial absent.sol", "no such file"),
        ("--set ants", "KEY=VALUE"),
    ],
)
def test_mistakes_are_reported_before_the_search(gpuaco, monkeypatch, options, message):
    monkeypatch.setattr(algorithms, "solve", lambda *_, **__: pytest.fail("the search started"))
    os.link("problem.json", "link.json")
    result = gpuaco(f"{SOLVE} {options}")
    assert result.status == 2
    assert message in result.err


@pytest.mark.parametrize(
    "options",
    [
        "--algorithm magic",
        "--set magic=1",
        "--backend tpu",
        "--time-limit -1",
        "--time-limit nan",
        "--threads 0",
    ],
)
def test_bad_search_options_exit_2(gpuaco, options):
    assert gpuaco(f"{SOLVE} {options}").status == 2


def test_a_back_end_that_cannot_run_exits_1(gpuaco, monkeypatch):
    def refuse(*_, **__):
        raise BackendError("no driver")

    monkeypatch.setattr(algorithms, "solve", refuse)
    result = gpuaco(SOLVE)
    assert (result.status, result.err) == (1, "error: no driver\n")


def test_ctrl_c_writes_the_best_plan_and_exits_130(gpuaco, monkeypatch):
    presses = [signal.SIGINT]
    monkeypatch.setattr(
        progress._PlainLines, "__call__", lambda *_: presses and signal.raise_signal(presses.pop())
    )
    result = gpuaco("solve problem.json --time-limit 60 --output plan.json")
    plan = json.loads(Path("plan.json").read_text())
    assert (result.status, plan["status"], plan["run"]["stopped"]) == (130, "complete", "interrupted")


def test_ctrl_c_while_writing_lets_the_files_finish(gpuaco, monkeypatch):
    write = report.write
    monkeypatch.setattr(report, "write", lambda *given: (signal.raise_signal(signal.SIGINT), write(*given)))
    assert gpuaco(f"{SOLVE} --output plan.json").status == 130
    assert Path("plan.json").exists()


def test_one_failed_output_does_not_cost_the_others(gpuaco, monkeypatch):
    def write(plan, path, *rest, real=report.write):
        if path.suffix == ".csv":
            raise InputError("plan.csv: cannot be written: No space left on device")
        real(plan, path, *rest)

    monkeypatch.setattr(report, "write", write)
    result = gpuaco(f"{SOLVE} --output plan.csv --output plan.json")
    assert result.status == 1
    assert "No space left" in result.err
    assert Path("plan.json").exists()


def test_plain_progress_thins_out(capsys):
    with progress.watch(100, None) as show:
        for tenth in range(1000):
            show(Progress(tenth, tenth / 10, 30, 2, 0))
    lines = capsys.readouterr().err.splitlines()
    assert [float(line.split()[0]) for line in lines] == [1, 2, 4, 8, 16, 32, 62, 92]


def test_progress_on_a_terminal_is_one_live_line(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress.watch(2, None) as show:
        show(Progress(1, 0.5, 30, 2, 1))
    shown = capsys.readouterr().err
    assert "cost 30.00, 2 vehicles, 1 unserved" in shown
    assert shown.endswith("\x1b[2K")  # the line is erased at the end


PLACES = "id,lat,lon,demand\nA,52.38,4.91,6\nB,52.35,4.88,6\n"


def test_hours_in_bare_numbers_are_refused_for_places_on_the_globe(gpuaco):
    Path("places.csv").write_text(PLACES)
    result = gpuaco("solve places.csv --depot 52.37,4.9 --capacity 20 --hours 8-17")
    assert result.status == 2 and "write times like 12:00" in result.err


def test_a_reload_that_takes_no_time_is_still_allowed(gpuaco):
    Path("places.csv").write_text(PLACES)
    Path("fleet.csv").write_text("id,count,capacity,reload time\nvan,1,6,0\n")
    result = gpuaco("solve places.csv --depot 52.37,4.9 --fleet fleet.csv --iterations 2 --json")
    assert len(json.loads(result.out)["routes"][0]["reloads"]) == 1


def test_no_as_the_name_of_a_group_draws_a_warning(gpuaco):
    Path("places.csv").write_text("id,lat,lon,one of\nA,52.38,4.91,no\nB,52.35,4.88,no\n")
    assert "taken as the name of a group" in gpuaco("solve places.csv --depot 52.37,4.9 --iterations 0").err
