"""How long a search may go on."""

from __future__ import annotations

import math
import time


class OutOfTime(Exception):
    """The time limit ran out in the middle of a piece of work."""


class Budget:
    """A time limit, a number of iterations, both, or neither."""

    def __init__(self, seconds: float | None, iterations: int | None, started: float) -> None:
        self.seconds, self.iterations, self.started = seconds, iterations, started
        self.iteration = 0
        self.reserve = 0.0
        """Seconds held back for checking and reporting the plan."""

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else self.seconds - self.reserve - self.elapsed()

    def has_time(self) -> bool:
        return self.seconds_left() > 0

    def check(self) -> None:
        if not self.has_time():
            raise OutOfTime

    def spent(self) -> float:
        """The share that is gone, from 0 to 1, of whichever limit is nearer."""
        share = (
            0.0 if self.iterations is None else self.iteration / self.iterations if self.iterations else 1.0
        )
        if self.seconds is not None:
            share = max(share, self.elapsed() / max(self.seconds - self.reserve, 1e-9))
        return min(share, 1.0)

    def remains(self) -> bool:
        return self.spent() < 1
