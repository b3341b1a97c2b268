import json
from pathlib import Path

import pytest

from gpuaco.cli import compare_progress, terminal

BRIEFLY = "compare problem.json --algorithms aco,its --seeds 2 --iterations 2"


def test_it_prints_a_table_and_a_line_of_progress_for_each_run(gpuaco):
    ran = gpuaco(f"{BRIEFLY} --seed 7 --output runs.csv")
    assert ran.status == 0
    assert "Algorithm Runs Best Mean SD Worst Vehicles Distance Seconds aco 2 30.00 30.00 0.00" in ran.words
    assert "4 of 4  its, seed 8: cost 30.00, 2 vehicles" in ran.err
    assert ran.err.count("Running on") == 1
    assert len(Path("runs.csv").read_text().splitlines()) == 3


def test_on_a_terminal_progress_is_a_bar(gpuaco, monkeypatch):
    monkeypatch.setattr(terminal, "is_terminal", lambda _: True)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    shown = gpuaco(BRIEFLY).err
    assert "━" in shown and "4 of 4" in shown


def test_values_gather_over_commas_and_repeated_options(gpuaco):
    ran = gpuaco(f"{BRIEFLY} --set beta=1,2 --set beta=3 --set its.least-tenure=5 --json --quiet")
    rows = json.loads(ran.out)["rows"]
    assert [row["params"] for row in rows] == [{"beta": 1}, {"beta": 2}, {"beta": 3}, {"least_tenure": 5}]
    assert "1 of 8" not in ran.err


def test_a_partial_plan_exits_with_3(gpuaco):
    ran = gpuaco(f"{BRIEFLY} --vehicles 1")
    assert ran.status == 3
    assert "every run left out at least 1 customer" in ran.out


def test_ctrl_c_writes_the_finished_runs(gpuaco, monkeypatch):
    def press(_, step):
        if step.number == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(compare_progress._PlainLines, "__call__", press)
    ran = gpuaco(f"{BRIEFLY} --output runs.json")
    assert ran.status == 130
    assert "stopped by Ctrl-C after 2 runs" in ran.out
    assert json.loads(Path("runs.json").read_text())["interrupted"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--set beta", "--set takes KEY=VALUE"),
        ("--set beta=1,,2", "--set takes KEY=VALUE"),
        ("--set beta=1,x", "aco's beta must be a number, not 'x'"),
        ("--algorithms ants", "there is no algorithm 'ants'"),
        ("--seeds -1", "the number of seeds must be at least 1, not -1"),
        ("--seeds 20000", "the number of seeds must be at most 10000, not 20000"),
        ("--output runs.sol", "runs.sol: the extension picks the format"),
        ("--output nowhere/runs.csv", "there is no folder"),
        ("--output problem.json", "would overwrite the input"),
    ],
)
def test_a_mistake_is_named_before_any_run(gpuaco, options, message):
    ran = gpuaco(f"{BRIEFLY} {options}")
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert "Running on" not in ran.err
