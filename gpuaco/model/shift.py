"""Which day a time of day means, when the fleet works past midnight."""

from __future__ import annotations

import math
from typing import NamedTuple

from gpuaco.model.records import Window

DAY = 1440.0
EVENING = 18 * 60.0
"""A vehicle that may first leave this late, and has no time to be back by, is taken to work the night."""


class Shift(NamedTuple):
    """When the fleet can be out. `stated` is False if the closing is assumed, because no depot closes."""

    opens: float
    closes: float
    stated: bool = True

    @classmethod
    def of(cls, departure: Window, back_by: float) -> Shift:
        """The shift of one vehicle."""
        opens = max(departure[0], 0.0)
        if back_by < math.inf:
            return cls(opens, back_by)
        night = opens + DAY / 2 if opens % DAY >= EVENING else opens
        if departure[1] < math.inf and departure[1] // DAY > opens // DAY:
            return cls(opens, departure[1])
        return cls(opens, night, stated=False)

    @classmethod
    def spanning(cls, shifts: list[Shift]) -> Shift:
        last = max(shifts, key=lambda shift: (shift.closes, shift.stated))
        return last._replace(opens=min(shift.opens for shift in shifts))

    @property
    def passes_midnight(self) -> bool:
        return self.closes > DAY

    @property
    def is_one_night(self) -> bool:
        """Whether it passes midnight and holds no time of day twice."""
        return self.passes_midnight and self.closes - self.opens < DAY

    def time(self, minutes: float) -> float:
        """A time of day that comes before the shift, moved to the first day on which it lies within it."""
        moved = minutes + DAY * math.ceil((self.opens - minutes) / DAY)
        return moved if minutes < min(self.opens, DAY) and moved <= self.closes else minutes

    def window(self, opens: float, closes: float) -> Window:
        """A window of times of day, moved to the first day on which it meets the shift, if there is one."""
        if not self.passes_midnight or opens >= DAY:
            return opens, closes
        if closes == math.inf:
            return (self.time(opens) if self.is_one_night and opens > 0 else opens), closes
        if self.is_one_night and opens == 0 and DAY - 1 <= closes <= DAY:  # 00:00 to 23:59 is any time
            return opens, closes + DAY * (self.closes // DAY)
        if closes >= self.opens or (opens == -math.inf and closes >= DAY):
            return opens, closes
        days = DAY * math.ceil((self.opens - closes) / DAY)
        start = closes if opens == -math.inf and not self.stated else opens
        return (opens + days, closes + days) if start + days <= self.closes else (opens, closes)

    def meets_on_another_day(self, opens: float, closes: float) -> bool:
        """Whether the window would also overlap the shift a day earlier or later."""
        if closes == math.inf:
            return 0 < opens < self.closes - DAY
        if opens == -math.inf:
            return closes + DAY <= self.closes
        overlaps = (opens + days < self.closes and closes + days > self.opens for days in (-DAY, DAY))
        return closes - opens < DAY and any(overlaps)
