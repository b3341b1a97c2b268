"""The best departure of a route whose times are uncertain, by numeric search.

Early fees fall as the departure moves later, while late fees and the time of return rise. That bounds the
cost between any two departures, so the search splits the most promising gap, then polishes each dip.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from itertools import groupby, pairwise
from typing import NamedTuple

from gpuaco.model.departure import TIE, best_departure, last_useful_departure
from gpuaco.model.schedule import CERTAIN, Trip, expected_schedule, ride_time
from gpuaco.model.tolerance import ULPS, latest

SPLITS = 24
DIPS = 4
GAIN = 1e-9
"""A relative gain in cost below this is not searched for."""

GOLDEN = (3 - math.sqrt(5)) / 2


class Sample(NamedTuple):
    cost: float
    duration: float
    early_fees: float
    late_fees: float
    overrun: float
    """How far the worst mean start is past its window; negative if there is room."""


def best_uncertain_departure(trip: Trip) -> float:
    first, last = trip.departure
    return first if first == last else Search(trip).run()


def spans_within_rides(trip: Trip) -> list[tuple[float, float]]:
    """The ranges of departures in which no mean ride is over its limit, as far as samples show them.

    At constant speed a later departure only shortens the waits, so the two ends are samples enough.
    """

    def over(time: float) -> float:
        timed = expected_schedule(trip, time, chances=False)
        return max(
            ride_time(trip, timed, ride) - ride.limit - trip.slack(ride.limit, time) / 2
            for ride in trip.rides
        )

    first, last = trip.departure[0], Search(trip).last_departure()
    steps = 1 if trip.profile is None else 2 * SPLITS
    times = sorted({first, last, *(first + (last - first) * k / steps for k in range(1, steps))})
    spans = []
    for within, run in groupby(range(len(times)), lambda k: over(times[k]) <= 0):
        if within:
            indices = list(run)
            low, high = indices[0], indices[-1]
            spans.append(
                (
                    boundary(over, times[low], times[low - 1]) if low else first,
                    boundary(over, times[high], times[high + 1]) if high + 1 < len(times) else last,
                )
            )
    return spans


def _closing_time(close: float, soonest: float, origin: float) -> float:
    """The closing time to hold a stop to, given its `soonest` possible start.

    If even that start misses the window, the limit is that start or half the tolerance, whichever is later.
    This allows for a mean start after a long wait, which is slightly past the opening and grows with the
    departure.
    """
    return close if soonest < close else max(soonest, (close + float(latest(close, origin))) / 2)


class Search:
    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        self.first = trip.departure[0]
        soonest = expected_schedule(trip, self.first, chances=False).times
        self.closes = [
            _closing_time(visit[2], times[1], trip.origin)
            for visit, times in zip(trip.visits, soonest, strict=True)
        ]
        self.samples: dict[float, Sample] = {}

    def at(self, time: float) -> Sample:
        if time not in self.samples:
            _, duration, early, late, times = expected_schedule(self.trip, time, chances=False)
            overrun = max([visit[1] - close for visit, close in zip(times, self.closes, strict=True)])
            cost = early + late + self.trip.time_cost(duration)
            self.samples[time] = Sample(cost, duration, early, late, overrun)
        return self.samples[time]

    def run(self) -> float:
        last = self.last_departure()
        self.at(self.first)
        self.at(min(last, best_departure(self.trip)))
        self.samples = {time: sample for time, sample in self.samples.items() if time <= last}
        limit = self.trip.max_duration
        if self.trip.profile is not None and self._shortest() > limit:
            self._split(lambda a, b: self._least_duration(a, b) - self._shortest(), 2 * SPLITS)
            self._polish(
                lambda time: self.at(time).duration, lambda a, b: self._least_duration(a, b) <= limit
            )
        if self._shortest() <= limit:
            self._split(self._cost_bound, SPLITS if self.trip.profile is None else 2 * SPLITS)
            self._meet_duration_limit()
            self._polish(self._allowed_cost, lambda a, b: self._cost_bound(a, b) < 0)
        return self._choose()

    def last_departure(self) -> float:
        trip = self.trip
        factor = 1.0 if trip.profile is None else min(trip.profile.factors)
        variance = sum(
            base / factor * trip.timing.travel_variance + service * trip.timing.service_variance
            for base, _, _, service, _ in trip.visits
        )
        last = min(trip.departure[1], last_useful_departure(trip) + CERTAIN * math.sqrt(variance))
        if self.at(last).overrun <= 0:
            return last
        return boundary(lambda time: self.at(time).overrun, self.first, last)

    def _shortest(self) -> float:
        return min(sample.duration for sample in self.samples.values() if sample.overrun <= 0)

    def _allowed_cost(self, time: float) -> float:
        sample = self.at(time)
        return sample.cost if sample.overrun <= 0 and sample.duration <= self.trip.max_duration else math.inf

    def _least_duration(self, left: float, right: float) -> float:
        if self.trip.profile is None:
            return self.samples[right].duration
        return max(0.0, self.samples[left].duration - (right - left))

    def _cost_bound(self, left: float, right: float) -> float:
        """A lower bound on the cost between two departures, minus the best so far. Negative may gain."""
        duration = self._least_duration(left, right)
        if duration > self.trip.max_duration:
            return math.inf
        bound = self.samples[right].early_fees + self.samples[left].late_fees + self.trip.time_cost(duration)
        return bound - min(map(self._allowed_cost, self.samples)) * (1 - GAIN) + GAIN * GAIN

    def _split(self, promise: Callable[[float, float], float], budget: int) -> None:
        gaps = sorted((promise(a, b), a, b) for a, b in pairwise(sorted(self.samples)))
        while gaps and budget:
            _, left, right = heapq.heappop(gaps)
            middle = (left + right) / 2
            if left < middle < right and promise(left, right) < 0:
                self.at(middle)
                budget -= 1
                heapq.heappush(gaps, (promise(left, middle), left, middle))
                heapq.heappush(gaps, (promise(middle, right), middle, right))

    def _meet_duration_limit(self) -> None:
        def over(time: float) -> float:
            return self.at(time).duration - self.trip.max_duration

        for left, right in pairwise(sorted(self.samples)):
            if (over(left) > 0) != (over(right) > 0) and self._cost_bound(left, right) < 0:
                boundary(over, *sorted((left, right), key=over))

    def _polish(self, value: Callable[[float], float], worthwhile: Callable[[float, float], bool]) -> None:
        times = sorted(self.samples)
        padded = [times[0], *times, times[-1]]
        dips = [
            (value(middle), left, middle, right)
            for left, middle, right in zip(padded, times, padded[2:], strict=False)
            if value(middle) < math.inf and value(middle) <= min(value(left), value(right))
        ]
        for _, left, middle, right in sorted(dips)[:DIPS]:
            if worthwhile(left, middle) or worthwhile(middle, right):
                descend(value, left, middle, right)

    def _choose(self) -> float:
        shortest = self._shortest()
        limit = max(self.trip.max_duration, shortest)
        allowed = {t: s for t, s in self.samples.items() if s.overrun <= 0 and s.duration <= limit}
        cheapest = min(s.cost for s in allowed.values())
        tied = {t: s.duration for t, s in allowed.items() if s.cost <= cheapest * (1 + TIE) + TIE}
        shortest = min(tied.values())
        return min(t for t, duration in tied.items() if duration <= shortest * (1 + GAIN))


def boundary(excess: Callable[[float], float], inside: float, outside: float) -> float:
    """The point nearest `outside` with no excess, by false position with the Illinois rule."""
    precision = TIE * abs(outside - inside) + ULPS * abs(outside) / 2
    low, high, moved = excess(inside), excess(outside), 0
    for step in range(100):
        if abs(outside - inside) <= precision:
            break
        share = low / (low - high) if step % 4 < 3 and (low < 0 or moved < 0) else 0.5
        margin = 0.5 * precision / abs(outside - inside)
        time = inside + min(max(share, margin), 1 - margin) * (outside - inside)
        if (value := excess(time)) <= 0:
            inside, low, high, moved = time, value, high / 2 if moved < 0 else high, -1
        else:
            outside, high, low, moved = time, value, low / 2 if moved > 0 else low, 1
    return inside


def descend(value: Callable[[float], float], left: float, best: float, right: float) -> None:
    """Sample a dip down to its lowest point, by parabolas with golden sections as a safeguard."""
    precision = 1e-6 * (right - left) + ULPS * abs(best)
    for step in range(40):
        before, after = best - left, right - best
        rise_left, rise_right = value(left) - value(best), value(right) - value(best)
        if max(before, after) <= 2 * precision or max(rise_left, rise_right) <= GAIN * value(best):
            return
        move = GOLDEN * (after if after > before else -before)
        bend = 2 * (rise_left * after + rise_right * before)
        if step % 3 < 2 and 0 < bend < math.inf:
            move = (rise_left * after * after - rise_right * before * before) / bend
        elif min(before, after) <= 2 * precision and step == 0:
            move = 0.0
        if abs(move) < precision:
            move = precision if after > before else -precision
        time = best + move
        if value(time) < value(best):
            left, best, right = (best, time, right) if move > 0 else (left, time, best)
        elif move > 0:
            right = time
        else:
            left = time
