import dataclasses
import subprocess
import sys

import pytest

from gpuaco.backends import probe as probing
from gpuaco.backends.probe import probe
from tests.emulator.cupy_double.machine import Driver


@pytest.mark.parametrize(
    ("settings", "status", "words"),
    [
        ({"driver": 0}, "no driver", "no NVIDIA driver"),
        ({"driver": 11080}, "old driver", "CUDA 11.8, and CUDA 12 is needed; update it to release 525"),
        ({"driver": 12040}, "old driver", "release 580 or later, or remove CuPy and install gpuaco's cuda12"),
        ({"devices": 0}, "no device", "sees no GPU"),
        ({"missing": "cupy"}, "no cupy", "CuPy is not installed; install gpuaco's cuda13 extra"),
        ({"missing": "cupy", "driver": 12040}, "no cupy", "cuda12 extra"),
        ({"missing": "nvrtc"}, "no nvrtc", "libnvrtc"),
        ({"missing": "headers"}, "no headers", "cannot find the CUDA headers"),
        ({"architecture": 70}, "old device", "is sm_70, and this CUDA compiles for sm_75"),
        ({"memory": 0}, "out of memory", "GPU 0 (Emulated GPU 0) is out of memory"),
        ({"busy": (0,)}, "failed", "busy or unavailable"),
        ({"fail_at_launch": 1}, "failed", "illegal memory access"),
    ],
)
def test_each_obstacle_has_its_own_message(emulate, settings, status, words):
    emulate(**settings)
    found = probe()
    assert (found.works, found.status, found.device) == (False, status, None)
    assert words in found.message


@pytest.mark.parametrize(("code", "status"), [(2, "out of memory"), (34, "no driver"), (803, "failed")])
def test_a_driver_that_does_not_start_is_reported(emulate, monkeypatch, code, status):
    emulate()
    monkeypatch.setattr(Driver, "cuInit", lambda self, flags: code)
    assert probe().status == status


def test_all_devices_are_listed_and_only_the_first_is_woken(emulate):
    machine = emulate(devices=3, memory=24 << 30, architecture=89)
    found = probe()
    assert (found.works, found.message, found.driver_cuda) == (True, "Emulated GPU 0 (sm_89, 24 GiB)", "13.0")
    assert [device.index for device in found.devices] == [0, 1, 2]
    assert dataclasses.astuple(found.device) == (0, "Emulated GPU 0", 89, 24 << 30, 2)
    assert machine.counts.launches_by_device == {0: 1}


def test_a_busy_device_is_passed_over_unless_it_was_asked_for(emulate):
    emulate(devices=2, busy=(0,))
    assert probe().device.index == 1
    assert probe(0).status == "failed"
    assert probe(2).message == "there is no GPU 2: the driver sees 2, numbered from 0"


def test_hidden_devices_are_blamed_on_the_variable(emulate, monkeypatch):
    emulate()
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    assert "CUDA_VISIBLE_DEVICES is ''" in probe().message


def test_without_a_driver_cupy_is_never_imported():
    if probing.load_driver():
        pytest.skip("this machine has an NVIDIA driver")
    code = "import sys; from gpuaco.backends.probe import probe; print(probe().status, 'cupy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "no driver False\n"
