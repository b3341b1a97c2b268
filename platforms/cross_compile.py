"""Fills an emulated machine's cache from this one, because compiling under qemu is many times slower.

    python -m platforms.cross_compile describe > target.json     # on the emulated machine
    python -m platforms.cross_compile target.json                # on this one, with the same GPUACO_CACHE

It compiles the libraries that `reference.py` used, except two, which test the target's own compiler.
"""

from __future__ import annotations

import gc
import json
import multiprocessing
import sys
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from gpuaco.algorithms.settings import available_cores
from gpuaco.native import cache, library, target
from platforms.reference import FOLDER

LEFT_TO_THE_TARGET = [("gpuaco.packed.loops", ()), ("gpuaco.core.twins", ("windows",))]


def describe() -> dict[str, Any]:
    used = [(module, tuple(flags)) for module, flags in json.loads((FOLDER / "libraries.json").read_text())]
    missing = [key for key in used if key not in LEFT_TO_THE_TARGET and library.cached(key) is None]
    return {
        "triple": llvm.get_process_triple(),
        "processor": target.processor(),
        "missing": {library.file_name(key): key for key in missing},
    }


def compile_for(machine: dict[str, Any], name: str) -> None:
    """Needs a process of its own, as any compiler does. Numba translates as usual, and LLVM is redirected."""
    gc.disable()
    target.processor = lambda: tuple(machine["processor"])  # before `vectors.py` chooses its width
    from gpuaco.native import build

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    cpu, features = machine["processor"]
    other = llvm.Target.from_triple(machine["triple"]).create_target_machine(
        cpu=cpu, features=features, opt=3, codemodel="jitdefault", jit=True
    )
    machine_code = build._machine_code

    def retargeted(module: Any) -> bytes:
        module.triple, module.data_layout = machine["triple"], str(other.target_data)
        return machine_code(module)

    build.host_machine, build._machine_code = lambda: other, retargeted
    cache.store(cache.writable_folder(), name, build.build(*machine["missing"][name]))
    print("Cross-compiled", name, flush=True)


def main(argument: str) -> None:
    if argument == "describe":
        print(json.dumps(describe()))
        return
    machine = json.loads(Path(argument).read_text())
    with multiprocessing.get_context("spawn").Pool(available_cores(), maxtasksperchild=1) as pool:
        pool.starmap(compile_for, [(machine, name) for name in machine["missing"]], chunksize=1)


if __name__ == "__main__":
    main(*sys.argv[1:])
