import csv
import errno
import json
import os
import shutil
import signal
from contextlib import closing
from pathlib import Path

import pytest

import gpuaco
from gpuaco.algorithms.settings import Settings
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import run
from gpuaco.batch import folder as folder_module
from gpuaco.batch.folder import ResultFolder
from gpuaco.batch.jobs import BatchOptions, Result
from gpuaco.batch.solver import JobSolver
from gpuaco.cli import main, terminal
from tests.batch.samples import alone, essence, has_ended, mixed, start, until, workers_of, write


@pytest.fixture
def batch(tmp_path, monkeypatch, capsys):
    """Runs the command with no worker processes. Gives (status, the inputs solved, output)."""
    monkeypatch.chdir(tmp_path)
    solved = []

    def here(jobs, options, stop, scheduler):
        device = CpuDevice()
        for job in jobs:
            solved.append(job.name)
            yield run(JobSolver(options).solve(job, device), device)

    monkeypatch.setattr("gpuaco.batch.run_jobs", here)

    def command(line):
        solved.clear()
        status = main(["batch", "--iterations", "0", *line.split()])
        return status, list(solved), "".join(capsys.readouterr())

    return command


def summary(folder="out"):
    with open(Path(folder) / "summary.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_each_input_gets_a_plan_and_a_row_and_failures_have_their_cause(batch):
    problems = mixed(2)
    write(Path("in"), problems)
    Path("in/README.md").write_text("notes")
    Path("in/=bad.txt").write_text("")
    shutil.copy(Path(__file__).parents[1] / "cases" / "demand-above-any-vehicle.json", "in/heavy.json")

    status, _, said = batch("in gone.txt in/p000.json --out out")

    assert status == 3
    assert sorted(os.listdir("out")) == ["heavy.json", "p000.json", "p001.json", "summary.csv"]
    assert [essence(Path(f"out/p00{k}.json")) for k in (0, 1)] == alone(problems, iterations=0)
    rows = summary()
    assert [row["status"] for row in rows] == ["failed", "partial", "complete", "complete", "failed"]
    assert "empty" in rows[0]["error"]
    assert rows[4]["error"] == "gone.txt: no such file"
    assert float(rows[2]["cost"]) == essence(Path("out/p000.json"))["cost"]
    assert "2 complete, 1 partial, 2 failed" in said
    assert "5 of 5 done, 2 failed" in said
    assert main(["check", "in/p000.json", "out/p000.json"]) == 0


def test_a_file_name_stays_text_in_the_summary(batch):
    shutil.move(write(Path("in"), mixed(1)) / "p000.json", "=1+1.json")
    odd = os.fsdecode(b"caf\xe9.json")
    shutil.copy("=1+1.json", odd)
    assert batch("*.json --out out")[0] == 0
    assert [row["input"] for row in summary()] == ["'=1+1.json", "caf\\udce9.json"]
    assert batch("*.json --out out")[:2] == (0, [])


def test_a_rerun_does_only_what_is_new_changed_or_damaged(batch):
    problems = mixed(5)
    write(Path("in"), problems[:4])
    assert batch("in --out out")[0] == 0
    before = summary()
    assert batch("in --out out --threads 3")[:2] == (0, [])
    assert summary() == before

    write(Path("in"), [problems[0], problems[4], *problems[2:]])
    Path("out/p002.json").write_text(Path("out/p002.json").read_text()[:-40])
    Path("out/.gpuaco-0123.tmp").touch()
    assert batch("in --out out")[1] == ["in/p001.json", "in/p002.json", "in/p004.json"]
    assert len(os.listdir("out")) == 6


@pytest.mark.parametrize("change", ["--seed 1", "--time-limit 9", "--set ants=3", "--rounding nearest"])
def test_other_settings_redo_everything(batch, change):
    write(Path("in"), mixed(1))
    batch("in --out out")
    assert batch(f"in --out out {change}")[1] == ["in/p000.json"]
    assert batch(f"in --out out {change}")[1] == []


def test_a_changed_matrix_file_redoes_its_problems(batch):
    write(Path("in"), [gpuaco.generate(1)])
    Path("km.csv").write_text("0,2\n2,0\n")
    assert batch("in --out out --distances km.csv")[:2] == (0, ["in/p000.json"])
    Path("km.csv").write_text("0,3\n3,0\n")
    assert batch("in --out out --distances km.csv")[1] == ["in/p000.json"]
    assert essence(Path("out/p000.json"))["distance"] == 6


def test_an_input_that_has_gone_bad_keeps_no_stale_plan(batch):
    write(Path("in"), mixed(1))
    batch("in --out out")
    Path("in/p000.json").write_text("{")
    assert batch("in --out out")[0] == 3
    assert os.listdir("out") == ["summary.csv"]


def test_inputs_with_one_stem_keep_their_own_results_from_run_to_run(batch):
    problems = mixed(4)
    for name, problem in zip("bcad", problems, strict=True):
        write(Path(name), [problem])
    Path("d/p000.json").rename("d/P000.txt")
    batch("b c --out out")
    assert batch("a --out out")[1] == ["a/p000.json"]
    assert batch("d c b a --out out")[1] == ["d/P000.txt"]
    found = {row["input"][0]: essence(Path("out", row["output"])) for row in summary()}
    assert [found[name] for name in "bcad"] == alone(problems, iterations=0)
    assert len({name.lower() for name in os.listdir("out")}) == 5


def test_moved_inputs_are_not_solved_again(batch):
    write(Path("in"), mixed(2))
    batch("in --out out")
    Path("in").rename("moved")
    assert batch("moved --out out")[:2] == (0, [])
    assert json.loads(Path("out/p000.json").read_text())["run"]["input"] == "../moved/p000.json"


@pytest.mark.parametrize("out", ["in", "in/plans", "link"])
def test_results_among_the_inputs_neither_overwrite_them_nor_become_inputs(batch, out):
    write(Path("in"), mixed(2))
    Path("in/broken.json").write_text("{")
    Path("link").symlink_to("in")
    before = {path: path.read_bytes() for path in Path("in").iterdir()}
    assert len(batch(f"in --out {out}")[1]) == 3
    assert batch(f"in --out {out}")[1] == ["in/broken.json"]
    assert batch(f"in/**/*.json --out {out}")[1] == ["in/broken.json"]
    assert {path: path.read_bytes() for path in before} == before


def test_no_result_goes_through_a_link_or_over_a_problem(batch):
    write(Path("in"), mixed(2))
    write(Path("out"), mixed(1))
    Path("out/p001.json").symlink_to("../in/p001.json")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert batch("in --out out")[0] == 0
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gone --out out", "gone: no such file"),
        ("empty --out out", "no problem file in this folder"),
        ("in/*.vrp --out out", "no problem file matches"),
        ("in --out in/p000.json", "cannot be made a folder"),
        ("in --out out --set speed=1", "no parameter 'speed'"),
        ("in --out out --objective fun", "objective"),
        ("summary.csv --out .", "would overwrite this input"),
    ],
)
def test_bad_usage_is_refused_before_any_work(batch, line, message):
    write(Path("in"), mixed(1))
    Path("empty").mkdir()
    Path("summary.csv").write_text("id,x,y\n")
    status, solved, said = batch(line)
    assert (status, solved, Path("out").exists()) == (2, [], False)
    assert message in said


