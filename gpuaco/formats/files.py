"""Reading files within the size limit, and writing them atomically."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from gpuaco.formats import limits
from gpuaco.model.errors import InputError

Source = str | os.PathLike[str] | bytes
"""A file's path, or its content."""

_CHUNK = 1 << 22


def name_of(source: object, otherwise: str) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else otherwise


@contextmanager
def blame(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def content(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        limits.at_most(len(source), limits.FILE_BYTES, "bytes")
        return bytes(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path, bytes or a data frame, not {type(source).__name__}")
    if "\0" in os.fspath(source):
        raise InputError("a path cannot hold a NUL character")
    try:
        return _read(source)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except IsADirectoryError:
        raise InputError(
            "this is a folder, not a file; `gpuaco batch` solves the files in a folder"
        ) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _read(path: str | os.PathLike[str]) -> bytes:
    with open(path, "rb") as file:
        limits.at_most(os.fstat(file.fileno()).st_size, limits.FILE_BYTES, "bytes")
        # A pipe or a device has no size, so the bytes are counted as they come too.
        chunks, size = [], 0
        while chunk := file.read(_CHUNK):
            chunks.append(chunk)
            size += len(chunk)
            limits.at_most(size, limits.FILE_BYTES, "bytes")
            if chunk.count(0) == _CHUNK:
                raise InputError(
                    "this is not text: it holds megabytes of NUL bytes; export the table as CSV or .xlsx"
                )
    return b"".join(chunks)


def write_atomically(
    path: str | os.PathLike[str], data: bytes | str | Iterable[bytes], *, synced: bool = True
) -> None:
    """Leave either the old file or the whole new one at `path`, whenever the process dies. Text is UTF-8.

    That also holds through a power cut, unless `synced` is False and there was no old file.
    """
    payload = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    try:
        _replace(os.fspath(path), [payload] if isinstance(payload, bytes) else payload, synced)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from error


def _mode(look: Callable[[str], os.stat_result], path: str) -> int | None:
    try:
        return look(path).st_mode
    except FileNotFoundError:
        return None


def _replace(path: str, pieces: Iterable[bytes], synced: bool) -> None:
    target, mode = path, _mode(os.lstat, path)
    if mode is not None and stat.S_ISLNK(mode):
        target, mode = os.path.realpath(path), _mode(os.stat, path)
    if mode is not None and not stat.S_ISREG(mode):
        # Renaming over a pipe or a device would destroy it.
        with open(path, "wb") as file:
            file.writelines(pieces)
        return
    scratch = os.path.join(os.path.dirname(target), f".gpuaco-{os.urandom(8).hex()}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.writelines(pieces)
            file.flush()
            if synced or mode is not None:
                os.fsync(file.fileno())
        if mode is not None:
            os.chmod(scratch, stat.S_IMODE(mode))
        os.replace(scratch, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(scratch)
        raise
