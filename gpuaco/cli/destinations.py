"""Keeps outputs from overwriting inputs, and Ctrl-C from cutting the writing of outputs short."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gpuaco.model.errors import InputError


def protect(inputs: Iterable[Path], output: Path) -> None:
    """Raise InputError if `output` is one of the inputs, under any name."""
    for source in inputs:
        with suppress(OSError):
            if output.samefile(source):
                raise InputError(f"{output}: writing here would overwrite the input {source}")


@contextmanager
def held_interrupts() -> Iterator[threading.Event]:
    """Within the block, the first Ctrl-C only sets the event. A second one interrupts as usual."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return

    def hold(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    previous = signal.signal(signal.SIGINT, hold)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)
