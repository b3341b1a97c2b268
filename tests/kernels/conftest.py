from contextlib import closing

import pytest

from gpuaco.backends.cuda import CudaDevice
from gpuaco.search import pace


@pytest.fixture
def device(gpu):
    with closing(CudaDevice(0)) as cuda:
        yield cuda


@pytest.fixture
def few_steps(monkeypatch):
    """The emulator is slow, and its clock means nothing."""
    monkeypatch.setattr(pace, "STEPS_PER_ITERATION", 25)
    monkeypatch.setattr(pace, "_LONGEST_LAUNCH", 600.0)
