"""The real kernels under the emulator's race check and sanitizers."""

import subprocess
import sys

import pytest

from gpuaco.algorithms import parity
from gpuaco.backends import cuda_source
from gpuaco.backends.cuda import KERNELS, CudaDevice
from tests.emulator import cupy_double, tools
from tests.emulator.errors import KernelFault
from tests.emulator.fixtures import require
from tests.kernels import samples

TABULATED = [name for name in samples.MIXES if name not in samples.SPARSE]
"""Computing a leg writes nothing, so the sparse variant has no races of its own."""

SANITIZED = """
from gpuaco.algorithms import parity
from gpuaco.backends.cuda import CudaDevice
from tests.kernels import samples

for name in ("soft and limits", "uncertain traffic", "plane", "globe"):
    for customers in (100,) if name in ("plane", "globe") else (1, 33):
        parity.compare(CudaDevice(0), samples.packed(name, customers), steps=20)
"""


@pytest.mark.parametrize("name", TABULATED)
def test_no_two_lanes_race(emulate, name):
    machine = emulate(mode="races")
    parity.compare(CudaDevice(0), samples.packed(name, 34), steps=16)
    assert set(machine.counts.launches) == {f"{name}_kernel" for name in KERNELS}


def test_a_barrier_taken_out_of_a_real_kernel_is_caught(emulate, monkeypatch):
    emulate(mode="races")
    source = cuda_source.source

    def broken(path):
        return source(path).replace("__syncthreads();", "", 1) if path.stem == "trails" else source(path)

    monkeypatch.setattr(cuda_source, "source", broken)
    with pytest.raises(KernelFault, match=r"(?s)race.*trails\.cuh:\d+"):
        parity.compare(CudaDevice(0), samples.packed("no windows", 34))


def test_no_access_is_out_of_bounds_and_no_arithmetic_undefined():
    require("sanitizers")
    environment = cupy_double.environment(mode="sanitize")
    done = subprocess.run(
        [sys.executable, "-c", SANITIZED], env=environment, cwd=tools.ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
