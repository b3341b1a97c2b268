"""Warnings about input that is valid, but may not mean what the user meant."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LISTENER: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def doubt(message: str) -> None:
    """Issue a warning, or hand it to the enclosing `doubts_to`."""
    listener = _LISTENER.get()
    if listener is None:
        warnings.warn(message, stacklevel=2)
    else:
        listener(message)


@contextmanager
def doubts_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's doubts to `listener`. `warnings.catch_warnings` would take other threads' too."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)
