"""The child process that compiles one library. Only this process imports Numba."""

from __future__ import annotations

import gc
from importlib import metadata

from gpuaco.native import sources
from gpuaco.native.children import Parent


def main(parent: Parent) -> None:
    gc.disable()  # a fifth of the time, in a process that is about to end
    parent.answer(_compile)


def _compile(key: tuple[str, tuple[str, ...]]) -> tuple[bytes, set[str]]:
    """The library, and the fingerprints of its sources from before and after compiling."""
    module, flags = key
    # If there is a failure, the parent's report of it starts with this line.
    print(*(f"{name} {metadata.version(name)}" for name in ("numba", "llvmlite")), sep=", ")
    from gpuaco.native.build import build

    image = build(module, flags)
    return image, {sources.fingerprint(module), sources.fingerprint(module, sources.on_disk)}
