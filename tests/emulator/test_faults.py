"""The emulator can fail: each kind of wrong kernel is caught."""

import subprocess
import sys

import numpy as np
import pytest

from tests.emulator import cupy_double
from tests.emulator.errors import KernelFault
from tests.emulator.fixtures import require
from tests.emulator.samples import JOB, kernel

cupy = cupy_double.MODULES["cupy"]
ROTATED = [*range(1, 32), 0]
POISON = np.frombuffer(b"\xfa" * 4, np.int32)[0]


def run(name, *arguments, threads=32, blocks=1, shared=0):
    arguments = tuple(np.int32(a) if isinstance(a, int) else a for a in arguments)
    kernel("faulty", name)((blocks,), (threads,), arguments, shared_mem=shared)


def pass_on(barrier):
    out = cupy.empty(32, np.int32)
    run("pass_on", out, barrier)
    return tuple(out.get().tolist())


def test_a_missing_syncwarp_gives_wrong_answers_that_vary(emulate):
    emulate(mode="fast")
    answers = {pass_on(0) for _ in range(5)}
    assert len(answers) == 5
    assert all(POISON in answer for answer in answers)
    assert list(pass_on(2)) == ROTATED


def test_one_seed_gives_one_order_of_lanes(emulate):
    answers = []
    for seed in (1, 1, 2):
        emulate(mode="fast", seed=seed)
        answers.append(pass_on(0))
    assert answers[0] == answers[1] != answers[2]


@pytest.mark.parametrize("barrier", [0, 1])
def test_the_race_check_names_a_missing_syncwarp_even_behind_a_shuffle(emulate, barrier):
    emulate(mode="races")
    with pytest.raises(KernelFault, match="no __syncwarp between") as fault:
        pass_on(barrier)
    assert "faulty.cu:9" in str(fault.value) and "faulty.cu:12" in str(fault.value)
    assert list(pass_on(2)) == ROTATED


def test_the_race_check_finds_early_overwrites_and_colliding_blocks(emulate):
    emulate(mode="races")
    with pytest.raises(KernelFault, match=r"thread 0 overwrites what thread \d+ used"):
        run("overwrite_too_soon", cupy.zeros(1, np.int32), cupy.empty(32, np.int32))
    with pytest.raises(KernelFault, match="another block"):
        run("blocks_collide", cupy.empty(1, np.int32), blocks=2)


def test_the_race_check_passes_sound_kernels(emulate):
    emulate(mode="races")
    values, done = cupy.asarray(np.arange(192, dtype=np.int32)), cupy.zeros(1, np.uint32)
    kernel("sound", "reverse")((3,), (64,), (values, done), shared_mem=256)
    kernel("sound", "all_store_one_value")((1,), (32,), (cupy.empty(1, np.int32), values))
    assert values.get()[:33].tolist() == [8] * 32 + [31]


@pytest.mark.parametrize("at", [-1, 10, 63, 64, 5000, -5000])
def test_an_out_of_bounds_write_is_caught(emulate, at):
    emulate(mode="fast")
    values = cupy.zeros(10, np.int32)
    with pytest.raises(KernelFault, match=f"out-of-bounds .* byte {4 * at} of an allocation of 40 bytes"):
        run("write_at", values, at)
    run("write_at", values, 9)
    assert values.get().tolist() == [0] * 9 + [1]


@pytest.mark.parametrize("at", [-1, 8, 20_000])
def test_an_out_of_bounds_write_to_shared_memory_is_caught(emulate, at):
    emulate(mode="fast")
    with pytest.raises(KernelFault, match="out-of-bounds"):
        run("write_shared_at", cupy.empty(1, np.int32), at, shared=32)


def test_fresh_memory_is_poisoned_in_every_block(emulate):
    emulate(mode="fast")
    assert cupy.empty(3, np.int32).get().tolist() == [POISON] * 3
    out = cupy.zeros(1, np.int32)
    run("write_shared_at", out, 0, threads=1, blocks=2, shared=4)
    assert out.get()[0] == POISON


def test_an_address_that_is_freed_foreign_or_misaligned_is_caught(emulate):
    emulate(mode="races", devices=2)
    with cupy.cuda.Device(1):
        foreign = cupy.empty(1, np.int64)
    own = cupy.empty(2, np.int64)
    for address, words in [
        (cupy.empty(1, np.int64).data.ptr, "freed allocation"),
        (foreign.data.ptr, "on device 1"),
        (own.data.ptr + 4, "misaligned"),
    ]:
        with pytest.raises(KernelFault, match=words):
            run("follow", np.array([(0, address, 0)], JOB))


@pytest.mark.parametrize(
    ("how", "words"),
    [
        (0, "divergent collective.*has exited"),
        (1, r"divergent collective: thread \d+ is at .*faulty.cu:\d+, thread"),
        (2, "divergent collective.*not in its mask"),
        (3, "shuffles from lane 20, outside mask"),
        (4, "divergent collective.*mask 00000003"),
    ],
)
def test_a_divergent_collective_is_caught(emulate, how, words):
    emulate(mode="fast")
    with pytest.raises(KernelFault, match=words):
        run("diverge", cupy.empty(32, np.int32), how)


def test_an_endless_loop_is_stopped(emulate):
    emulate(mode="fast", timeout=1)
    with pytest.raises(KernelFault, match="still running after 1 s"):
        run("spin", cupy.full(1, 1, np.int32))


@pytest.mark.parametrize(
    ("name", "good", "bad", "report"),
    [("read_at", 9, 10, "ERROR: AddressSanitizer"), ("add", 0, 1, "signed integer overflow")],
)
def test_the_sanitizers_catch_stray_reads_and_undefined_behaviour(name, good, bad, report):
    require("sanitizers")
    code = f"""
import cupy, numpy as np
from tests.emulator.samples import kernel
values = cupy.full(10, 2**31 - 1, np.int32)
kernel("faulty", "pass_on")((2,), (32,), (cupy.empty(32, np.int32), np.int32(2)))
for argument in ({good}, {bad}):
    kernel("faulty", "{name}")((1,), (1,), (values, np.int32(argument)))
    print(argument, flush=True)
"""
    environment = cupy_double.environment(mode="sanitize")
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.returncode != 0
    assert done.stdout == f"{good}\n", done.stderr
    assert report in done.stderr and "faulty.cu" in done.stderr
