"""Every kernel compiles with NVIDIA's compilers. Files in kernels/ are found by themselves."""

from itertools import cycle

import pytest

from gpuaco.backends.cuda_shape import MOST_WARPS, STATIC_SHARED, TRAIL_THREADS
from tests.emulator import nvidia
from tests.emulator.errors import BuildError
from tests.emulator.fixtures import require

VARIANTS = nvidia.all_variants()
# Each takes seconds, so variants take turns at the architectures. benchmarks/kernels.py compiles them all.
PLAIN = [(path, flags) for path, flags in VARIANTS if len(flags) <= 1]
# Between them the plain variants of the ants' three kernels meet every architecture, and each the oldest.
OLDEST, *LATER = nvidia.ARCHITECTURES
BUILDS = [(*variant, sm) for k, variant in enumerate(PLAIN) for sm in (OLDEST, *LATER[k % 3 :: 3])]
BUILDS += [
    (*variant, sm) for variant, sm in zip((v for v in VARIANTS if v not in PLAIN), cycle((80, 75, 90, 120)))
]


@pytest.mark.parametrize(
    ("path", "flags", "architecture"), BUILDS, ids=[f"{p.stem}-{len(f)}-{sm}" for p, f, sm in BUILDS]
)
def test_compiles_under_cupys_options_with_no_spills_unless_rich(path, flags, architecture):
    require("nvrtc")
    (usage,) = nvidia.compile_with_nvrtc(path, architecture, flags)
    # With every rich rule at once, a few functions save registers around their calls.
    assert usage.spill_stores + usage.spill_loads <= (4096 if "-DVARIANT_RICH=1" in flags else 0)
    assert usage.shared <= STATIC_SHARED
    assert usage.resident_warps(TRAIL_THREADS if path.stem == "trails" else 32) >= MOST_WARPS


@pytest.mark.parametrize("path", sorted({path for path, _ in VARIANTS}), ids=lambda path: path.stem)
def test_compiles_alone_with_nvcc(path):
    require("nvcc")
    assert nvidia.compile_with_nvcc(path).startswith(b"\x7fELF")


def test_spills_and_shared_memory_are_read_and_an_edited_header_is_noticed(tmp_path):
    require("nvrtc")
    source = tmp_path / "hungry.cu"
    source.write_text("""
        #include "size.cuh"
        extern "C" __global__ void hungry(volatile float* values) {
            __shared__ volatile float cells[100];
            float held[SIZE];
            _Pragma("unroll") for (int i = 0; i < SIZE; ++i) held[i] = values[i];
            _Pragma("unroll") for (int i = 0; i < SIZE; ++i) cells[threadIdx.x] = held[i];
        }""")
    for size in (2, 64):
        (tmp_path / "size.cuh").write_text(f"#define SIZE {size}")
        (usage,) = nvidia.compile_with_nvrtc(source, 80, ("--maxrregcount=32",))
        assert (usage.kernel, usage.shared) == ("hungry", 400)
        assert 0 < usage.registers <= 32
        assert [usage.spill_stores > 0, usage.spill_loads > 0, usage.stack > 0] == [size == 64] * 3


def test_what_only_a_host_compiler_accepts_is_refused(tmp_path):
    require("nvrtc")
    (tmp_path / "host.cu").write_text("__global__ void host(int* out) { *out = INT_MAX; }")
    with pytest.raises(BuildError, match="INT_MAX"):
        nvidia.compile_with_nvrtc(tmp_path / "host.cu", 75)


@pytest.mark.parametrize(
    ("registers", "threads", "shared", "warps"),
    [(32, 32, 0, 32), (32, 64, 0, 64), (128, 32, 0, 16), (32, 32, 40 << 10, 4)],
)
def test_occupancy_is_bound_by_blocks_registers_or_shared_memory(registers, threads, shared, warps):
    assert nvidia.Usage("k", 80, registers, 0, 0, 0, 0).resident_warps(threads, shared) == warps
