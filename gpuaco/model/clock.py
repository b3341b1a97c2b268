"""Times as people write them, and as the numbers the model works with."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import Any, Literal

from gpuaco.model.errors import InputError
from gpuaco.model.records import Window
from gpuaco.model.values import LARGEST, figure, is_list, real, show

DAY = 1440.0
MINUTE = timedelta(minutes=1)
TIME_OF_DAY = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
ISO_DATE_AND_TIME = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d")


@dataclass(frozen=True, slots=True)
class Clock:
    """How a problem's times were written.

    "number": plain numbers in any unit. "clock": HH:MM, held as minutes after midnight.
    "iso": dates and times, held as minutes after `origin`, whose zone is used for showing them.
    """

    kind: Literal["number", "clock", "iso"] = "number"
    origin: datetime | None = None

    def format(self, value: float, *, seconds: bool = True) -> str:
        """Write a time for people, to the second or minute. Hours run on past midnight: 26:00."""
        if self.kind == "number" or not math.isfinite(value):
            return figure(round(value, 2 if abs(value) >= 1 else 6), 15)
        total = round(value * 60) if seconds else round(value) * 60
        if self.origin is not None:
            try:
                moment = self.origin + timedelta(seconds=total)
            except OverflowError:
                return figure(value)
            return moment.isoformat(timespec="seconds" if moment.second else "minutes")
        minutes, second = divmod(abs(total), 60)
        written = f"{'-' if total < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
        return f"{written}:{second:02}" if second else written

    def encode(self, value: float) -> float | str | None:
        """A time for the JSON format: as the user writes times, unless that would change it."""
        if math.isinf(value):
            return None
        if self.kind != "number":
            written = self.format(value)
            try:
                if self.parse(written) == value:
                    return written
            except InputError:
                pass
        return value

    def parse(self, value: Any, key: str = "time") -> float:
        """The number for a time written in any way that suits this clock."""
        reader = TimeReader(self)
        number = reader.time(value, key)
        if reader.clock.origin != self.origin:
            raise InputError(f"{key} is a date, {show(value)}, but the problem's times have no dates")
        return number


def read_moment(value: Any, key: str) -> datetime:
    if isinstance(value, datetime) and value == value:  # pandas' missing time is a datetime unequal to itself
        return value
    if isinstance(value, str) and ISO_DATE_AND_TIME.match(value.strip()):
        try:
            return datetime.fromisoformat(value.strip())
        except ValueError:
            pass
    raise InputError(f'{key} must be a number, "HH:MM[:SS]" or an ISO date and time, not {show(value)}')


def fixed_zone(moment: datetime) -> datetime:
    """The same moment at a fixed offset: within a named zone, subtraction ignores summer time."""
    offset = moment.utcoffset()
    return moment if offset is None else moment.replace(tzinfo=timezone(offset))


class TimeReader:
    """Reads all the times of one problem, learning its clock on the way."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.first_moment: datetime | None = None
        self.saw_number = False
        self.overnight = 0
        """How many windows have run over midnight."""
        self.night: Window | None = None
        """The depots' hours, if all run over midnight. Times after midnight then belong to the next day."""

    def time(self, value: Any, key: str) -> float:
        if not isinstance(value, str | date | time):
            number = real(value, key)
            self.saw_number |= number != 0 and math.isfinite(number)
            return number
        if isinstance(value, time):
            value = value.isoformat()
        match = TIME_OF_DAY.fullmatch(value.strip()) if isinstance(value, str) else None
        if match is None:
            return self._minutes(fixed_zone(read_moment(value, key)), key)
        if self.clock.kind == "number":
            self.clock = Clock("clock")
        return (int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)) / 60

    def _minutes(self, moment: datetime, key: str) -> float:
        origin = self.clock.origin
        if origin is None:
            origin = midnight(moment)
            self.clock = Clock("iso", origin)
        if (origin.tzinfo is None) != (moment.tzinfo is None):
            raise InputError(f"{key}: some times have a time zone and some do not; give one for all or none")
        if self.first_moment is None or moment < self.first_moment:
            self.first_moment = moment
        return (moment - origin) / MINUTE

    def window(self, value: Any, key: str) -> Window:
        if type(value) is not tuple and type(value) is not list and is_list(value):
            value = list(value)
        if type(value) not in (tuple, list) or len(value) != 2:
            raise InputError(f"{key} must be a pair [open, close], not {show(value)}")
        first, last = value
        if type(first) in (float, int) and type(last) in (float, int) and 0 <= first <= last <= LARGEST:
            self.saw_number = self.saw_number or last != 0
            return float(first), float(last)
        opens = -math.inf if first is None else self.time(first, key)
        closes = math.inf if last is None else self.time(last, key)
        if is_time_of_day(last) and (first is None or is_time_of_day(first)):
            opens, closes = self._over_midnight(opens, closes)
        if opens == math.inf or closes == -math.inf:
            raise InputError(f"{key} is never open: {show(list(value))}")
        if opens > closes:
            hint = " (hours may run past midnight, as in 26:00)" if is_time_of_day(last) else ""
            raise InputError(f"{key} is reversed: it opens at {show(first)} and closes at {show(last)}{hint}")
        return opens, closes

    def _over_midnight(self, opens: float, closes: float) -> Window:
        # A pair that would span more than half a day is more likely swapped than overnight.
        if opens < DAY and opens - closes >= DAY / 2:
            self.overnight += 1
            return opens, closes + DAY
        if self.night is not None and closes < self.night[0] and opens + DAY <= self.night[1]:
            return opens + DAY, closes + DAY
        return opens, closes


def is_time_of_day(value: Any) -> bool:
    return isinstance(value, time) or (isinstance(value, str) and bool(TIME_OF_DAY.fullmatch(value.strip())))


def midnight(moment: datetime) -> datetime:
    return datetime(moment.year, moment.month, moment.day, tzinfo=moment.tzinfo)
