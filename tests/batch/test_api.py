import itertools
import logging
import os
import subprocess
import sys

import pytest

import gpuaco
from gpuaco.batch.pool import worker_slots
from tests.batch.samples import ROOT, alone, essence, mixed, workers_of, write

BRIEF = {"iterations": 1, "backend": "cpu"}


def test_results_are_those_of_solving_alone_in_input_order_and_a_failure_spoils_only_its_own(tmp_path):
    problems = mixed(7)
    folder = write(tmp_path / "more", problems[5:])
    (folder / "p000.sol").write_text("Route #1: 1")
    (tmp_path / "bad.json").write_text("{")
    given = [
        *problems[:4],
        problems[4].to_dict(),
        folder,
        {"depots": 1},
        17,
        tmp_path / "bad.json",
        "gone.txt",
    ]

    results = gpuaco.solve_batch(iter(given), threads=2, seed=3, **BRIEF)

    assert list(map(essence, results[:7])) == alone(problems, iterations=1, seed=3)
    assert results[0].problem is problems[0]
    assert results[6].problem.to_dict() == problems[6].to_dict()
    assert [type(result) for result in results[7:]] == [gpuaco.InputError] * 4
    assert "not int" in str(results[8])
    assert "bad.json" in str(results[9])
    assert str(results[10]) == "gone.txt: no such file"
    assert workers_of() == []


def test_reading_options_apply_to_files_and_to_problems(tmp_path):
    [problem] = mixed(1)
    write(tmp_path, [problem])
    options = {"first": 2, "rounding": "nearest", "max_stops": 1, "threads": 1}
    results = gpuaco.solve_batch([problem, f"{tmp_path}/*.json"], **options, **BRIEF)
    assert [plan.problem.vehicle_types[0].max_stops for plan in results] == [1, 1]
    assert [(len(plan.problem.customers), plan.run.rounding) for plan in results] == [(2, "nearest")] * 2


def test_an_endless_batch_is_drawn_on_only_as_needed_and_closing_it_ends_the_workers():
    [problem], drawn = mixed(1), itertools.count()
    results = gpuaco.iter_batch((problem for _ in drawn), threads=1, iterations=0, backend="cpu")
    assert [number for number, _ in itertools.islice(results, 40)] == list(range(40))
    assert next(drawn) <= 40 + 2
    assert len(workers_of()) == 1
    results.close()
    assert workers_of() == []


def test_an_error_in_the_iterable_comes_after_the_results_before_it():
    def problems():
        yield from mixed(2)
        raise KeyError("mine")

    results = gpuaco.iter_batch(problems(), threads=1, **BRIEF)
    assert [next(results)[0], next(results)[0]] == [0, 1]
    with pytest.raises(KeyError, match="mine"):
        next(results)


def test_a_killed_worker_loses_nothing(caplog):
    problems, results = mixed(3) * 14, {}
    with caplog.at_level(logging.WARNING, "gpuaco"):
        for number, plan in gpuaco.iter_batch(problems, threads=1, **BRIEF):
            if len(results) == 1:
                workers_of()[0].kill()
            assert number not in results
            results[number] = essence(plan)
    assert [results[k] for k in range(42)] == alone(problems[:3], iterations=1) * 14
    assert "signal 9" in caplog.text


class Lethal(gpuaco.Problem):
    """Ends the process that unpickles it, as a fault in compiled code would."""

    def __reduce__(self):
        return os._exit, (70,)


def test_a_problem_that_kills_workers_fails_alone():
    problems = mixed(5)
    problems[3] = Lethal.from_dict(problems[3].to_dict())
    results = gpuaco.solve_batch(problems, threads=1, **BRIEF)
    assert [type(result) for result in results] == [*[gpuaco.Plan] * 3, gpuaco.BackendError, gpuaco.Plan]
    assert "status 70" in str(results[3])


def test_workers_that_cannot_start_end_the_batch(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "no number")
    with pytest.raises(gpuaco.BackendError, match="no worker could start"):
        gpuaco.solve_batch(mixed(2), threads=2, **BRIEF)


def test_a_script_needs_no_main_guard_and_may_have_a_banner_and_a_path_object_on_its_path(tmp_path):
    alone([gpuaco.generate(5)], iterations=0)  # so that there is no notice of compiling
    (tmp_path / "sitecustomize.py").write_text("print('Welcome')")
    script = tmp_path / "script.py"
    script.write_text(
        "import gpuaco, pathlib, sys\nprint('once')\nsys.path.append(pathlib.Path('notebooks'))\n"
        "print([p.status for p in gpuaco.solve_batch([gpuaco.generate(5)], iterations=1, backend='cpu')])"
    )
    environment = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("Welcome\nonce\n['complete']\n", "")


@pytest.mark.parametrize(
    ("problems", "options", "message"),
    [
        (gpuaco.generate(2), {}, "not Problem"),
        ({"depots": []}, {}, "not dict"),
        ("nowhere/*.json", {}, "no problem file matches"),
        ([], {"time_limit": -1}, "at least 0"),
        ([], {"timelimit": 1}, "unknown option 'timelimit'"),
        ([], {"rounding": "up"}, "rounding"),
        ([], {"scheduler": "a", "client": "b"}, "not both"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(problems, options, message):
    with pytest.raises(gpuaco.InputError, match=message):
        gpuaco.iter_batch(problems, **options)


def test_an_empty_batch_has_no_results():
    assert gpuaco.solve_batch([], capacity=[800, 12], first=3) == []


def test_each_gpu_gets_a_worker_and_spare_cores_become_threads():
    assert [(s.gpu, s.threads) for s in worker_slots([0, 1], "", threads=8, problems=8)] == [(0, 4), (1, 4)]
    assert [s.threads for s in worker_slots([], "", threads=8, problems=3)] == [3, 3, 2]
    assert [s.threads for s in worker_slots([], "", threads=2, problems=9)] == [1, 1]


def test_a_worker_imports_nothing_within_its_first_problems_time():
    script = """
import sys, gpuaco
from gpuaco.batch import worker
from gpuaco.model.adjust import adjust
worker.preload()
gpuaco.solve(gpuaco.generate(3), iterations=0, backend="cpu", threads=1)
tight, before = adjust(gpuaco.generate(40), vehicles=2), set(sys.modules)
gpuaco.solve(tight, iterations=30, backend="cpu", threads=1, params={"ants": 1})
print(*set(sys.modules) - before)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == []
