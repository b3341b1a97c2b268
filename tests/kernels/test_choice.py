"""Which back end runs, what it says, and `gpuaco doctor`."""

import json
import logging
import subprocess
import sys

import pytest

import gpuaco
from gpuaco.backends import cuda_source
from gpuaco.cli import main
from tests.batch.samples import essence
from tests.emulator import tools

PROBLEM = gpuaco.generate(60)
UNUSABLE = {
    "no NVIDIA driver was found": {"driver": 0},
    "the NVIDIA driver is too old": {"driver": 11040},
    "CuPy is not installed": {"missing": "cupy"},
    "is out of memory; nvidia-smi": {"memory": 0},
    "GPU 0 is out of memory": {"memory": 50_000},
    "GPU 0 failed": {"fail_at_launch": 3},
}


def test_auto_takes_the_first_gpu_that_works_and_says_so(emulate, few_steps, caplog):
    machine = emulate(devices=2, busy=(0,))
    with caplog.at_level(logging.INFO, "gpuaco"):
        run = gpuaco.solve(PROBLEM, iterations=1).run
    assert (run.backend, run.backend_reason) == ("cuda", "GPU 1: Emulated GPU 1 (sm_86, 8 GiB)")
    assert "Running on GPU 1" in caplog.text
    assert machine.counts.launches["cooperate_kernel"] > 0


def test_a_time_limit_gives_ants_to_fill_the_card(emulate):
    emulate()
    plan = gpuaco.solve(gpuaco.generate(12), time_limit=0.5, backend="cuda")
    assert plan.run.backend == "cuda"
    assert gpuaco.evaluate(plan.problem, plan).feasible


@pytest.mark.parametrize("message", UNUSABLE)
def test_auto_falls_back_to_the_cpu_and_says_why(emulate, few_steps, caplog, message):
    emulate(**UNUSABLE[message])
    with caplog.at_level(logging.INFO, "gpuaco"):
        plan = gpuaco.solve(PROBLEM, iterations=1)
    assert plan.run.backend == "cpu"
    assert message in plan.run.backend_reason
    assert f"Running on the CPU: {plan.run.backend_reason}" in caplog.text
    assert essence(plan) == essence(gpuaco.solve(PROBLEM, iterations=1, backend="cpu"))


@pytest.mark.parametrize("message", UNUSABLE)
def test_cuda_fails_rather_than_falling_back(emulate, few_steps, message):
    emulate(**UNUSABLE[message])
    with pytest.raises(gpuaco.BackendError, match=message):
        gpuaco.solve(PROBLEM, iterations=1, backend="cuda")


def test_with_no_driver_cupy_is_never_imported():
    script = """
import sys, gpuaco, gpuaco.backends.probe
gpuaco.backends.probe.load_driver = lambda: None
sys.exit(gpuaco.solve(gpuaco.generate(3), iterations=1).run.backend != "cpu" or "cupy" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tools.ROOT).returncode == 0


def test_doctor_without_a_gpu_says_why(emulate, capsys):
    emulate(driver=0)
    assert main(["doctor"]) == 0
    facts = dict(line.split("  ", 1) for line in capsys.readouterr().out.splitlines())
    assert f"gpuaco {gpuaco.__version__}" in facts["Versions"]
    assert "cpu: no NVIDIA driver was found" in facts["Back end"]
    assert "skipped" in facts["Parity"]
    assert {"Cores", "Cache"} < set(facts)


def test_doctor_tests_the_gpu(gpu, capsys):
    assert main(["doctor", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["backend"], report["parity"]["status"]) == ("cuda", "passed")
    assert report["versions"]["cupy"] == gpu.__version__


def test_doctor_lists_the_gpus_and_fails_if_the_kernels_do(emulate, monkeypatch, capsys):
    emulate(devices=2)
    monkeypatch.setattr(cuda_source, "source", lambda path: "")
    assert main(["doctor"]) == 1
    printed = capsys.readouterr().out
    assert "Emulated GPU 1, sm_86, 2 multiprocessors, 8 GiB" in printed
    assert "failed: GPU 0 failed" in printed
