"""The modelled clock."""

import itertools

import pytest

import gpuaco
from benchmarks import width
from benchmarks.width import Machine, ModelledDevice
from gpuaco.backends.ants import Ants, DeviceProblem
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
    # Each job takes 1 s of processor time. The launch lasts from 103 to 107 on the wall.
    monkeypatch.setattr(width.time, "thread_time", itertools.count().__next__)
    monkeypatch.setattr(width, "_real_time", iter([100, 103, 107, 109]).__next__)
    before = device.now()
    device.launch(ants.launch("rebuild"))
    assert device.now() - before == 3 + (0.5 + 8 * 1) + 2
    assert ants.state["step"].tolist() == [3] * 4
