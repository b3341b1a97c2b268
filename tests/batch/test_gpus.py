"""Batches through the CUDA back end, on the emulator."""

import json
import logging
import re
from dataclasses import replace

import pytest

import gpuaco
from gpuaco.algorithms import parity
from gpuaco.backends.cuda import CudaDevice
from gpuaco.batch import launcher, merging
from gpuaco.cli import main
from gpuaco.search import pace
from tests.batch.samples import alone, essence, mixed, workers_of
from tests.batch.test_merging import merged
from tests.emulator import cupy_double
from tests.emulator.fixtures import require
from tests.strategies import rich_problem

BUILD_ONLY = {"iterations": 0, "params": {"ants": 1}}


@pytest.fixture
def machine(emulate, monkeypatch):
    """Gives this process and the workers that it starts the same imaginary GPUs."""

    def install(**settings):
        require("g++")
        variables = cupy_double.environment(**settings)
        for name in (cupy_double.SETTINGS, "PYTHONPATH"):
            monkeypatch.setenv(name, variables[name])
        monkeypatch.syspath_prepend(variables["PYTHONPATH"].split(":")[0])
        return emulate(**settings)

    return install


@pytest.fixture
def few_steps(monkeypatch):
    """The emulator is slow, and its clock means nothing."""
    monkeypatch.setattr(pace, "STEPS_PER_ITERATION", 8)
    monkeypatch.setattr(pace, "_LONGEST_LAUNCH", 600.0)
    monkeypatch.setattr(launcher, "_LONGEST_SLICE", 600.0)


def test_a_mixed_batch_gives_the_plans_of_solving_alone_in_far_fewer_launches(emulate, few_steps):
    computer, problems, settings = emulate(), mixed(15), {"iterations": 2, "params": {"ants": 2}}
    apart = [essence(gpuaco.solve(problem, backend="cuda", **settings)) for problem in problems]
    launches = computer.reset_counts().launches
    device = CudaDevice(0)
    device.workers = 64  # the emulated card has only two multiprocessors
    together = merged(problems, device, **settings)
    assert list(map(essence, together)) == apart == alone(problems, **settings)
    assert 0 < computer.counts.launches["cooperate_kernel"] < launches["cooperate_kernel"] / 3
    assert computer.counts.launches["construct_kernel"] < launches["construct_kernel"] / 3


def test_a_batch_with_loads_and_breaks_gives_the_plans_of_solving_alone(emulate, few_steps):
    emulate()
    problems = [gpuaco.Problem.from_dict(rich_problem(seed, customers=12)) for seed in range(6)]
    settings = {"iterations": 2, "params": {"ants": 2}}
    assert list(map(essence, merged(problems, CudaDevice(0), **settings))) == alone(problems, **settings)


def test_on_a_small_card_the_group_shrinks_and_goes_on(emulate, few_steps, monkeypatch):
    evictions, evict = [], merging.Merger._evict
    monkeypatch.setattr(merging.Merger, "_evict", lambda self, solve: evictions.append(evict(self, solve)))
    emulate(memory=400_000)
    problems, settings = mixed(8), {"iterations": 1, "params": {"ants": 2}}
    *plans, large = merged([*problems, gpuaco.generate(300)], CudaDevice(0), **settings)
    assert list(map(essence, plans)) == alone(problems, **settings)
    assert isinstance(large, MemoryError)
    assert len(evictions) > 2


def test_each_gpu_gets_a_worker_and_one_that_cannot_start_is_left_out(machine, caplog):
    machine(devices=3, busy=(1,))
    problems, cards, results = mixed(2), set(), []

    def until_both_are_seen():
        while len(cards) < 2 or "GPU 1 cannot start" not in caplog.text:
            yield from problems

    for number, plan in gpuaco.iter_batch(until_both_are_seen(), **BUILD_ONLY):
        cards.add((plan.run.backend, re.match(r"GPU \d", plan.run.backend_reason)[0]))
        results.append((number % 2, essence(plan)))
        assert len(results) < 5000
    assert cards == {("cuda", "GPU 0"), ("cuda", "GPU 2")}
    expected = alone(problems, **BUILD_ONLY)
    assert all(plan == expected[which] for which, plan in results)


