"""Fixtures for tests that compile or run kernels."""

import contextlib
import functools
import os

import pytest

from tests.emulator import tools


def require(*needed):
    """Skip the test unless the tools are there; fail it instead under GPUACO_REQUIRE_KERNEL_TESTS=1."""
    for tool in needed:
        if reason := tools.missing(tool):
            if os.environ.get("GPUACO_REQUIRE_KERNEL_TESTS") == "1":
                pytest.fail(f"kernel tests are required, but {reason}", pytrace=False)
            pytest.skip(reason)


@pytest.fixture
def emulate():
    """`emulate(**settings)` installs the CuPy double for the rest of the test, and returns its Machine."""
    from tests.emulator.cupy_double import installed

    require("g++")
    with contextlib.ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        patch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
        yield lambda **settings: stack.enter_context(installed(**settings))


@functools.cache
def has_real_gpu():
    from gpuaco.backends.probe import probe

    return not os.environ.get("GPUACO_EMULATOR") and probe().works


@pytest.fixture
def gpu(request):
    """The cupy module: the real one if a GPU works and GPUACO_EMULATOR is not set, otherwise the double."""
    if not has_real_gpu():
        request.getfixturevalue("emulate")()
    import cupy

    return cupy
