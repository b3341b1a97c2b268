"""The best departure of a route with breaks, several windows, rides, overtime or a balanced duration.

With certain times, everything about such a route is piecewise linear in its departure, for each placement of
its breaks. The sweep carries all those pieces along the route at once, cutting off what breaks a rule, and
then minimises the cost on each. Times count from the earliest departure, so that timestamps keep their
precision.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from gpuaco.model.breaks import Due, needed, next_rests, sooner_is_better_from, untaken
from gpuaco.model.departure import TIE
from gpuaco.model.pieces import (
    DEPARTURE,
    FEES,
    LEFT,
    NOW,
    PICKUPS,
    Piece,
    Point,
    between,
    clip,
    copied,
    merge,
    split,
    thin,
    until,
    wait,
)
from gpuaco.model.schedule import Fees, Rest, Trip
from gpuaco.model.tolerance import RELATIVE, ULPS, leeway

WORK_PER_VISIT = 3000
MOST_WORK = 300_000
"""A sweep gives up after handling this many pieces, for each visit or in all."""


class TooMuchWork(Exception):
    """The route has too many pieces, as with thousands of soft windows or weeks of speed periods."""


def best_departure(trip: Trip) -> float | None:
    """The cheapest departure that keeps every rule, then the shortest, then the earliest.

    If only `max_duration` cannot be kept, it is broken by as little as possible. If another rule cannot, the
    result is None. May raise `TooMuchWork`.
    """
    sweep = Sweep(trip)
    pieces = [piece for span in sweep.spans() for piece in sweep.finish(*span)]
    if not pieces:
        return None
    limit = trip.max_duration
    slack = trip.slack(limit, sweep.base) / 2 if limit < math.inf else 0.0
    allowed = [clip((a, b), _duration(a) - limit, _duration(b) - limit, slack) for a, b in pieces]
    points = [point for piece in allowed if piece for point in _lowest_points(trip, piece)]
    blur = ULPS * (abs(sweep.base) + min(point[NOW] for point, _ in pieces))
    if points:
        costs = [point[FEES] + trip.time_cost(_duration(point)) for point in points]
        rates = (
            sum(max(visit[4][2:]) for visit in trip.visits if visit[4])
            + trip.duration_cost
            + trip.overtime_cost
        )
        cheap = min(costs) * (1 + TIE) + blur * rates
        points = [point for point, cost in zip(points, costs, strict=True) if cost <= cheap]
    else:
        points = [point for piece in pieces for point in piece]
    short = min(map(_duration, points)) * (1 + TIE) + blur
    best = min(point[DEPARTURE] for point in points if _duration(point) <= short)
    return min(sweep.base + best, trip.departure[1])


def _duration(point: Point) -> float:
    return max(0.0, point[NOW] - point[DEPARTURE])


def _lowest_points(trip: Trip, piece: Piece) -> list[Point]:
    """Where the cost may be least along a piece: at an end, where overtime begins, or where it is level."""
    first, last = piece
    start, change = _duration(first), _duration(last) - _duration(first)
    if not change:
        return [first, last]
    durations = [trip.overtime_after]
    if trip.square_cost:
        slope = (last[FEES] - first[FEES]) / change + trip.duration_cost
        durations += [-(slope + extra) / (2 * trip.square_cost) for extra in (0.0, trip.overtime_cost)]
    shares = [(duration - start) / change for duration in durations]
    return [first, last, *(between(first, last, share) for share in shares if 0 < share < 1)]


class Sweep:
    def __init__(self, trip: Trip) -> None:
        self.trip, self.base = trip, trip.departure[0]
        self.budget = min(MOST_WORK, WORK_PER_VISIT * len(trip.visits))
        self.pickups = {ride.pickup for ride in trip.rides}
        self.deliveries = {ride.delivery: ride for ride in trip.rides}

    def spans(self) -> Iterator[tuple[float, float]]:
        """Ranges of departures, within each of which the same breaks are needed.

        They end once everything has opened and the speed no longer changes, since leaving later gains
        nothing.
        """
        trip, (first, last) = self.trip, self.trip.departure
        exempt = [rest.opens + rest.duration for rest in trip.rests if not rest.given]
        openings = [first, *exempt, *(rest.opens for rest in trip.rests)]
        openings += [max(ready, fees[0]) if fees else ready for _, ready, _, _, fees in trip.visits]
        openings += [windows[-1][0] for windows in (trip.windows or {}).values()]
        openings += trip.profile.starts[-1:] if trip.profile else []
        last = max(first, min(last, max(openings), *(visit[2] for visit in trip.visits)))
        starts = [first, *sorted({time for time in exempt if first < time <= last})]
        for start, end in pairwise(starts):
            yield start, max(start, end - self._clearance(end, end - start))
        yield starts[-1], last

    def _clearance(self, limit: float, scale: float) -> float:
        """A distance from a limit that is surely beyond the tolerance, and too small to matter."""
        return 2 * leeway(limit, self.trip.origin) + RELATIVE * scale

    def _until(self, pieces: Sequence[Piece], limit: float) -> list[Piece]:
        return until(pieces, limit - self.base, 0.75 * leeway(limit, self.trip.origin))

    def finish(self, first: float, last: float) -> list[Piece]:
        """The pieces at the end of the route, for these departures."""
        trip, rests = self.trip, needed(self.trip, first)
        plain_from = sooner_is_better_from(trip) if rests else 0
        ends = [[time - self.base, time - self.base, 0.0, 0.0] for time in (first, last)]
        groups: dict[Due, list[Piece]] = {(0, ()): [(ends[0], ends[1])]}
        aboard: list[int] = []
        for index, visit in enumerate(trip.visits):
            following: dict[Due, list[Piece]] = {}
            for due, pieces in groups.items():
                for a, b in pieces:
                    a[LEFT] = b[LEFT] = visit[0]
                for after, arrived in self._leg(index, rests, due, pieces):
                    served = self._serve(index, arrived, aboard)
                    if after[0] < len(rests):
                        served = self._until(served, rests[after[0]].closes)
                    served = thin(served)
                    self._spend(len(served) + len(served) * len(following.get(after, ())) // 8)
                    if after in following:
                        following[after] = merge(following[after], served, index >= plain_from)
                    elif served:
                        following[after] = served
            groups = following
            if index in self.deliveries:
                aboard.remove(self.deliveries[index].pickup)
            elif index in self.pickups:
                aboard.append(index)
        return [
            piece
            for due, pieces in groups.items()
            for piece in self._until(pieces, min([math.inf, *(rest.closes for rest in untaken(rests, due))]))
        ]

    def _spend(self, work: int) -> None:
        self.budget -= work
        if self.budget < 0:
            raise TooMuchWork

    def _leg(
        self, index: int, rests: Sequence[Rest], due: Due, pieces: list[Piece]
    ) -> Iterator[tuple[Due, list[Piece]]]:
        """The arrivals at a visit, for each choice of the breaks to take on the way."""
        if due[0] < len(rests):
            for rest, after in next_rests(rests, due, index):
                if rest.opens > self.trip.visits[index][2] + leeway(rest.opens, self.trip.origin):
                    continue
                if rested := self._rest(self._until(copied(pieces), rest.closes), rest):
                    yield from self._leg(index, rests, after, rested)
            if rests[due[0]].given and index + 1 >= rests[due[0]].legs.stop:
                return
        yield due, self._drive(pieces)

    def _rest(self, pieces: list[Piece], rest: Rest) -> list[Piece]:
        """Drive on until the break opens, and take it."""
        profile, opens = self.trip.profile, rest.opens - self.base
        pieces = split(self._by_period(pieces, opens), NOW, opens)
        for piece in pieces:
            for point in piece:
                if (span := opens - point[NOW]) > 0:
                    point[LEFT] -= span if profile is None else profile.covered(self.base + point[NOW], span)
                    point[NOW] = opens
                point[NOW] += rest.duration
        pieces = split(pieces, LEFT, 0.0)
        for first, last in pieces:
            first[LEFT], last[LEFT] = max(0.0, first[LEFT]), max(0.0, last[LEFT])
        return pieces

    def _boundaries(self, since: float, till: float) -> list[float]:
        """The moments between these two at which the speed changes."""
        assert self.trip.profile is not None
        starts = self.trip.profile.starts
        inside = starts[bisect_left(starts, self.base + since) : bisect_right(starts, self.base + till)]
        return [start - self.base for start in inside]

    def _by_period(self, pieces: list[Piece], till: float = math.inf) -> list[Piece]:
        """Pieces within each of which the time stays in one period of the speed profile."""
        if self.trip.profile is None:
            return pieces
        result = []
        for piece in pieces:
            parts = [piece]
            for boundary in self._boundaries(piece[0][NOW], min(till, piece[1][NOW])):
                parts[-1:] = split(parts[-1:], NOW, boundary)
            result += parts
        return result

    def _drive(self, pieces: list[Piece]) -> list[Piece]:
        profile, base = self.trip.profile, self.base
        if profile is None:
            for first, last in pieces:
                first[NOW] += first[LEFT]
                last[NOW] += last[LEFT]
            return pieces
        result = []
        for first, last in self._by_period(pieces):
            # Within one period, how far the leg reaches is linear. It bends where it ends on a boundary.
            since = first[NOW]
            last[LEFT] += profile.covered(base + since, last[NOW] - since)
            arrivals = [since + profile.forward(base + since, point[LEFT]) for point in (first, last)]
            parts = [(first, last)]
            for boundary in self._boundaries(*arrivals):
                parts[-1:] = split(parts[-1:], LEFT, profile.covered(base + since, boundary - since))
            for part in parts:
                for point in part:
                    point[NOW], point[LEFT] = since + profile.forward(base + since, point[LEFT]), 0.0
            result += parts
        return result

    def _serve(self, index: int, pieces: list[Piece], aboard: list[int]) -> list[Piece]:
        """From arriving at a visit to leaving it. `aboard` are the pickups of the rides under way."""
        trip = self.trip
        _, ready, close, service, fees = trip.visits[index]
        waits = trip.timing.early == "wait"
        if fees is not None and waits:
            pieces = self._charge_early(pieces, fees)
        pieces = wait(pieces, ready - self.base)
        if trip.windows and index in trip.windows:
            pieces = self._into_windows(pieces, trip.windows[index])
        elif close < math.inf:
            pieces = self._until(pieces, close)
        if fees is not None:
            pieces = self._charge_late(pieces if waits else self._charge_early(pieces, fees), fees)
        if ride := self.deliveries.get(index):
            entry, limit = PICKUPS + aboard.index(ride.pickup), ride.limit
            slack = trip.slack(limit, self.base) / 2
            parts = [
                clip((a, b), a[NOW] - a.pop(entry) - limit, b[NOW] - b.pop(entry) - limit, slack)
                for a, b in pieces
            ]
            pieces = [part for part in parts if part]
        for first, last in pieces:
            first[NOW] += service
            last[NOW] += service
            if index in self.pickups:
                first.append(first[NOW])
                last.append(last[NOW])
        return pieces

    def _into_windows(self, pieces: list[Piece], windows: Sequence[tuple[float, float]]) -> list[Piece]:
        result = self._until(copied(pieces), windows[0][1])
        for (_, closed), (opens, closes) in pairwise(windows):
            missed = closed - self.base + self._clearance(closed, opens - closed)
            parts = [clip(piece, missed - piece[0][NOW], missed - piece[1][NOW], 0.0) for piece in pieces]
            pieces = [part for part in parts if part]
            result += self._until(wait(copied(pieces), opens - self.base), closes)
        return result

    def _charge_early(self, pieces: list[Piece], fees: Fees) -> list[Piece]:
        opens, rate = fees[0] - self.base, fees[2]
        if rate:
            pieces = split(pieces, NOW, opens)
            for piece in pieces:
                for point in piece:
                    point[FEES] += rate * max(0.0, opens - point[NOW])
        return pieces

    def _charge_late(self, pieces: list[Piece], fees: Fees) -> list[Piece]:
        due, rate = fees[1] - self.base, fees[3]
        if rate:
            pieces = split(pieces, NOW, due)
            for piece in pieces:
                for point in piece:
                    point[FEES] += rate * max(0.0, point[NOW] - due)
        return pieces
