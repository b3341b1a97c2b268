"""Loads compiled modules, building each once and keeping it in the user's cache folder.

Importing Numba and loading one function from its own cache takes longer than many a solve. So Numba
runs in a child process, once, and later runs load the machine code alone.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import hashlib
import json
import logging
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from gpuaco.model.errors import BackendError

Key = tuple[str, tuple[str, ...]]
"""A module's name, and the flags of its variant."""

_PACKAGE = Path(__file__).resolve().parents[1]
_C_TYPES: dict[str, Any] = {"int": ctypes.c_int64, "float": ctypes.c_double, "pointer": ctypes.c_void_p}
_DEFERENCE = 10  # of niceness
_loaded: dict[Key, Library] = {}
_lock = threading.Lock()


class Library:
    """The entry points of one module, as attributes. A call releases the GIL.

    A pointer argument is an address, or a contiguous NumPy array of the declared element type.
    """

    def __init__(self, image: bytes) -> None:
        header, _, code = image.partition(b"\n")
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        vars(self).update({name: self._bind(name, codes) for name, codes in json.loads(header).items()})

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
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def cache_folder() -> Path:
    if chosen := os.environ.get("GPUACO_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("gpuaco", appauthor=False)


def _sources(module: str, found: dict[str, bytes]) -> dict[str, bytes]:
    """The source of a module and of every module of ours that it imports, however indirectly."""
    path = _PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    if module not in found and path.is_file():
        found[module] = path.read_bytes()
        for package, names in re.findall(
            r"^from (gpuaco\S*) import (.*)", found[module].decode(), re.MULTILINE
        ):
            for imported in (package, *(f"{package}.{name.split()[0]}" for name in names.split(","))):
                _sources(imported, found)
    return found


@functools.cache
def _fingerprint(module: str) -> str:
    """Changes with any source that the module reaches, with LLVM and with the processor."""
    digest = hashlib.sha256(repr((llvmlite.__version__, llvm.get_process_triple(), processor())).encode())
    for source in _sources(module, {"": (_PACKAGE / "native" / "build.py").read_bytes()}).values():
        digest.update(source)
    return digest.hexdigest()[:16]


def _path(key: Key) -> Path:
    return cache_folder() / "-".join((key[0], *key[1], _fingerprint(key[0])))


def _cached(key: Key) -> bytes | None:
    """The stored library, unless it is missing or damaged."""
    try:
        stored = _path(key).read_bytes()
    except OSError:
        return None
    return stored[32:] if hashlib.sha256(stored[32:]).digest() == stored[:32] else None


def _build(keys: list[Key]) -> dict[Key, bytes]:
    """Builds side by side. Of several processes that need the same library, one builds and the rest wait.

    The first should be the slowest to build: where cores are few, the others give way to it.
    """
    images, builders = {}, {}
    with contextlib.ExitStack() as stack:
        for key in sorted(keys):
            stack.enter_context(_locked(_path(key)))
            if image := _cached(key):
                images[key] = image
            else:
                builders[key] = stack.enter_context(_start_builder(key))
                stack.callback(builders[key].kill)
                if key != keys[0]:
                    with contextlib.suppress(AttributeError, OSError):
                        os.setpriority(os.PRIO_PROCESS, builders[key].pid, os.nice(0) + _DEFERENCE)
        for key, builder in builders.items():
            images[key], complaint = builder.communicate()
            if builder.returncode:
                raise BackendError(
                    f"compiling {key[0]} failed:\n{complaint.decode(errors='replace')[-4000:]}"
                )
            _store(_path(key), hashlib.sha256(images[key]).digest() + images[key])
    return images


def _start_builder(key: Key) -> subprocess.Popen[bytes]:
    search_path = os.pathsep.join([str(_PACKAGE.parent), *filter(None, sys.path)])
    settings = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "gpuaco.native.build", key[0], *key[1]],
        env=settings | {"NUMBA_OPT": "0", "PYTHONPATH": search_path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Holds the lock for building `path`. A lock only saves work, so a failure to get one is ignored."""
    from filelock import FileLock  # slow to import, and needed only for compiling

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stack.enter_context(FileLock(f"{path}.lock", fallback_to_soft=False))
        yield


def _store(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(content)
        os.chmod(file.name, 0o644)
        with contextlib.suppress(PermissionError):  # Windows: another process has just stored the same
            os.replace(file.name, path)
    except OSError as error:
        logging.getLogger("gpuaco").warning(
            "Cannot keep compiled code in %s (%s), so each run compiles. "
            "Set GPUACO_CACHE to a writable folder.",
            cache_folder(),
            error.strerror,
        )


def prepare(keys: Iterable[Key]) -> None:
    """Load these libraries, building side by side those that are not in the cache."""
    with _lock:
        images = {key: _cached(key) for key in keys if key not in _loaded}
        if not images:
            return
        missing = [key for key, image in images.items() if image is None]
        if missing:
            logging.getLogger("gpuaco").info(
                "Compiling the search for this kind of problem; later runs skip this."
            )
            images.update(_build(missing))
        _loaded.update({key: Library(image) for key, image in images.items() if image})


def load(module: str, flags: tuple[str, ...] = ()) -> Library:
    if (module, flags) not in _loaded:
        prepare([(module, flags)])
    return _loaded[module, flags]
