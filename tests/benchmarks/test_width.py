"""The modelled clock."""

from types import SimpleNamespace

import numpy as np
import pytest

import gpuaco
from benchmarks import width
from benchmarks.width import Machine, ModelledDevice
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes


@pytest.mark.parametrize(("name", "seconds"), [("1", 7), ("2", 5), ("32", 4), ("gpu", 32), ("gpu2", 40)])
def test_a_launch_waits_for_its_slowest_worker(name, seconds):
    assert Machine.named(name).charge([1, 2, 4]) == pytest.approx(seconds + 10e-6, abs=1e-9)


def test_the_clock_charges_host_work_in_full_and_a_launch_as_modelled(monkeypatch):
    device = ModelledDevice(Machine(4, slowness=8, launch_seconds=0.5))
    ants = Ants(DeviceProblem(device, pack(gpuaco.generate(5))), 4, [0])
    ants.give_all([Routes.of([])])
    ants.orders["steps"] = 3
    # The launch lasts from 103 to 109 of processor time, and each of its jobs takes 1.
    readings = [100, 103, 103, 104, 104, 105, 106, 107, 107, 108, 109, 111]
    monkeypatch.setattr(width.time, "thread_time", iter(readings).__next__)
    before = device.now()
    device.launch(ants.launch("rebuild"))
    assert device.now() - before == 3 + (0.5 + 8 * 1) + 2
    assert ants.state["step"].tolist() == [3] * 4


def test_a_stall_among_many_jobs_is_not_charged_but_a_job_of_many_steps_is():
    durations, steps = [1.0] * 98 + [50.0, 50.0], np.array([10] * 99 + [500])
    assert width.without_stalls(durations, steps) == pytest.approx([1.0] * 98 + [2.0, 50.0])
    assert width.without_stalls(durations[-8:], steps[-8:]) == durations[-8:]


def test_a_gpus_memory_is_used_again_only_once_it_is_free():
    device = ModelledDevice(Machine.named("gpu"))
    first, second = device.allocate(70_001), device.allocate(70_001)
    freed = first.address
    assert abs(second.address - freed) > 70_000 and freed % 64 == 0
    del first
    assert device.allocate(70_001).address == freed


def test_on_a_gpu_every_turn_waits_for_all_teams_and_on_cores_for_its_own():
    turns = np.array([[1.0, 5.0, 0.0], [4.0, 1.0, 0.0]])
    assert Machine(8, 8.0, launch_seconds=0.5).charge_turns(turns) == 8 * (4 + 5) + 2 * 0.5
    assert Machine(8, launch_seconds=0.5, barrier_seconds=0.25).charge_turns(turns) == 0.5 + 6 + 2 * 0.25


def test_timing_a_team_changes_nothing_that_it_does():
    def annealed(device):
        team = Ants(DeviceProblem(device, pack(gpuaco.generate(40))), 1, [0], team_size=4)
        team.give_all([Routes.of((0, [customer]) for customer in range(40))])
        team.orders["steps"] = 50
        device.launch(team.launch("cooperate"))
        return team.scores(), team.state["step"].tolist()

    device = ModelledDevice(Machine(4))
    assert annealed(device) == annealed(CpuDevice())
    assert device.kernel_seconds > 50 * device._machine.barrier_seconds


def test_a_team_is_not_charged_less_when_its_thread_gets_less_of_the_core(monkeypatch):
    def rounds(job, clock, merging, slowest):
        merging[:2], slowest[:2] = 10**9, 300
        return 1000

    device = ModelledDevice(Machine(4, launch_seconds=0, barrier_seconds=0))
    team = Ants(DeviceProblem(device, pack(gpuaco.generate(5))), 1, [0], team_size=4)
    monkeypatch.setattr(width, "load", lambda *_: SimpleNamespace(rounds=rounds))
    # The 1,000 cycles pass in 10 s, of which the thread has next to none.
    monkeypatch.setattr(
        width, "time", SimpleNamespace(thread_time=lambda: 0, monotonic=iter([0, 10]).__next__)
    )
    device.launch(team.launch("cooperate"))
    assert device.kernel_seconds == pytest.approx(2 * (1 + 3))
