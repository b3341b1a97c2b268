"""The options given to a format's reader, and the notes and warnings that it gives back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gpuaco.model.errors import InputError

if TYPE_CHECKING:
    from gpuaco.roads.server import Server

WARNING = "Warning: "
"""How a note begins when the reading may not be what the user meant."""


@dataclass
class Context:
    stem: str = ""
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    distances: Any = None
    durations: Any = None
    adjustments: dict[str, Any] = field(default_factory=dict)
    """The options for `adjust`. A reader removes those it applies itself."""
    notes: list[str] = field(default_factory=list)
    fleet: Any = None
    """Like the matrices, a file, its bytes or a frame. The reader that uses it sets it to None."""
    server: Server | None = None
    """For road times. A reader that asks it itself sets this to None."""
    in_minutes: bool = False
    """Whether the reader knows the problem's times to be minutes."""

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def warn(self, message: str) -> None:
        self.note(WARNING + message)

    def take_depot(self) -> tuple[float, float] | None:
        """Remove and return the `depot` option, for a reader that must make the depot itself."""
        given = self.adjustments.pop("depot", None)
        if given is None:
            return None
        try:
            first, second = map(float, given.split(",") if isinstance(given, str) else given)
        except (TypeError, ValueError):
            first = second = math.nan
        if not math.isfinite(first + second):
            raise InputError(f"--depot must be two numbers, LAT,LON or X,Y, not {given!r}")
        return first, second
