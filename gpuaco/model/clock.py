"""Times as people write them, and as the numbers the model works with."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta, timezone
from itertools import groupby
from operator import itemgetter
from typing import Any, Literal

from gpuaco.model.errors import InputError
from gpuaco.model.frames import is_missing, plain
from gpuaco.model.records import Window, restore
from gpuaco.model.shift import DAY, Shift
from gpuaco.model.values import LARGEST, amount, figure, finite, is_list, real, show

MINUTE = timedelta(minutes=1)
TIME_OF_DAY = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
ISO_DATE_AND_TIME = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d")


Offset = tuple[float, float]
"""A time that the user gave, and its offset from UTC in minutes."""


class Hours(tuple[float, float]):
    """A window, with what its two numbers do not say about how it was written."""

    offsets: tuple[Offset, ...] = ()
    """Set if the problem's dates have several offsets from UTC."""
    day_assumed = False
    """Whether it was given as times of day, and another day could have been meant."""


class Hull(Hours):
    """From the first opening of a customer's several windows to their last closing."""

    @classmethod
    def of(cls, windows: Sequence[Window]) -> Hull:
        hull = cls((windows[0][0], max(closes for _, closes in windows)))
        hull.offsets = tuple(offset for window in windows for offset in getattr(window, "offsets", ()))
        hull.day_assumed = any(getattr(window, "day_assumed", False) for window in windows)
        return hull


def with_assumed_day(window: Window) -> Hours:
    hours = Hours(window)
    hours.day_assumed = True
    return hours


@dataclass(frozen=True, slots=True)
class Clock:
    """How a problem's times were written.

    "number": plain numbers in any unit. "clock": HH:MM, held as minutes after midnight.
    "iso": dates and times, held as minutes after `origin`.
    """

    kind: Literal["number", "clock", "iso"] = "number"
    origin: datetime | None = None
    offsets: tuple[Offset, ...] = field(default=(), compare=False, repr=False)
    """In order of time, if the dates have several offsets from UTC, as they do when the clocks change."""
    shift: Shift | None = field(default=None, compare=False, repr=False)
    """Set if the fleet works past midnight."""

    def moment(self, value: float, *, seconds: bool = True, near: Window | None = None) -> datetime:
        """A dated time, at the origin's offset from UTC.

        With `near`, the window of the place that the time is for, it takes the offset given in that window,
        or else that of the nearest time which the user gave.
        """
        assert self.origin is not None
        moment = self.origin + timedelta(seconds=round(value * 60) if seconds else round(value) * 60)
        offsets = getattr(near, "offsets", ())
        if len({offset for _, offset in offsets}) != 1 and value not in dict(offsets):
            offsets = self.offsets
        if near is None or not offsets:
            return moment
        after = bisect_left(offsets, (value,))
        _, offset = min(offsets[max(after - 1, 0) : after + 1], key=lambda given: abs(given[0] - value))
        return moment.astimezone(timezone(offset * MINUTE))

    def format(self, value: float, *, seconds: bool = True, near: Window | None = None) -> str:
        """Write a time for people, to the second or minute. Hours run on past midnight: 26:00.

        `near` is as in `moment`.
        """
        if self.kind == "number" or not math.isfinite(value):
            return figure(round(value, 2 if abs(value) >= 1 else 6), 15)
        if self.origin is not None:
            try:
                moment = self.moment(value, seconds=seconds, near=near)
            except OverflowError:
                return figure(value)
            return moment.isoformat(timespec="seconds" if moment.second else "minutes")
        total = round(value * 60) if seconds else round(value) * 60
        minutes, second = divmod(abs(total), 60)
        written = f"{'-' if total < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
        return f"{written}:{second:02}" if second else written

    def encode(self, value: float, near: Window | None = None) -> float | str | None:
        """A time for the JSON format: as the user writes times, unless that would change it."""
        if math.isinf(value):
            return None
        if self.kind != "number":
            written = self.format(value, near=near)
            try:
                if TimeReader(self).time(written, "time") == value:
                    return written
            except InputError:
                pass
        return value

    def encode_window(self, window: Window) -> list[float | str | None]:
        """As `encode`, but in numbers if reading it again would move it to another day."""
        if self.kind == "clock" and self.shift is not None and self.shift.window(*window) != window:
            return [None if math.isinf(end) else end for end in window]
        return [self.encode(end, window) for end in window]

    def parse(self, value: Any, key: str = "time") -> float:
        """The number for a time written in any way that suits this clock. On a night shift 01:00 is 25:00."""
        reader = TimeReader(self)
        number = reader.time(value, key)
        if reader.clock.origin != self.origin:
            raise InputError(
                f"{key} is a date, {show(value)}, but the problem's times have no dates; write HH:MM"
            )
        return self.shift.time(number) if self.shift is not None and is_time_of_day(value) else number


Clock.__setstate__ = restore  # type: ignore[attr-defined]


