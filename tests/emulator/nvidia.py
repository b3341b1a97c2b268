"""Compiles kernels with NVIDIA's own compilers, which need no driver, and reads what each kernel uses."""

import re
from dataclasses import dataclass
from pathlib import Path

from gpuaco.backends.cuda_source import options, source
from gpuaco.packed.variants import BROAD_VARIANTS
from tests.emulator import tools
from tests.emulator.errors import BuildError

KERNELS = tools.ROOT / "kernels"


@dataclass(frozen=True)
class Limits:
    """Of one multiprocessor, from CCCL's arch_traits.h. All have 65,536 registers."""

    shared_kb: int
    warps: int
    blocks: int
    reserved_shared: int = 1024  # bytes per block


ARCHITECTURES = {
    75: Limits(64, 32, 16, 0),
    80: Limits(164, 64, 32),
    86: Limits(100, 48, 16),
    89: Limits(100, 48, 24),
    90: Limits(228, 64, 32),
    100: Limits(228, 64, 32),
    120: Limits(100, 48, 24),
}


@dataclass(frozen=True)
class Usage:
    """Registers and bytes of stack per thread, bytes of spill code, and bytes of static shared memory."""

    kernel: str
    architecture: int
    registers: int
    stack: int
    spill_stores: int
    spill_loads: int
    shared: int

    def resident_warps(self, threads=32, dynamic_shared=0):
        limits, warps = ARCHITECTURES[self.architecture], -(-threads // 32)
        # Registers go to a warp in units of 256, from one of four equal files.
        by_registers = 4 * (16384 // _round_up(32 * self.registers, 256)) // warps
        unit = 256 if self.architecture < 80 else 128
        shared = _round_up(self.shared + dynamic_shared + limits.reserved_shared, unit)
        by_shared = limits.shared_kb * 1024 // max(shared, 1)
        return warps * min(limits.blocks, limits.warps // warps, by_registers, by_shared)

    def occupancy(self, threads=32, dynamic_shared=0):
        return self.resident_warps(threads, dynamic_shared) / ARCHITECTURES[self.architecture].warps


def _round_up(value, unit):
    return -(-value // unit) * unit


def variants(path):
    """The options to compile a kernel under: those of each broad variant, the last two of them sparse too."""
    if path.stem == "trails":
        return [()]
    sparse = [(*flags, "sparse") for flags in BROAD_VARIANTS[-2:]]
    return [options(flags)[1:] for flags in (*BROAD_VARIANTS[:-2], *sparse)]


def all_variants(folder=KERNELS):
    return [(path, flags) for path in sorted(folder.glob("*.cu")) for flags in variants(path)]


def compile_with_nvrtc(path, architecture, flags=()):
    """Compile as cupy.RawModule would on such a GPU, and return each kernel's Usage."""
    own = ("--fmad=false", *flags)
    last = (
        "-ftz=true",
        f"-arch=sm_{architecture}",
        "--device-as-default-execution-space",
        "--ptxas-options=-v",
    )
    key = (source(path), own, last, tools.cuda_packages())
    log = tools.cached(".log", key, lambda out: out.write_text(_nvrtc_log(path, own, last)))
    return _usages(log.read_text(), architecture)


def _nvrtc_log(path, own, last):
    from cupy._core.core import assemble_cupy_compiler_options
    from cupy.cuda import nvrtc

    arguments = (*assemble_cupy_compiler_options(own), *last)
    if nvrtc.getVersion() >= (12, 9):
        arguments += ("--no-cache",)  # a hit in the driver's cache would skip the assembler and its report
    program = nvrtc.createProgram(source(path), path.name, (), ())
    try:
        nvrtc.compileProgram(program, arguments)
        if not nvrtc.getCUBIN(program):
            raise BuildError(f"NVRTC made no machine code of {path.name}")
        return nvrtc.getProgramLog(program)
    except nvrtc.NVRTCError:
        raise BuildError(
            f"NVRTC failed with {' '.join(own + last)}:\n{nvrtc.getProgramLog(program)}"
        ) from None
    finally:
        nvrtc.destroyProgram(program)


def _usages(log, architecture):
    usages = []
    for section in log.split("Compiling entry function '")[1:]:
        # A kernel's section also lists the functions it calls without inlining.
        def figures(pattern, section=section):
            return [int(figure) for figure in re.findall(pattern, section)]

        usages.append(
            Usage(
                kernel=section.split("'")[0],
                architecture=architecture,
                registers=figures(r"Used (\d+) registers")[0],
                stack=max(figures(r"(\d+) bytes (?:stack frame|cumulative stack)")),
                spill_stores=sum(figures(r"(\d+) bytes spill stores")),
                spill_loads=sum(figures(r"(\d+) bytes spill loads")),
                shared=sum(figures(r"(\d+) bytes smem")),
            )
        )
    return sorted(usages, key=lambda usage: usage.kernel)


def compile_with_nvcc(path: Path):
    """Compile one file alone, and return the cubin."""
    command = ["nvcc", "-cubin", "-std=c++17", f"-I{path.parent}", path]
    key = (source(path), tools.version("nvcc"))
    return tools.cached(".cubin", key, lambda out: tools.run([*command, "-o", out])).read_bytes()
