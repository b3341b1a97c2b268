"""Correct kernels give what CUDA documents. On a machine with a GPU, the GPU answers these instead."""

import math

import numpy as np
import pytest

from tests.emulator import samples
from tests.emulator.fixtures import require
from tests.emulator.memory import Allocation
from tests.emulator.program import Program
from tests.emulator.samples import JOB, kernel


@pytest.mark.parametrize(("flags", "scale"), [((), 1), (("-DSCALE=3",), 3)])
def test_jobs_reach_other_allocations_by_address(gpu, flags, scale):
    sizes = [0, 1, 31, 32, 33, 100]
    values = [gpu.asarray(np.arange(size, dtype=np.int32)) for size in sizes]
    totals = gpu.empty(len(sizes), np.int64)
    jobs = np.array([(v.data.ptr, totals[i:].data.ptr, v.size) for i, v in enumerate(values)], JOB)
    arguments = (gpu.asarray(jobs.view(np.uint8)), np.int32(len(jobs)))
    kernel("sound", "total", *flags)((len(jobs) + 1,), (32,), arguments)
    assert totals.get().tolist() == [scale * sum(range(size)) for size in sizes]


def test_warp_collectives(gpu):
    out = gpu.empty((32, 12), np.float64)
    kernel("sound", "collectives")((1,), (32,), (out,))
    for lane, row in enumerate(out.get().tolist()):
        assert row == [
            1.5,
            (lane - 2 if lane >= 2 else lane) + 0.25,
            (lane + 3 if lane % 8 < 5 else lane) << 40,
            -(lane ^ 5),
            lane // 4 * 4 + 2,
            0x49249249,
            1,
            1,
            0xFF << lane // 8 * 8,
            0xAAAA if lane < 16 else 0xAAAA0000,
            lane ^ 1 if lane < 4 else -1,
            0xFFFFFFFF,
        ]


def test_arithmetic_is_unfused_and_flushes_subnormal_floats(gpu):
    out = gpu.empty(11, np.float64)
    near_one, tiny = np.float32(1 + 2**-13), np.float32(1e-20)
    kernel("sound", "arithmetic")((1,), (1,), (out, np.uint32(0xF00), near_one, tiny))
    assert out.get().tolist() == [4, 9, 20, 32, 0xF0, 0x3F800400, 2, 0xF00, math.isqrt(0xF00), 2**-12, 0]
    assert tiny * tiny > 0


def test_shared_memory_barriers_and_atomics_across_warps(gpu):
    values, done = gpu.asarray(np.arange(288, dtype=np.int32)), gpu.zeros(1, np.uint32)
    kernel("sound", "reverse")((3,), (96,), (values, done), shared_mem=96 * 4)
    assert (values.get().reshape(3, 96) == np.arange(288).reshape(3, 96)[:, ::-1]).all()
    assert done.get()[0] == 3


def test_a_struct_passes_by_value(gpu):
    total = gpu.empty(1, np.int64)
    kernel("sound", "by_value")((1,), (1,), (np.array([(0, total.data.ptr, 9)], JOB),))
    assert total.get()[0] == 9


def test_the_portable_context_switch_works_too():
    require("g++")
    program = Program('#include "sound.cu"', (f"-I{samples.FOLDER}",), ucontext=True)
    out = Allocation(32 * 12 * 8)
    assert program.launch("collectives", (1, 1, 1), (32, 1, 1), [np.uint64(out.ptr).tobytes()]) > 32 * 12


@pytest.mark.parametrize("lanes", [1, 8, 32])
def test_the_share_of_lanes_active_is_counted(emulate, lanes):
    machine = emulate(mode="activity")
    import cupy

    kernel("sound", "busy")((2,), (32,), (cupy.empty(32, np.uint32), np.int32(lanes), np.int32(5000)))
    activity = machine.programs[0].take_activity()
    assert activity.share == pytest.approx(lanes / 32, abs=0.01)
    assert [line.split(":")[0] for line, _, _ in activity.idlest(1)] == ["sound.cu"] * (lanes < 32)
