"""From a speed profile as written to its periods on the problem's own time line."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gpuaco.model import frames
from gpuaco.model.clock import MINUTE, Clock, TimeReader, is_time_of_day
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.records import ALWAYS
from gpuaco.model.shift import DAY, Shift
from gpuaco.model.values import finite, is_list, items, positive, show

Period = tuple[float, float]
"""(start, factor)"""

DAYS_AHEAD = 7
"""How long after the last opening a daily profile goes on repeating, if some route has no deadline."""
MOST_DAYS = 400


class Periods(tuple[Period, ...]):
    """A speed profile in normal form, with what its numbers do not say about how it was written."""

    one_day: tuple[Period, ...] = ()
    """For a daily profile, the day that is repeated."""
    day_assumed = False
    """Whether times of day were taken to hold once, in a problem of several days."""


class Horizon(NamedTuple):
    """The times of a problem that decide how far a profile must reach."""

    first_departure: float
    last_opening: float
    last_named: float
    """The last finite time of any window."""
    back_by: float
    """When the last route must have ended."""


def read_periods(raw: Any, times: TimeReader) -> tuple[list[Period], bool]:
    """The entries, and whether all are times of day. Those may run once past midnight."""
    if frames.is_frame(raw):
        raw = list(zip(*(values for _, values in frames.columns(raw)), strict=True))
    elif frames.is_pandas(raw):
        raw = list(raw.items())
    periods: list[Period] = []
    undated = True
    for index, entry in enumerate(items(raw, "speed_profile")):
        key = f"speed_profile[{index}]"
        pair = list(entry) if is_list(entry) else []
        if len(pair) != 2:
            raise InputError(f"{key} must be a pair [from_time, factor], not {show(entry)}")
        since = finite(times.time(pair[0], f"{key} time"), f"{key} time")
        undated = undated and is_time_of_day(pair[0])
        if periods and undated and since < periods[-1][0] < since + DAY < periods[0][0] + DAY:
            since += DAY
        if periods and since <= periods[-1][0]:
            raise InputError(
                f"{key} starts at {show(pair[0])}, but times must rise from entry to entry; put them in order"
            )
        periods.append((since, positive(pair[1], f"{key} factor")))
        undated = undated and (since < DAY or times.time(pair[0], key) < DAY)
    return periods, undated


def once(periods: list[Period], undated: bool, times: TimeReader, horizon: Horizon) -> tuple[Period, ...]:
    """A profile that does not repeat."""
    shift = times.shift
    if not periods or not undated or shift is None:
        return tuple(periods)
    if shift.is_one_night and horizon.last_opening <= shift.closes:
        placed = _on_night(periods, shift)
        if placed != periods and (times.clock.origin is not None or not shift.stated):
            doubt(
                "the times of day in speed_profile that come before the shift were read as the next morning's"
            )
        return tuple(placed)
    if periods[-1][0] >= DAY and max(horizon.last_named, shift.closes) <= DAY:
        raise InputError(
            "speed_profile runs past midnight and the routes do not, so times must rise from entry to entry; "
            'put them in order, or set "speed_profile_daily": true'
        )
    if horizon.last_named <= DAY:
        return tuple(periods)
    doubt(
        "the problem spans several days, but the times of day in speed_profile hold on the first day only; "
        'set "speed_profile_daily": true under travel to repeat them every day'
    )
    result = Periods(periods)
    result.day_assumed = True
    return result


def _on_night(periods: list[Period], shift: Shift) -> list[Period]:
    if periods[-1][0] >= DAY:  # written across midnight already
        return periods
    moved = [(shift.time(since), factor) for since, factor in periods]
    # A profile from 00:00 describes the whole day, so it also holds in the evening before.
    return sorted({*moved, *periods} if periods[0][0] == 0 else moved)


def daily(periods: Sequence[Period], clock: Clock, horizon: Horizon) -> Periods:
    """The profile repeated on every day that a route can touch. After those, its slowest factor holds."""
    if not periods:
        raise InputError("speed_profile_daily needs a speed_profile to repeat")
    if periods[-1][0] - periods[0][0] >= DAY:
        if periods[-1] != (periods[0][0] + DAY, periods[0][1]):
            raise InputError(
                "a daily speed_profile must span less than 24 hours; give the entries of one day"
            )
        periods = periods[:-1]
    one_day = sorted((since % DAY, factor) for since, factor in periods)
    first = math.floor(horizon.first_departure / DAY) - 1
    last = math.floor(horizon.last_opening / DAY) + DAYS_AHEAD
    if last - first > MOST_DAYS:
        raise InputError(f"a daily speed_profile covers at most {MOST_DAYS} days; plan a shorter period")
    if horizon.back_by < math.inf:
        last = min(math.floor(horizon.back_by / DAY) + 1, first + MOST_DAYS)
    laid_out = [
        (_by_the_clock(day * DAY + since, clock), factor)
        for day in range(first, last + 1)
        for since, factor in one_day
    ]
    # A faster last period, which never ends, would reward leaving later than any real day allows.
    laid_out.append(((last + 1) * DAY, min(factor for _, factor in one_day)))
    rising = [period for period, after in pairwise([*laid_out, (math.inf, 1.0)]) if period[0] < after[0]]
    result = Periods(sorted(dict(rising).items()))
    result.one_day = tuple(one_day)
    return result


def _by_the_clock(minutes: float, clock: Clock) -> float:
    """When the local clock shows this many minutes after the origin, allowing for summer time."""
    if not clock.offsets or clock.origin is None:
        return minutes
    local, usual = clock.moment(minutes, near=ALWAYS).utcoffset(), clock.origin.utcoffset()
    assert local is not None and usual is not None
    return minutes - (local - usual) / MINUTE


def encode(profile: tuple[Period, ...], clock: Clock) -> list[list[Any]]:
    """The profile for the JSON format, written so that reading it gives the same periods."""
    if one_day := getattr(profile, "one_day", ()):
        return [[Clock("clock").encode(since), factor] for since, factor in one_day]
    night = clock.shift if clock.kind == "clock" and clock.shift and clock.shift.is_one_night else None
    if night is not None and _on_night(list(profile), night) != list(profile):
        return [[since, factor] for since, factor in profile]
    return [[clock.encode(since), factor] for since, factor in profile]
