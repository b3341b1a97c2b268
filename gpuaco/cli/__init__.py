"""The command line."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from gpuaco.cli.status import Status

atexit.register(gc.freeze)  # so that exiting does not collect every record of a large plan


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. Whatever goes wrong becomes a message."""
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return Status.INTERRUPTED


def _run(arguments: list[str]) -> int:
    from gpuaco.cli import app, terminal

    try:
        with terminal.session():
            app.build(arguments)(args=arguments, prog_name="gpuaco")
    except SystemExit as stop:
        return int(stop.code or Status.DONE)
    except Exception as error:
        if os.environ.get("GPUACO_DEBUG"):
            raise
        message, status = _explain(error)
        terminal.error(message)
        return status
    return Status.DONE


def _explain(error: Exception) -> tuple[str, Status]:
    from gpuaco.model.errors import BackendError, InputError

    if isinstance(error, InputError):
        return str(error), Status.BAD_INPUT
    if isinstance(error, BackendError | OSError):
        return str(error), Status.FAILED
    if isinstance(error, MemoryError):
        return "out of memory", Status.FAILED
    return f"unexpected {type(error).__name__}: {error} (GPUACO_DEBUG=1 shows where)", Status.FAILED
