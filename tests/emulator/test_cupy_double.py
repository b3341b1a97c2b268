"""The double refuses what CuPy would let pass, and offers nothing that CuPy lacks."""

import importlib
import inspect
import re
import subprocess
import sys
import threading

import numpy as np
import pytest

from tests.emulator import cupy_double, tools
from tests.emulator.cupy_double import errors
from tests.emulator.errors import Misuse
from tests.emulator.fixtures import require
from tests.emulator.samples import JOB, kernel

cupy, cupyx = cupy_double.MODULES["cupy"], cupy_double.MODULES["cupyx"]
ONE = np.int32(1)


def ints(size=4):
    return cupy.zeros(size, np.int32)


def add(*arguments, grid=(1,), **options):
    kernel("faulty", "add")(grid, (1,), arguments, **options)


def total(jobs, threads=32):
    kernel("sound", "total")((1,), (threads,), (jobs, np.int32(0)))


MISUSES = {
    "needs a NumPy int32 scalar, not int": lambda: add(ints(), 1),
    "needs a NumPy int32 scalar, not float32": lambda: add(ints(), np.float32(1)),
    "needs a NumPy int32 scalar, not uint32": lambda: add(ints(), np.uint32(1)),
    "needs an array of int32, not int64": lambda: add(cupy.zeros(4, np.int64), ONE),
    "needs a device array": lambda: add(np.zeros(4, np.int32), ONE),
    "takes 2 arguments, not 1": lambda: add(ints()),
    "ignores strides": lambda: add(ints()[::2], ONE),
    "is empty or too large": lambda: add(ints(), ONE, grid=(0,)),
    "above max_dynamic_shared": lambda: add(ints(), ONE, shared_mem=49 << 10),
    "whole structs of 24 bytes": lambda: total(cupy.zeros(20, np.uint8)),
    "not aligned to 8": lambda: total(cupy.zeros(28, np.uint8)[4:]),
    "above its bound of 32": lambda: total(cupy.zeros(24, np.uint8), threads=64),
    "one NumPy record of 24 bytes": lambda: kernel("faulty", "follow")((1,), (1,), (np.zeros(1, "i4,i4"),)),
    "upload records as uint8": lambda: cupy.asarray(np.zeros(1, JOB)),
    "without --fmad=false": lambda: cupy.RawModule(code="").compile(),
    "cannot honour the compiler option -O3": lambda: kernel("faulty", "add", "-O3"),
    "needs pinned memory": lambda: ints().get(blocking=False),
}


@pytest.mark.parametrize("words", MISUSES)
def test_misuse_is_caught(emulate, words):
    emulate()
    with pytest.raises(Misuse, match=words):
        MISUSES[words]()


@pytest.mark.parametrize("read", [np.asarray, list, bool, lambda array: int(array[0])])
def test_the_host_cannot_read_a_device_array(emulate, read):
    emulate()
    with pytest.raises(Misuse, match="host access"):
        read(ints())


def test_traffic_and_launches_are_counted(emulate):
    machine = emulate()
    values = cupy.asarray(np.arange(10, dtype=np.int32))
    add(values[3:], ONE)
    assert values[2:5].get().tolist() == [2, 4, 4]
    counts = machine.reset_counts()
    assert (counts.bytes_to_device, counts.bytes_to_host, counts.launches) == (40, 12, {"add": 1})
    assert machine.counts.copies == 0


def test_arrays_belong_to_a_device_and_the_current_device_to_a_thread(emulate):
    emulate(devices=2)
    values, seen = ints(), []
    with cupy.cuda.Device(1):
        with pytest.raises(Misuse, match="is on device 0, the launch on device 1"):
            add(values, ONE)
        thread = threading.Thread(target=lambda: seen.append(add(values, ONE) or values.get()[0]))
        thread.start()
        thread.join()
    assert seen == [1]


def test_memory_runs_out_and_comes_back(emulate):
    emulate(memory=4096)
    held = cupy.empty(3000, np.uint8)[:1]
    with pytest.raises(cupy.cuda.memory.OutOfMemoryError):
        cupy.empty(2000, np.uint8)
    del held
    assert cupy.cuda.runtime.memGetInfo() == (4096, 4096)


