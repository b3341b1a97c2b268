"""The best departure of a route whose times are certain.

Best means: within the windows, then within the duration limit, then cheapest, then shortest, then earliest.
A limit that no departure meets is broken by as little as possible. Cost is piecewise linear in the departure
but not convex, so every breakpoint is priced.
"""

from __future__ import annotations

import math

import numpy as np

from gpuaco.model.schedule import Trip, Visit, certain_schedule
from gpuaco.model.speeds import Floats, SpeedProfile
from gpuaco.model.tolerance import ULPS

TIE = 1e-12
BLOCK = 32
"""Visits priced together under a speed profile. Merging blocks in pairs keeps long routes near linear."""

Curve = tuple[Floats, Floats, Floats]
"""A stretch of route at its breakpoints: (time of entering, time of leaving, fees)."""


def best_departure(trip: Trip) -> float:
    earliest, latest = trip.departure
    if earliest == latest:
        return earliest
    return _at_constant_speed(trip) if trip.profile is None else _with_profile(trip, trip.profile)


def _at_constant_speed(trip: Trip) -> float:
    """The best departure with no speed profile.

    For a departure t, a service starts at max(t, wait_free) + busy. `busy` is the driving and service before
    it, and `wait_free` the first departure with no wait so far.
    """
    earliest, latest = trip.departure
    waits = trip.timing.early == "wait"
    busy, wait_free = 0.0, earliest
    breakpoints: list[tuple[float, float]] = []
    for base, ready, close, service, fees in trip.visits:
        busy += base
        before = wait_free
        if ready - busy > wait_free:
            wait_free = ready - busy
        if close - busy < latest and wait_free < latest:
            latest = close - busy if close - busy > wait_free else wait_free
        if fees is not None:
            opens, due, early_cost, late_cost = fees
            since = before if waits else wait_free
            if early_cost and opens - busy > since:
                breakpoints += (since, -early_cost), (opens - busy, early_cost)
            if late_cost and due < math.inf:
                breakpoints.append((due - busy if due - busy > wait_free else wait_free, late_cost))
        busy += service
    shortest = wait_free if wait_free < latest else latest
    if not breakpoints:
        return shortest
    first = min(shortest, max(earliest, wait_free - (trip.max_duration - busy)))
    breakpoints += (earliest, -trip.duration_cost), (wait_free, trip.duration_cost), (first, 0.0)
    if latest < math.inf:
        breakpoints.append((latest, 0.0))
    return _cheapest_breakpoint(breakpoints, first, latest, wait_free)


def _cheapest_breakpoint(
    breakpoints: list[tuple[float, float]], first: float, last: float, wait_free: float
) -> float:
    """The cheapest departure from `first` to `last`, given the cost's (time, change of slope) pairs.

    Ties go to the later departure until `wait_free`, since that shortens the route, and then to the earlier.
    """
    breakpoints.sort()
    best = previous = first
    slope = steepest = above_best = noise = 0.0
    for time, change in breakpoints:
        if time > last:
            break
        if time > previous:
            if abs(slope) > TIE * steepest:
                above_best += slope * (time - previous)
                noise += abs(slope) * (TIE * (time - previous) + ULPS * abs(time))
            previous = time
            if above_best < -noise or (above_best <= noise and best < wait_free):
                best, above_best, noise = time, 0.0, 0.0
        slope += change
        if abs(slope) > steepest:
            steepest = abs(slope)
    return best


def last_useful_departure(trip: Trip) -> float:
    """The last departure worth trying.

    Any later one breaks a window further, or meets the same traffic and waits no less.
    """
    earliest, latest = trip.departure
    profile = trip.profile
    horizon = earliest if profile is None else max(earliest, profile.starts[-1])
    time = math.inf
    soonest = certain_schedule(trip, earliest).times
    for (base, ready, close, service, fees), times in zip(
        reversed(trip.visits), reversed(soonest), strict=True
    ):
        horizon = max(horizon, ready, ready if fees is None else fees[0])
        time = min(time - service, max(close, times[1]))
        if time < math.inf:
            time -= base if profile is None else profile.backward(time, base)
    return max(earliest, min(latest, time, horizon))


