"""The command line on this platform, against the plans that `reference.py` made on Linux x86-64."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import openpyxl
import psutil
import pytest

from gpuaco.report.outputs import WRITERS
from platforms.reference import CASES, FOLDER, ROOT, SEED, THREADS, WRITTEN
from tests.batch.samples import has_ended, until

PATIENCE = 3600
"""Seconds, for compiling under an emulator."""


def start(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "gpuaco", *map(str, arguments)],
        cwd=ROOT,
        env=os.environ | {"GPUACO_BROAD_VARIANTS": "1", "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def finish(process, statuses=(0,)):
    try:
        said, _ = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert process.returncode in statuses, said
    return said


def settings(case):
    algorithm, iterations = CASES[case]
    return (
        "--algorithm",
        algorithm,
        "--iterations",
        iterations,
        "--seed",
        SEED,
        "--backend",
        "cpu",
        "--threads",
        THREADS,
    )


def plan(path, number=float):
    """A plan's file, less how it was found."""
    document = json.loads(path.read_bytes(), parse_float=number)
    return {key: value for key, value in document.items() if key != "run"}


def linux_plan(case):
    """C libraries differ in the last bits. With uncertain times, that moves a departure by millionths."""
    return plan(FOLDER / f"{case}-plan.json", lambda text: pytest.approx(float(text), rel=0, abs=1e-4))


def copies(case, count, folder):
    folder.mkdir()
    for number in range(count):
        shutil.copy(FOLDER / f"{case}.json", folder / f"p{number:02}.json")
    return folder


def results(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("p*.json")}


def statuses(summary):
    with open(summary, newline="", encoding="utf-8") as file:
        return [row["status"] for row in csv.DictReader(file)]


@pytest.mark.parametrize("case", CASES)
def test_a_seed_gives_the_plan_that_it_gives_on_linux(case, tmp_path):
    line = ("solve", FOLDER / f"{case}.json", *settings(case), "-o", tmp_path / "plan.json")
    finish(start(*line), (0, 3))  # a partial plan is compared too
    assert plan(tmp_path / "plan.json") == linux_plan(case)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats") / "Tournées du matin"
    folder.mkdir()
    outputs = [f"--output={folder / f'plan{suffix}'}" for suffix in WRITERS]
    finish(start("solve", FOLDER / f"{WRITTEN}.json", *settings(WRITTEN), *outputs))
    return folder


def words(path):
    """A page less its numbers, of which some are timings."""
    return re.findall(r"[^\W\d]{2,}", path.read_text(encoding="utf-8"))


def map_elements(path):
    """Of a drawing's first panel. Another shows the search's progress, which depends on timing."""
    return [
        (element.tag, element.text) for element in ElementTree.parse(path).find(".//*[@id='axes_1']").iter()
    ]


def rounded_text(path):
    return re.sub(rb"\d+\.\d{7,}", lambda number: b"%.6f" % float(number[0]), path.read_bytes())


def picture_size(path):
    from matplotlib.image import imread

    pixels = imread(path)
    assert pixels.std() > 0
    return pixels.shape


COMPARED = {
    ".json": lambda path: plan(path, lambda text: round(float(text), 6)),
    ".xlsx": lambda path: [
        [round(cell, 6) if isinstance(cell, float) else cell for cell in row]
        for row in openpyxl.load_workbook(path).worksheets[0].values
    ],
    ".png": picture_size,
    ".svg": map_elements,
    ".html": words,
}
"""What must be as on Linux. For any other format that is its bytes, but for the last digits of numbers."""


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_format_holds_what_it_holds_on_linux(written, suffix):
    content = COMPARED.get(suffix, rounded_text)
    assert content(written / f"plan{suffix}") == content(FOLDER / f"{WRITTEN}-plan{suffix}")


def test_a_killed_batch_leaves_no_process_and_no_lock_and_a_rerun_finishes_it(tmp_path):
    case, count, out = "hard-windows", 24, tmp_path / "out"
    line = ("batch", copies(case, count, tmp_path / "in"), "--out", out, *settings(case))
    with start(*line) as command:
        until(lambda: len(results(out)) >= 2 or command.poll() is not None, PATIENCE)
        below = psutil.Process(command.pid).children(recursive=True)
        command.kill()
    until(lambda: all(map(has_ended, below)))
    before = results(out)
    assert len(below) >= 2
    assert 2 <= len(before) < count

    assert f"Skipped {len(before)} already done" in finish(start(*line))
    assert before.items() <= results(out).items()
    assert [plan(out / name) for name in results(out)] == [linux_plan(case)] * count
    assert statuses(out / "summary.csv") == ["complete"] * count
    assert len(os.listdir(out)) == count + 1


def test_a_worker_solves_a_problem_that_is_large_enough_to_import_scipy(tmp_path):
    finish(start("batch", FOLDER / "no-matrix.json", "--out", tmp_path, *settings("no-matrix")))
    assert plan(tmp_path / "no-matrix.json") == linux_plan("no-matrix")


def test_a_second_batch_is_kept_out_of_the_folder(tmp_path):
    inputs, out = copies("hard-windows", 200, tmp_path / "in"), tmp_path / "out"
    line = ("batch", inputs, "--out", out, "--time-limit", 1, "--threads", 1, "--backend", "cpu")
    with start(*line) as first:
        try:
            until(lambda: results(out) or first.poll() is not None, PATIENCE)
            assert "another batch is writing" in finish(start(*line), (2,))
        finally:
            first.kill()


def test_a_summary_that_is_held_open_costs_no_plan(tmp_path):
    case, out = "hard-windows", tmp_path / "out"
    line = ("batch", copies(case, 2, tmp_path / "in"), "--out", out, *settings(case))
    out.mkdir()
    with open(out / "summary.csv", "w"):
        finish(start(*line))
    assert len(results(out)) == 2
    name = "summary-new.csv" if sys.platform == "win32" else "summary.csv"
    assert statuses(out / name) == ["complete"] * 2
