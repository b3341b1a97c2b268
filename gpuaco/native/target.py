"""The processor that code is compiled for."""

from __future__ import annotations

import os
from typing import Any

import llvmlite.binding as llvm


def host_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    cpu, features = processor()
    return target.create_target_machine(cpu=cpu, features=features, opt=3, codemodel="jitdefault", jit=True)


def processor() -> tuple[str, str]:
    """The name and the features that code is compiled for."""
    # A cache that is baked into an image must suit whatever processor runs the image.
    if os.environ.get("GPUACO_PORTABLE"):
        return "generic", ""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system, and then goes by the name
        features = ""
    return llvm.get_host_cpu_name(), features