@pytest.mark.parametrize("folders_lock", [True, False])
def test_two_batches_cannot_share_a_folder(batch, monkeypatch, folders_lock):
    def refuse(*_, **__):
        raise OSError(errno.EBADF, "as on NFS")

    if not folders_lock:
        monkeypatch.setattr(folder_module, "lock_descriptor", refuse)
    write(Path("in"), mixed(1))
    with closing(ResultFolder(Path("out"), ["in"], BatchOptions(Settings.checked()))):
        assert "another batch" in batch("in --out out")[2]
    assert batch("in --out out")[0] == 0


@pytest.fixture
def held(monkeypatch):
    """The names of files that cannot be replaced, as on Windows while another program has them open."""
    names, replace = set(), os.replace

    def refusing(source, target):
        if os.path.basename(target) in names:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    return names


@pytest.mark.parametrize("out", ["out", "in"])
def test_a_summary_that_is_held_open_stops_nothing_and_loses_nothing(batch, held, monkeypatch, out):
    monkeypatch.setattr(folder_module, "_SUMMARY_SECONDS", -1.0)  # it is due after the first plan
    write(Path("in"), mixed(2))
    held.add("summary.csv")
    status, _, said = batch(f"in --out {out}")
    assert (status, said.count("so the summary is in")) == (0, 1)
    assert Path(out, "summary-new.csv").read_text().count("complete") == 2
    held.clear()
    assert batch(f"in --out {out}")[:2] == (0, [])
    assert (len(summary(out)), Path(out, "summary-new.csv").exists()) == (2, False)