def _with_profile(trip: Trip, profile: SpeedProfile) -> float:
    first, last = trip.departure[0], last_useful_departure(trip)
    if first == last:
        return first
    curves = []
    span = first, last
    for index in range(0, len(trip.visits), BLOCK):
        curves.append(_curve(trip.visits[index : index + BLOCK], span, profile, trip.timing.early == "wait"))
        span = curves[-1][1][0], curves[-1][1][-1]
    while len(curves) > 1:
        curves = [
            _join(*curves[i : i + 2]) if i + 1 < len(curves) else curves[i] for i in range(0, len(curves), 2)
        ]
    return _cheapest(trip, *curves[0])


def _curve(visits: list[Visit], span: tuple[float, float], profile: SpeedProfile, waits: bool) -> Curve:
    """Carry each visit's breakpoints back to the time of entering, then price them all together."""
    entries = np.unique(np.clip([*span, *_breakpoints(visits, span, profile)], *span))
    time, total = entries, np.zeros(len(entries))
    for base, ready, _, service, fees in visits:
        arrival = profile.shift(time, base)
        time = np.maximum(arrival, ready) if ready > arrival[0] else arrival
        if fees is not None:
            opens, due, early_cost, late_cost = fees
            if early_cost and opens > arrival[0]:
                total += early_cost * np.maximum(0.0, opens - (arrival if waits else time))
            if late_cost and due < time[-1]:
                total += late_cost * np.maximum(0.0, time - due)
        time = time + service
    return entries, np.maximum.accumulate(time), total


def _breakpoints(visits: list[Visit], span: tuple[float, float], profile: SpeedProfile) -> list[float]:
    low, high = span
    own = []
    for base, ready, _, service, fees in visits:
        leaving = [time for time in profile.starts if low < time < high]
        low, high = low + profile.forward(low, base), high + profile.forward(high, base)
        marks = (*profile.starts, ready, *(fees[:2] if fees else ()))
        own.append((leaving, [time for time in marks if low < time < high]))
        low, high = max(low, ready) + service, max(high, ready) + service
    points: list[float] = []
    for (base, _, _, service, _), (leaving, arriving) in zip(reversed(visits), reversed(own), strict=True):
        points = [time - service for time in points] + arriving
        if len(points) < 16:
            points = [time - profile.backward(time, base) for time in points]
        else:
            points = profile.shift(np.array(points), -base).tolist()
        points += leaving
    return points


def _join(head: Curve, tail: Curve) -> Curve:
    entries, middles, fees = head
    inner = tail[0][(tail[0] > middles[0]) & (tail[0] < middles[-1])]
    joined = np.union1d(entries, np.interp(inner, middles, entries))
    middles = np.interp(joined, entries, middles)
    total = np.interp(joined, entries, fees) + np.interp(middles, tail[0], tail[2])
    return joined, np.interp(middles, tail[0], tail[1]), total


def _cheapest(trip: Trip, departures: Floats, ends: Floats, fees: Floats) -> float:
    durations = ends - departures
    blur = ULPS * max(abs(departures[0]), abs(ends[-1]))
    costs = fees + trip.duration_cost * durations
    limit = max(trip.max_duration, durations.min())
    if durations.max() > limit:
        over = durations - limit
        cross = np.flatnonzero(over[:-1] * over[1:] < 0)
        share = over[cross] / (over[cross] - over[cross + 1])
        departures, durations, costs = (
            np.concatenate((v[over <= blur / 2], v[cross] + share * (v[cross + 1] - v[cross])))
            for v in (departures, durations, costs)
        )
    rates = trip.duration_cost + sum(max(visit[4][2:]) for visit in trip.visits if visit[4])
    tied = costs <= costs.min() * (1 + TIE) + blur * rates
    tied &= durations <= durations[tied].min() * (1 + TIE) + blur
    return float(departures[tied].min())