def test_a_sticky_error_costs_a_worker_and_no_result(machine, caplog):
    # A worker's first launch is the probe's. Its second builds the plans of one variant, and its third fails.
    machine(fail_at_launch=3)
    plain, other = mixed(2)
    problems = [plain, replace(other, travel=gpuaco.Travel(speed_profile=[(300, 1.1)]))]
    with caplog.at_level(logging.WARNING, "gpuaco"):
        plans = gpuaco.solve_batch(problems, backend="cuda", **BUILD_ONLY)
    assert list(map(essence, plans)) == alone(problems, **BUILD_ONLY)
    assert "The worker on GPU 0 failed" in caplog.text


def test_a_problem_that_always_leaves_a_sticky_error_fails_with_that_cause(machine):
    machine(fail_at_launch=2)
    failure, empty = gpuaco.solve_batch([*mixed(1), gpuaco.generate(0)], backend="cuda", **BUILD_ONLY)
    assert isinstance(failure, gpuaco.BackendError)
    assert "illegal" in str(failure).lower()
    assert empty.status == "complete"


def test_a_card_in_exclusive_process_mode_goes_to_the_worker(machine, tmp_path):
    machine(exclusive=str(tmp_path))
    assert [plan.run.backend for plan in gpuaco.solve_batch(mixed(1), **BUILD_ONLY)] == ["cuda"]
    # Once this process has used the card, no other can.
    gpuaco.solve(gpuaco.generate(3), backend="cuda", **BUILD_ONLY)
    with pytest.raises(gpuaco.BackendError, match="busy"):
        gpuaco.solve_batch(mixed(1), backend="cuda", **BUILD_ONLY)


def test_cuda_is_not_replaced_by_the_cpu(emulate):
    emulate(driver=0)
    with pytest.raises(gpuaco.BackendError, match="no NVIDIA driver"):
        gpuaco.solve_batch(mixed(1), backend="cuda")


BENCH = "bench --backend cuda --sizes 4 --ants 2 --no-soft --seconds 0.001 --iterations 0 --json"


def test_bench_checks_parity_and_takes_every_measure_on_an_exclusive_card(
    machine, monkeypatch, capsys, tmp_path
):
    computer, checked = machine(exclusive=str(tmp_path)), []
    monkeypatch.setattr(
        parity, "check", lambda device: checked.append(computer.counts.launches["rebuild_kernel"])
    )
    assert main(BENCH.split()) == 0
    report = json.loads(capsys.readouterr().out)
    assert (checked, report["parity"]["status"]) == ([0], "passed")
    assert [(row["measure"], row["backend"]) for row in report["results"]] == [
        (measure, "cuda") for measure in ("batch", "tours", "steps", "rounds", "solve", *["curve"] * 4)
    ]
    assert report["hardware"]["gpus"][0]["architecture"] == 86


def test_bench_reports_no_figure_for_a_gpu_that_disagrees(machine, monkeypatch, capsys):
    machine()
    monkeypatch.setattr(CudaDevice, "launch", lambda self, launch: None)
    assert main(BENCH.split()) == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["parity"]["status"], report["results"]) == ("failed", [])


def test_a_large_batch_is_spread_over_host_processes(machine):
    machine()
    problems, hosts = mixed(2) * 10, set()
    results = {}
    for number, plan in gpuaco.iter_batch(problems, backend="cuda", threads=3, **BUILD_ONLY):
        hosts |= {child.pid for worker in workers_of() for child in worker.children()}
        results[number] = essence(plan)
    assert len(hosts) >= 2
    assert [results[number] for number in range(20)] == alone(problems[:2], **BUILD_ONLY) * 10
