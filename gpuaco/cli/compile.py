"""gpuaco compile"""

import os
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gpuaco.algorithms import NAMES
from gpuaco.cli import terminal
from gpuaco.cli.batch_progress import duration
from gpuaco.cli.options import ProblemOptions
from gpuaco.model.errors import BackendError, InputError

if TYPE_CHECKING:
    from gpuaco.model.problem import Problem
    from gpuaco.native.library import Key

Variant = tuple[str, ...]

_USUAL_VARIANTS = [("windows",), (), ("windows", "duration"), ("walk",)]
"""Hard windows, no windows, hard windows with wages or a longest route, and soft windows."""


def compile(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="[FILE]...", help="Problems with the rules to compile for; by default the usual."),
    ] = None,
    *,
    algorithms: Annotated[
        list[str] | None,
        Option("--algorithm", metavar="NAME", help=f"all, or any of {', '.join(NAMES)}; by default colony."),
    ] = None,
    backend: Annotated[str, Option(metavar="NAME", help="auto, cuda, or cpu to leave out the GPU.")] = "auto",
    threads: Annotated[
        int | None, Option(metavar="N", help="Compilers at a time; by default one for each core.")
    ] = None,
    reading: ProblemOptions,
) -> None:
    """Compile the search ahead of time, so that no solve has to wait for it."""
    from gpuaco.algorithms.settings import Settings
    from gpuaco.backends.probe import probe
    from gpuaco.native import library

    started, settings = time.perf_counter(), Settings.checked(backend=backend, threads=threads)
    if reading.keywords() and not files:
        raise InputError("the options of a problem need a FILE to apply to")
    problems = (reading.load(file)[0] for file in files or ())
    variants = list(dict.fromkeys(map(_variant_of, problems))) if files else _default_variants()
    names = [name for given in algorithms or ["colony"] for name in (NAMES if given == "all" else [given])]
    keys = _libraries(variants, names)
    gpu = None if backend == "cpu" else probe()
    if gpu and not gpu.works and backend == "cuda":
        raise BackendError(gpu.message)

    missing = [key for key in keys if library.cached(key) is None]
    if missing:
        folder = _folder()
        _compile_libraries(missing, folder, settings.threads)
        seconds = duration(time.perf_counter() - started)
        terminal.out(f"Compiled {len(missing)} of {len(keys)} libraries in {seconds}, into {folder}")
    else:
        terminal.out(f"All {len(keys)} libraries are in the cache")
    if gpu and gpu.device:
        _compile_kernels(variants, gpu.device.index)
        terminal.out(f"The kernels for {gpu.message} are in CuPy's cache")
    if not files and variants == _USUAL_VARIANTS:
        terminal.out("For other rules, name a problem's file; for all, set GPUACO_BROAD_VARIANTS=1")


def _default_variants() -> list[Variant]:
    from gpuaco.packed.variants import BROAD_VARIANTS

    if not os.environ.get("GPUACO_BROAD_VARIANTS"):
        return _USUAL_VARIANTS
    return [*BROAD_VARIANTS, *((*flags, "sparse") for flags in BROAD_VARIANTS)]


class _Chosen(Exception):
    """Ends packing as soon as the variant is known."""


def _variant_of(problem: "Problem") -> Variant:
    from gpuaco.packed.pack import pack

    def stop(flags: Variant) -> None:
        raise _Chosen(*flags)

    try:
        return pack(problem, prepare=stop).flags if problem.customers else _default_variants()[0]
    except _Chosen as chosen:
        return chosen.args


def _libraries(variants: Sequence[Variant], algorithms: Sequence[str]) -> list["Key"]:
    """All that these algorithms can load, also for a warm start. Those of one module come together."""
    from gpuaco.algorithms.registry import find
    from gpuaco.backends.cpu import TWINS
    from gpuaco.packed.travel_data import LOOPS
    from gpuaco.search import descent

    found = [find(name) for name in algorithms]
    modules = [TWINS, descent.LIBRARY, *(module for algorithm in found for module in algorithm.libraries)]
    common = [(LOOPS, ()), *(key for algorithm in found for key in algorithm.common_libraries)]
    # The papers' algorithms refuse rich problems, so their own modules need no such variant.
    own = [
        (module, flags)
        for module in modules
        for flags in variants
        if "rich" not in flags or module in modules[:2]
    ]
    return list(dict.fromkeys([*own, *common]))


def _folder() -> Path:
    """Where to compile to. A solve would pass over a named folder, but filling it is the purpose here."""
    from gpuaco.native import cache

    if (named := cache.named_folder()) and (reason := cache.obstacle(named)):
        raise InputError(f"GPUACO_CACHE: cannot keep compiled code in {named}: {reason}")
    if (folder := cache.writable_folder()) is None:
        raise InputError("there is no folder to keep compiled code in")
    return folder


def _compile_libraries(keys: Sequence["Key"], folder: Path, threads: int) -> None:
    from gpuaco.native import library

    for start in range(0, len(keys), threads):
        group = keys[start : start + threads]
        for number, (module, flags) in enumerate(group, start + 1):
            variant = f" ({', '.join(flags)})" if flags else ""
            terminal.tell(f"Compiling {number} of {len(keys)}: {module}{variant}")
        library.build(group, folder)
        if not all(map(library.cached, group)):
            raise BackendError(f"the compiled code could not be kept in {folder}")


def _compile_kernels(variants: Sequence[Variant], index: int) -> None:
    from gpuaco.backends.cuda import CudaDevice

    with closing(CudaDevice(index)) as device:
        for flags in variants:
            device.prepare(flags)
