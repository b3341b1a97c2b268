"""Quick ways to make the frozen, slotted records of which a large problem or plan has so many."""

from __future__ import annotations

import gc
from collections import deque
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any, TypeVar

Frozen = TypeVar("Frozen")


def builder(kind: type[Frozen]) -> Callable[..., Frozen]:
    """A constructor that takes every field, and is several times as quick as the dataclass's own.

    Plain assignments fill a mutable class of the same layout, and the object then changes class.
    The function is written out, as `dataclasses` does, since a loop would cost more than it saves.
    """
    names = kind.__slots__  # type: ignore[attr-defined]
    scope: dict[str, Any] = {"Draft": type("Draft", (), {"__slots__": names}), "Finished": kind}
    lines = ["new = Draft()", *(f"new.{name} = {name}" for name in names), "new.__class__ = Finished"]
    exec(f"def build({', '.join(names)}): {'; '.join(lines)}; return new", scope)
    return scope["build"]


def in_bulk(kind: type[Frozen], count: int, *columns: Iterable[Any]) -> tuple[Frozen, ...]:
    """Records from a column for each field, with no Python call for each record."""
    records = tuple(map(object.__new__, repeat(kind, count)))
    for name, column in zip(kind.__slots__, columns, strict=True):  # type: ignore[attr-defined]
        deque(map(getattr(kind, name).__set__, records, column), maxlen=0)
    return records


class CollectorPaused:
    """Records have no cycles, and looking for them doubles the time that it takes to make many."""

    def __enter__(self) -> None:
        self._enabled = gc.isenabled()
        gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._enabled:
            gc.enable()
