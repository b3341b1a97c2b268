"""Loads compiled modules, building each once and keeping it in the cache.

Importing Numba and loading one function from its own cache takes longer than many a solve. So Numba
runs in a child process, once, and later runs load the machine code alone.
"""

from __future__ import annotations

import ctypes
import json
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import llvmlite.binding as llvm
import numpy as np

from gpuaco.model.errors import BackendError
from gpuaco.native import cache, sources, structs
from gpuaco.native.target import host_machine

Key = tuple[str, tuple[str, ...]]
"""A module's name, and the flags of its variant."""

COMPILING = "Compiling the search for this kind of problem; later runs skip this."

_UPDATED = "gpuaco's files have changed since this process imported them; restart Python to use the new ones"
_C_TYPES: dict[str, Any] = {"int": ctypes.c_int64, "float": ctypes.c_double, "pointer": ctypes.c_void_p}
_DEFERENCE = 10  # of niceness
_loaded: dict[Key, Library] = {}
_lock = threading.Lock()


class Library:
    """The entry points of one module, as attributes. A call releases the GIL.

    A pointer argument is an address, or a contiguous NumPy array of the declared element type.
    """

    def __init__(self, image: bytes) -> None:
        header, code = _split(image)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        vars(self).update({name: self._bind(name, codes) for name, codes in header["entries"].items()})

    def _bind(self, name: str, codes: list[str]) -> Callable[..., int]:
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *(_C_TYPES[code] for code in codes))
        function = prototype(self._engine.get_function_address(f"gpuaco_{name}"))
        return lambda *args: function(*[address(arg) if isinstance(arg, np.ndarray) else arg for arg in args])

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Callable[..., int]: ...


def address(array: np.ndarray[Any, Any]) -> int:
    if not array.flags.c_contiguous:
        raise ValueError("compiled code needs a contiguous array")
    # The buffer protocol is the quicker way, unless it must describe a record's fields.
    if array.dtype.names is None and array.flags.writeable and array.size:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    return int(array.ctypes.data)


def load(module: str, flags: tuple[str, ...] = ()) -> Library:
    if (module, flags) not in _loaded:
        prepare([(module, flags)])
    return _loaded[module, flags]


def prepare(keys: Iterable[Key]) -> None:
    """Load these libraries, building side by side those that are not in the cache."""
    with _lock:
        images = {key: cached(key) for key in keys if key not in _loaded}
        if missing := [key for key, image in images.items() if image is None]:
            announce_compiling()
            images.update(build(missing, cache.writable_folder()))
        _loaded.update({key: Library(image) for key, image in images.items() if image})


def announce_compiling(notice: str = COMPILING) -> None:
    """Log the notice. A program that has not set up logging would show nothing, so there it is printed."""
    log = logging.getLogger("gpuaco")
    if log.hasHandlers() or log.level != logging.NOTSET:
        log.info(notice)
    elif sys.stderr is not None:
        with suppress(OSError, ValueError):
            print(f"gpuaco: {notice}", file=sys.stderr, flush=True)


def file_name(key: Key) -> str:
    return "-".join((key[0], *key[1], sources.fingerprint(key[0])))


def cached(key: Key) -> bytes | None:
    """A stored library that can be trusted and that suits this process."""
    return next(filter(_suits, cache.find(file_name(key))), None)


def build(keys: Sequence[Key], folder: Path | None) -> dict[Key, bytes]:
    """Build side by side, and store in `folder`. Of several processes, one builds and the rest wait.

    The first should be the slowest to build: where cores are few, the others give way to it.
    """
    from gpuaco.native.children import Call  # only compiling needs subprocess and the like

    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    images, compilers = {}, {}
    with ExitStack() as stack:
        for key in sorted(keys):  # one order for all processes, or two could wait for each other
            if folder:
                stack.enter_context(cache.locked(folder, file_name(key)))
                if (image := cache.read(folder, file_name(key))) and _suits(image):
                    images[key] = image
                    continue
            _check_unchanged(key, {sources.fingerprint(key[0], sources.on_disk)})
            compilers[key] = Call("gpuaco.native.compiler", key, environment | {"NUMBA_OPT": "0"})
            stack.callback(compilers[key].end)
            if key != keys[0] and sys.platform != "win32":
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, compilers[key].pid, os.nice(0) + _DEFERENCE)
        for key, compiler in compilers.items():
            try:
                images[key], fingerprints = compiler.result()
            except BackendError as error:
                raise BackendError(f"compiling {key[0]} failed: {error}") from None
            _check_unchanged(key, fingerprints)
            if folder:
                cache.store(folder, file_name(key), images[key])
            if not _suits(images[key]):
                raise BackendError(_UPDATED)
    return images


def _check_unchanged(key: Key, fingerprints: set[str]) -> None:
    if fingerprints != {sources.fingerprint(key[0])}:
        raise BackendError(_UPDATED)


def _split(image: bytes) -> tuple[dict[str, Any], bytes]:
    header, _, code = image.partition(b"\n")
    return json.loads(header), code


def _suits(image: bytes) -> bool:
    """Whether the code was compiled for the structs as this process lays them out."""
    try:
        return structs.have_layouts(_split(image)[0]["layouts"])
    except (ValueError, KeyError, TypeError):
        return False