def test_the_spare_summary_never_replaces_a_file_of_the_users(batch, held):
    write(Path("in"), mixed(1))
    write(Path("out"), [])
    Path("out/summary-new.csv").write_text("mine")
    held.add("summary.csv")
    status, _, said = batch("in --out out")
    assert (status, "summary.csv: cannot be written" in said) == (2, True)
    held.clear()
    assert batch("in --out out")[:2] == (0, [])
    assert Path("out/summary-new.csv").read_text() == "mine"


def test_a_plan_that_is_held_open_fails_alone_and_is_still_skipped_if_its_input_moves(batch, held):
    write(Path("in"), mixed(2))
    held.add("p000.json")
    assert batch("in --out out")[0] == 3
    assert [row["status"] for row in summary()] == ["failed", "complete"]
    held.symmetric_difference_update(["p000.json", "p001.json"])
    Path("in").rename("moved")
    assert batch("moved --out out")[:2] == (0, ["moved/p000.json"])


def test_a_failure_keeps_the_interrupted_plan_of_the_same_input_and_settings(batch):
    write(Path("in"), mixed(1))
    batch("in --out out")
    plan = json.loads(Path("out/p000.json").read_text())
    plan["run"]["stopped"] = "interrupted"
    Path("out/p000.json").write_text(json.dumps(plan))
    with closing(ResultFolder(Path("out"), ["in"], BatchOptions(Settings.checked(iterations=0)))) as folder:
        [job] = folder.jobs()
        folder.record(Result(job.number, MemoryError()))
    assert json.loads(Path("out/p000.json").read_text()) == plan


def test_a_terminal_gets_a_bar_with_the_rate_and_the_time_left(batch, monkeypatch):
    write(Path("in"), mixed(2))
    monkeypatch.setattr(terminal, "is_terminal", lambda stream: True)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    said = batch("in --out out")[2]
    assert "━" in said
    assert "s left" in said


def results(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("p*.json")}


def test_after_sigkill_a_rerun_finishes_with_no_result_lost_damaged_or_redone(tmp_path):
    problems, out = mixed(3) * 10, tmp_path / "out"
    line = (
        write(tmp_path / "in", problems),
        "--out",
        out,
        "--iterations",
        1,
        "--threads",
        2,
        "--backend",
        "cpu",
    )
    with start(*line) as command:
        until(lambda: len(results(out)) >= 3)
        workers = workers_of(command)
        command.kill()
    until(lambda: all(map(has_ended, workers)))
    before = results(out)
    assert len(workers) == 2
    assert len(before) < 30

    assert main(["batch", *map(str, line)]) == 0
    assert before.items() <= results(out).items()
    assert [essence(out / f"p{k:03}.json") for k in range(30)] == alone(problems[:3], iterations=1) * 10
    assert len(os.listdir(out)) == len(summary(out)) + 1 == 31


def test_ctrl_c_writes_the_best_plans_so_far_and_a_rerun_does_them_again(tmp_path, batch):
    problems, out = [gpuaco.generate(0), *mixed(2, smallest=30)], tmp_path / "out"
    alone(problems, iterations=0)
    settings = ("--out", out, "--iterations", 10**6, "--threads", 1, "--backend", "cpu")
    with start(write(tmp_path / "in", problems), *settings) as command:
        until(lambda: results(out))
        [worker] = workers_of(command)
        idle = worker.cpu_times().user
        until(lambda: worker.cpu_times().user > idle + 0.4)
        command.send_signal(signal.SIGINT)
        said, _ = command.communicate()
    assert command.returncode == 130
    assert "1 complete, 1 interrupted, 1 not done" in said
    assert essence(out / "p001.json")["status"] == "complete"
    with closing(ResultFolder(out, ["in"], BatchOptions(Settings.checked(iterations=10**6)))) as folder:
        assert [job.name for job in folder.jobs()] == ["in/p001.json", "in/p002.json"]
