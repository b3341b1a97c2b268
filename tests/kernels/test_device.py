"""The CUDA back end: what crosses the bus, shared memory, threads, errors and the kernels' source."""

import logging
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuaco
from gpuaco.algorithms import parity
from gpuaco.backends import cuda, cuda_source
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.cuda import CudaDevice
from gpuaco.backends.cuda_shape import STATIC_SHARED, Card
from gpuaco.backends.device import Launch, run
from gpuaco.packed.pack import pack
from gpuaco.search.candidates import candidate_trails
from tests.emulator.nvidia import ARCHITECTURES, Usage


def bytes_for_an_iteration(machine, customers):
    moved = []
    for iterations in (2, 4):
        gpuaco.solve(gpuaco.generate(customers), iterations=iterations, params={"cutting": False})
        counts = machine.reset_counts()
        moved.append(counts.bytes_to_device + counts.bytes_to_host)
    assert moved[0] > 8 * customers**2, "set-up sends a matrix"
    return (moved[1] - moved[0]) / 2


def test_an_iteration_moves_records_and_plans_but_no_matrix(emulate, few_steps):
    machine = emulate()
    for customers in (100, 400):
        # Each of the four ants: its record there and back, and its plan of at most 12 bytes a customer.
        assert 0 < bytes_for_an_iteration(machine, customers) < 4 * (1000 + 12 * customers)


def test_memory_holds_what_was_written(device):
    buffer = device.upload(np.arange(12, dtype=np.int32).reshape(3, 4).T)
    buffer.write(4, np.array([-1], np.int32))
    buffer.write(0, np.empty(0))
    assert buffer.read(0, 16).view(np.int32).tolist() == [0, -1, 8, 1]


def test_a_launch_with_no_jobs_is_skipped(emulate):
    machine, device = emulate(), CudaDevice(0)
    device.launch(
        Launch("rebuild", (), [Ants(DeviceProblem(device, pack(gpuaco.generate(2))), 1, [0]).jobs[:0]])
    )
    assert not machine.counts.launches


def test_threads_share_a_gpu_that_is_not_the_first(emulate):
    machine, device = emulate(devices=2), CudaDevice(1)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda size: parity.compare(device, pack(gpuaco.generate(size)), steps=6), range(3, 9)))
    assert set(machine.counts.launches_by_device) == {1}


def test_a_thread_keeps_the_gpu_that_it_had_chosen(emulate):
    machine = emulate(devices=2)
    import cupy

    cupy.cuda.Device(1).use()
    CudaDevice(0).allocate(8)
    assert machine.device == 1


def test_a_full_card_raises_memory_error_and_goes_on(emulate):
    emulate(memory=1 << 20)
    device = CudaDevice(0)
    with pytest.raises(MemoryError, match="GPU 0 is out of memory"):
        device.allocate(2 << 20)
    assert device.upload(np.array([7], np.uint8)).read(0, 1).tolist() == [7]


@pytest.mark.parametrize(
    ("status", "sticky"), [*((status, True) for status in (226, 700, 702, 721, 810, 911)), (46, False)]
)
def test_an_error_says_whether_it_is_sticky(emulate, status, sticky):
    emulate(fail_at_launch=1, fail_status=status)
    device = CudaDevice(0)
    trails = candidate_trails(DeviceProblem(device, pack(gpuaco.generate(2))))
    with pytest.raises(gpuaco.BackendError, match="GPU 0 failed") as caught:
        run(trails.update(), device)
    assert caught.value.sticky is sticky
    device.close()


def jobs(customers, count):
    return Ants(DeviceProblem(CpuDevice(), pack(gpuaco.generate(customers))), 1, [0]).jobs.repeat(count)


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_shared_memory_never_keeps_a_full_launch_from_running_at_once(architecture):
    limits = ARCHITECTURES[architecture]
    card = Card(10, limits.shared_kb << 10, (limits.shared_kb << 10) - limits.reserved_shared)
    kernel = Usage("rebuild", architecture, 168, 0, 0, 0, STATIC_SHARED)
    large = jobs(500, card.ants)
    for count in (1, 11, card.ants):
        assert 10 * kernel.resident_warps(32, card.room(large[:count])) >= count
    assert card.room(large[:1]) > 48 << 10


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_a_full_card_holds_the_arcs_of_100_customers_and_takes_no_room_that_it_cannot_use(architecture):
    limits, arcs = ARCHITECTURES[architecture], 56 * (100 + 100)
    card = Card(10, limits.shared_kb << 10, (limits.shared_kb << 10) - limits.reserved_shared)
    for count in (card.ants, 2 * card.ants):
        assert arcs < card.room(jobs(100, count)) < arcs + 2000
    # Here neither the arcs nor the routes fit, and the journal alone moves.
    assert card.room(jobs(300, card.ants)) < 4 * 900 + 500


def test_no_copy_to_pageable_memory_waits_behind_a_kernel(emulate):
    machine = emulate()
    parity.compare(CudaDevice(0), pack(gpuaco.generate(5)), steps=2)
    assert machine.counts.launches["rebuild_kernel"] > 0 == machine.counts.pageable_copies_behind_kernels


def test_a_small_problem_gets_room_for_its_routes_and_little_more():
    arcs, routes = 56 * (20 + 20), 112 * (20 + 1)
    assert arcs + routes < Card(10, 100 << 10, 99 << 10).room(jobs(20, 1)) < 1.5 * (arcs + routes)


def test_an_ant_alone_may_take_more_than_the_default_shared_memory(device, monkeypatch):
    monkeypatch.setattr(Card, "room", lambda self, ants: self.block_shared - STATIC_SHARED)
    parity.compare(device, pack(gpuaco.generate(250)), steps=4)


def test_an_edited_header_changes_what_cupy_compiles(tmp_path):
    (tmp_path / "main.cu").write_text('#include "a.cuh"\n#include "b.cuh"\nint main;')
    (tmp_path / "a.cuh").write_text('#pragma once\n#include "b.cuh"\n')
    for name in ("before", "after"):
        (tmp_path / "b.cuh").write_text(f"#pragma once\nint {name};")
        code = cuda_source.source(tmp_path / "main.cu")
        assert [line for line in code.split("\n") if line and "#line" not in line] == [
            f"int {name};",
            "int main;",
        ]


def test_it_says_when_it_is_compiling_and_only_then(emulate, monkeypatch, caplog):
    emulate()
    caplog.set_level(logging.INFO, "gpuaco")
    monkeypatch.setattr(CudaDevice, "_compile", lambda self, name, flags: name)
    monkeypatch.setattr(cuda, "_SLOWER_THAN_THE_CACHE", 60)
    CudaDevice(0).prepare(())
    assert not caplog.text

    def until_it_says_so(self, name, flags):
        deadline = time.monotonic() + 60
        while not caplog.text and time.monotonic() < deadline:
            time.sleep(0.001)

    monkeypatch.setattr(CudaDevice, "_compile", until_it_says_so)
    monkeypatch.setattr(cuda, "_SLOWER_THAN_THE_CACHE", 0)
    CudaDevice(0).prepare(())
    assert "Compiling the kernels" in caplog.text