def read_moment(value: Any, key: str) -> datetime:
    value = plain(value)
    if isinstance(value, datetime) and not is_missing(value):
        return value
    if isinstance(value, str) and ISO_DATE_AND_TIME.match(value.strip()):
        try:
            return datetime.fromisoformat(value.strip())
        except ValueError:
            pass
    hint = "; None leaves a side of a window open" if is_missing(value) else ""
    raise InputError(f'{key} must be a number, "HH:MM[:SS]" or an ISO date and time, not {show(value)}{hint}')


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
        self.saw_timedelta = False
        self.shift: Shift | None = None
        """The hours within which `window` places times of day."""
        self.times_of_day: dict[int, Window] = {}
        """The windows that were written as times of day, before any move, by the `id` of the result."""
        self._results: list[Window] = []  # keeps those ids from being used again
        self._offsets: list[Offset] = []
        self.keeps_offsets = False
        """Whether windows record their offsets. Only a problem with several needs that."""

    @property
    def mixes_offsets(self) -> bool:
        if not self._offsets or self.clock.origin is None:
            return False
        usual = _offset(self.clock.origin)
        return any(offset != usual for _, offset in self._offsets)

    def learnt_clock(self) -> Clock:
        """The clock, with the first and last time of each stretch that has one offset."""
        shift = (
            self.shift if self.shift and self.shift.passes_midnight and self.clock.kind != "number" else None
        )
        offsets = self.clock.offsets
        if self.keeps_offsets:
            stretches = [list(run) for _, run in groupby(sorted({*offsets, *self._offsets}), itemgetter(1))]
            offsets = tuple(given for run in stretches for given in dict.fromkeys((run[0], run[-1])))
        if shift == self.clock.shift and offsets == self.clock.offsets:
            return self.clock
        return replace(self.clock, offsets=offsets, shift=shift)

    def duration(self, value: Any, key: str) -> float:
        """A length of time. A timedelta becomes minutes."""
        if (
            type(value) is not float
            and type(value) is not int
            and isinstance(value := plain(value), timedelta)
        ):
            self.saw_timedelta = True
            value = value / MINUTE
        return amount(value, key)

    def time(self, value: Any, key: str) -> float:
        value = plain(value)
        if isinstance(value, timedelta):
            if self.clock.kind == "number":
                self.clock = Clock("clock")
            return value / MINUTE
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
        minutes = (moment - origin) / MINUTE
        if moment.tzinfo is not None:
            self._offsets.append((minutes, _offset(moment)))
        return minutes

    def window(self, value: Any, key: str) -> Window:
        if type(value) is Hours:
            return value
        if type(value) is not tuple and type(value) is not list and is_list(value):
            value = list(value)
        if type(value) not in (tuple, list) or len(value) != 2:
            raise InputError(f"{key} must be a pair [open, close], not {show(value)}")
        first, last = value
        if type(first) in (float, int) and type(last) in (float, int) and 0 <= first <= last <= LARGEST:
            self.saw_number = self.saw_number or last != 0
            return float(first), float(last)
        known = len(self._offsets)
        opens = -math.inf if first is None else self.time(first, key)
        closes = math.inf if last is None else self.time(last, key)
        undated = all(end is None or is_time_of_day(end) for end in value)
        if undated and closes < opens < DAY and self._runs_over_midnight(opens, closes):
            closes += DAY
        elif (
            is_time_of_day(last)
            and not undated
            and self.clock.origin is not None
            and closes < min(opens, DAY)
        ):
            # A date and time to open, and only a time of day to close.
            closes += opens // DAY * DAY
            closes += DAY if closes < opens and self._runs_over_midnight(opens % DAY, closes % DAY) else 0
        elif is_time_of_day(first) and not undated and self.shift is not None and self.shift.is_one_night:
            opens = self.shift.time(opens) if self.shift.time(opens) <= closes else opens
        if opens == math.inf or closes == -math.inf:
            raise InputError(f"{key} is never open: {show(list(value))}; write null for a side with no limit")
        if opens > closes:
            hint = "; put the earlier time first"
            if undated:
                hint += f", or if it runs past midnight write {Clock('clock').format(closes + DAY)}"
            raise InputError(f"{key} is reversed: it opens at {show(first)} and closes at {show(last)}{hint}")
        if undated:
            window = (opens, closes) if self.shift is None else self.shift.window(opens, closes)
            self.times_of_day[id(window)] = opens, closes
            self._results.append(window)
            return window
        if not self.keeps_offsets:
            return opens, closes
        hours = Hours((opens, closes))
        hours.offsets = tuple(self._offsets[known:])
        return hours

    def opening(self, value: Any, key: str) -> float:
        """A time before which something may not happen, placed as the opening of a window would be."""
        if not is_time_of_day(value):
            return finite(self.time(value, key), key)
        window = self.window((value, None), key)
        self.times_of_day[id(window[0])] = self.times_of_day[id(window)]
        return window[0]

    def union(self, first: Window, second: Window) -> Window:
        """One window for two that overlap, which keeps what is known of how they were written."""
        hull = Hull.of((first, second))
        window: Window = (hull[0], hull[1])
        if hull.offsets or hull.day_assumed:
            window = Hours(window)
            vars(window).update(vars(hull))
        if written := self.times_of_day.get(id(first)):
            self.times_of_day[id(window)] = (
                written[0],
                window[1] - (first[1] - written[1] if written != first else 0),
            )
            self._results.append(window)
        return window

    def _runs_over_midnight(self, opens: float, closes: float) -> bool:
        """A pair that would span over half a day is more likely swapped, except on a night shift."""
        at_night = self.shift is not None and self.shift.is_one_night
        return opens - closes >= DAY / 2 or (at_night and opens >= DAY / 2 >= closes)


def _offset(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta(0)) / MINUTE


def is_time_of_day(value: Any) -> bool:
    if isinstance(value, str):
        return TIME_OF_DAY.fullmatch(value.strip()) is not None
    return isinstance(plain(value), time | timedelta)


def midnight(moment: datetime) -> datetime:
    return datetime(moment.year, moment.month, moment.day, tzinfo=moment.tzinfo)
