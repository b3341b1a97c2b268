"""The folders that keep compiled code, and the files in them.

The folders are tried in order, as far as the first that can be written to. So a read-only cache, as in an
image or on a cluster, serves what it has, and the rest is still compiled only once.
"""

from __future__ import annotations

import functools
import hashlib
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from gpuaco.native.ownership import distrust

_DIGEST_BYTES = 32


def named_folder() -> Path | None:
    named = os.path.expanduser(os.environ.get("GPUACO_CACHE", ""))
    return Path(named).absolute() if named and not named.startswith("~") else None  # ~ stays with no home


def candidates() -> Iterator[Path]:
    """The folder that GPUACO_CACHE names, the user's cache folder, and then temporary folders."""
    if named := named_folder():
        yield named
    import platformdirs

    # With no home, some versions of platformdirs raise an error and others keep the tilde.
    with suppress(RuntimeError, OSError, ValueError):
        if (own := platformdirs.user_cache_path("gpuaco", appauthor=False)).is_absolute():
            yield own
    # `tempfile.gettempdir` would fall back on the current folder.
    name = "gpuaco"
    if sys.platform != "win32":  # where the temporary folders are shared
        name += f"-{os.geteuid()}"
    for parent in (os.environ.get("TMPDIR", ""), os.environ.get("TEMP", ""), "/tmp", "/dev/shm"):
        if Path(parent).is_absolute() and os.path.isdir(parent):
            yield Path(parent, name)


def obstacle(folder: Path) -> str:
    """Why files cannot be kept in this folder, or "". Only trying tells, so the folder is made."""
    try:
        folder.mkdir(0o755, parents=True, exist_ok=True)
        if reason := distrust(folder):
            return reason
        with _scratch_file(folder, b"trial"):
            return ""
    except FileExistsError:
        return "it is not a folder"
    except OSError as error:
        return str(error.strerror)


def writable_folder(content: str = "compiled code") -> Path | None:
    """Where new files go. Warns, naming their `content`, if that is not the first choice."""
    passed_over, chosen = "", None
    for folder in candidates():
        if not (reason := obstacle(folder)):
            chosen = folder
            break
        passed_over = passed_over or f" in {folder} ({reason})"
    advice = "Set GPUACO_CACHE to a folder of your own."
    if chosen is None:
        _warn_once(
            f"Cannot keep {content}{passed_over} or anywhere else, so each process starts anew. {advice}"
        )
    elif passed_over:
        _warn_once(f"Cannot keep {content}{passed_over}, so {chosen} is used. {advice}")
    return chosen


def place_cupy_cache() -> None:
    """Call this before importing CuPy, which fails if it cannot write its kernels to the user's home."""
    if "CUPY_CACHE_DIR" in os.environ or "cupy" in sys.modules:
        return
    default = Path(os.path.expanduser("~/.cupy/kernel_cache"))
    if default.is_absolute() and not obstacle(default):
        return
    folder = writable_folder()
    if folder and not obstacle(folder / "cupy"):
        os.environ["CUPY_CACHE_DIR"] = str(folder / "cupy")
    else:  # CuPy wants a folder that exists, even if it keeps nothing there
        os.environ.update(CUPY_CACHE_IN_MEMORY="1", CUPY_CACHE_DIR=os.path.dirname(__file__))


def find(name: str) -> Iterator[bytes]:
    """The content stored under this name in each folder, unless it is damaged or cannot be trusted."""
    for folder in candidates():
        if (content := read(folder, name)) is not None:
            yield content
        if not obstacle(folder):
            return


def read(folder: Path, name: str) -> bytes | None:
    path = folder / name
    try:
        if reason := distrust(folder):
            _warn_once(f"Ignoring the compiled code in {folder}: {reason}.")
            return None
        with open(path, "rb") as file:
            if reason := distrust(path, file.fileno()):
                _warn_once(f"Ignoring the compiled code in {path}: {reason}.")
                return None
            digest, content = file.read(_DIGEST_BYTES), file.read()
    except OSError:
        return None
    return content if digest == _digest(name, content) else None


def store(folder: Path, name: str, content: bytes) -> None:
    """Write a file atomically. A failure is only a warning, since the caller has the code."""
    try:
        with _scratch_file(folder, _digest(name, content) + content) as scratch:
            os.replace(scratch, folder / name)
    except OSError as error:
        _warn_once(f"Cannot keep compiled code in {folder} ({error.strerror}), so it will be compiled again.")


@contextmanager
def locked(folder: Path, name: str) -> Iterator[None]:
    """Holds the lock for making a file. A lock only saves work, so a failure to get one is ignored."""
    from filelock import FileLock  # slow to import, and needed only for compiling

    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(FileLock(folder / f"{name}.lock", fallback_to_soft=False))
        yield


def _digest(name: str, content: bytes) -> bytes:
    """It covers the name too, so that one library cannot pass for another."""
    return hashlib.sha256(name.encode() + b"\n" + content).digest()


@contextmanager
def _scratch_file(folder: Path, content: bytes) -> Iterator[Path]:
    """A new file that only its owner can change, whatever the umask."""
    path = folder / f".gpuaco-{os.urandom(8).hex()}.tmp"
    try:
        with open(path, "xb", opener=functools.partial(os.open, mode=0o644)) as file:
            file.write(content)
        with suppress(OSError):
            path.chmod(0o644)  # for a shared cache; the folder's mode says who may read it
        yield path
    finally:
        with suppress(OSError):
            path.unlink()


@functools.cache
def _warn_once(message: str) -> None:
    logging.getLogger("gpuaco").warning("%s", message)