def test_a_sticky_error_shows_late_and_stays(emulate):
    emulate(fail_at_launch=2, fail_status=719)
    values = ints()
    add(values, ONE)
    add(values, ONE)
    for call in (values.get, cupy.cuda.Device().synchronize, ints):
        with pytest.raises(cupy.cuda.runtime.CUDARuntimeError) as error:
            call()
        assert error.value.status == 719


def test_copies_that_do_not_block_must_be_synchronised(emulate):
    emulate()
    values, host = ints(), cupyx.empty_pinned(4, np.int32)
    with cupy.cuda.Stream() as stream:
        values.get(out=host, blocking=False)
        assert host.all()
        stream.record().synchronize()
        assert not host.any()
        values.set(host)
        host[0] = 1
        with pytest.raises(Misuse, match="pinned memory was changed"):
            stream.synchronize()


def test_a_subprocess_gets_the_double_and_its_own_devices():
    require("g++")
    code = "from gpuaco.backends.probe import probe; p = probe(); print(p.device.name, len(p.devices))"
    environment = cupy_double.environment(devices=3) | {"CUDA_VISIBLE_DEVICES": "2"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment) == b"Emulated GPU 2 1\n"


def test_a_skip_is_a_failure_when_kernel_tests_are_required(monkeypatch):
    monkeypatch.setattr(tools, "missing", lambda tool: f"{tool} is absent")
    for value, outcome in [("0", pytest.skip.Exception), ("1", pytest.fail.Exception)]:
        monkeypatch.setenv("GPUACO_REQUIRE_KERNEL_TESTS", value)
        with pytest.raises(BaseException, match="nvcc is absent") as raised:
            require("nvcc")
        assert raised.type is outcome


@pytest.fixture
def real():
    require("cupy")
    module = importlib.import_module("cupy")
    if module is cupy:
        pytest.skip("this process was started with the double installed")
    return module


def _parameters(function):
    """Parameter names, from the signature that Cython puts in the docstring if there is no other."""
    if match := re.match(r"[\w.]+\((.*)\)", function.__doc__ or ""):
        names = [re.findall(r"\w+", part.split("=")[0].split(":")[0]) for part in match[1].split(",")]
        return [words[-1] for words in names if words and words[-1] != "self"]
    try:
        return [name for name in inspect.signature(function).parameters if name != "self"]
    except ValueError:
        return None


def _pairs():
    """Each public name of the double, with its object there and in CuPy."""
    for module, members in cupy_double.API.items():
        root, *path = module.split(".")
        original = importlib.import_module(root)
        for part in path:
            original = getattr(original, part)
        for name, ours in members.items():
            yield name, ours, getattr(original, name)
            for attribute in vars(ours) if inspect.isclass(ours) else ():
                if not attribute.startswith("_"):
                    theirs = getattr(getattr(original, name), attribute)
                    yield f"{name}.{attribute}", getattr(ours, attribute), theirs


def test_every_name_and_parameter_is_in_the_real_cupy(real):
    compared = 0
    for name, ours, theirs in _pairs():
        if not callable(ours) or name in ("ndarray", "CompileException") or name.endswith("Error"):
            continue
        accepted = _parameters(theirs)
        if accepted is not None and "args" not in accepted:
            own = [p for p in inspect.signature(ours).parameters.values() if p.name != "self"]
            positional = [p.name for p in own if p.kind is not p.KEYWORD_ONLY]
            assert positional == accepted[: len(positional)], name
            assert {p.name for p in own} <= set(accepted), name
            compared += 1
    assert compared > 35


def test_errors_match_the_real_ones(real):
    for name, ours, theirs in _pairs():
        if name.endswith(("Error", "Exception")):
            assert ours.__bases__ == theirs.__bases__, name
    for status in errors.STATUSES:
        assert str(errors.CUDARuntimeError(status)) == str(real.cuda.runtime.CUDARuntimeError(status))
    assert str(errors.OutOfMemoryError(1024, 2048)) == str(real.cuda.memory.OutOfMemoryError(1024, 2048))
