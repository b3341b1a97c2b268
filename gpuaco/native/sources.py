"""The fingerprint of a library: a digest of all that decides its machine code.

The sources are read as this module is imported, along with the Python code that will call the libraries.
So a process goes on asking for the code that suits it, even if the package is updated while it runs.
"""

from __future__ import annotations

import functools
import hashlib
import os
import re
from collections.abc import Callable, Iterator

import llvmlite
import llvmlite.binding as llvm

from gpuaco.native.target import processor

_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_COMPILER = "gpuaco.native.build"
_PACKAGES = ("backends", "core", "model", "native", "packed", "search")
"""Those that hold compiled modules, or modules that these import."""

Reader = Callable[[str], bytes | None]
"""Gives a module's source, or None if the name is not that of a module."""


def on_disk(module: str) -> bytes | None:
    try:
        with open(os.path.join(_ROOT, *module.split(".")) + ".py", "rb", buffering=0) as file:
            return file.read()
    except OSError:
        return None


def _modules(package: str) -> Iterator[str]:
    for folder, _, names in os.walk(os.path.join(_ROOT, "gpuaco", package)):
        prefix = os.path.relpath(folder, _ROOT).replace(os.sep, ".")
        yield from (f"{prefix}.{name[:-3]}" for name in names if name.endswith(".py"))


_AT_IMPORT = {module: on_disk(module) for package in _PACKAGES for module in _modules(package)}


def as_imported(module: str) -> bytes | None:
    return _AT_IMPORT[module] if module in _AT_IMPORT else on_disk(module)


@functools.cache
def _imports(source: bytes) -> list[str]:
    """The names of ours that a source imports, any of which may be a module."""
    return [
        imported
        for package, names in re.findall(r"\nfrom (gpuaco\S*) import (.*)", "\n" + source.decode())
        for imported in (package, *(f"{package}.{name.split()[0]}" for name in names.split(",")))
    ]


def reached(module: str, read: Reader = as_imported) -> dict[str, bytes]:
    """The sources of a module, of the compiler, and of what they import of ours, however indirectly."""
    found: dict[str, bytes] = {}
    waiting = [module, _COMPILER]
    while waiting:
        if (name := waiting.pop()) not in found and (source := read(name)) is not None:
            found[name] = source
            waiting += _imports(source)
    return found


def fingerprint(module: str, read: Reader = as_imported) -> str:
    """Changes with any source that the module reaches, with LLVM and with the processor."""
    digest = hashlib.sha256(repr((llvmlite.__version__, llvm.get_process_triple(), processor())).encode())
    for source in reached(module, read).values():
        digest.update(source)
    return digest.hexdigest()[:16]
