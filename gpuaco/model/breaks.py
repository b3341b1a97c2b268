"""Places a route's breaks and chooses among its customers' windows, for a given departure.

A break falls on a leg. It starts as soon as the vehicle has left and its window is open, and the rest of the
drive follows it. A dynamic programme goes along the legs, with a label for each way of placing the breaks so
far that no other is sure to beat. Times in labels count from the departure.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gpuaco.model.departure import TIE
from gpuaco.model.schedule import Rest, Trip
from gpuaco.model.tolerance import leeway

MOST_LABELS = 128
"""Bounds the work on a long route with early fees or rides, where arriving sooner is not always better."""
MISSED_BREAK = 1_000_000
"""Counts as this many faults, so that a route which cannot have both takes its break and is late."""

Due = tuple[int, tuple[int, ...]]
"""Which break comes next, and those passed over, by whose closing the route must therefore end."""


class Settled(NamedTuple):
    """`trip` has each break within its leg's duration, and a single window for each visit."""

    trip: Trip
    taken: list[tuple[Rest, int, float]]
    """(break, the visit whose leg it falls on, start)"""
    missed: list[Rest]


class Label(NamedTuple):
    """The state on leaving a visit. Among labels of equal merit, the one that sorts first is kept."""

    faults: int
    time: float
    fees: float
    starts: float
    """The sum of the service starts, so that of equal placements the one that serves soonest wins."""
    pickups: tuple[float, ...]
    """When each ride's pickup was left, while its load is aboard; else 0."""
    steps: Any
    """(the steps before, the leg's duration, when the visit was ready, the leg's breaks and starts)"""


def settle(trip: Trip, departure: float) -> Settled:
    """The cheapest placement that keeps every rule, or else one that breaks the fewest."""
    if not trip.rests and not trip.windows:
        return Settled(trip, [], [])
    found = Placement(trip, departure, strict=True).best() or Placement(trip, departure, strict=False).best()
    assert found is not None
    return found


def needed(trip: Trip, departure: float) -> list[Rest]:
    """The breaks, less those that are over for a vehicle that leaves at this time."""
    leaves = departure + leeway(departure, trip.origin)
    return [rest for rest in trip.rests if rest.given or leaves < rest.opens + rest.duration]


def next_rests(
    rests: Sequence[Rest], due: Due, visit: int, strict: bool = True
) -> Iterator[tuple[Rest, Due]]:
    """The breaks that may come next on the leg to a visit, each with what is due after it."""
    first, passed = due
    for index in range(first, len(rests)):
        rest = rests[index]
        # A route that ends within the window of a break passed over needs none that closes later.
        useful = not strict or all(rest.closes < rests[other].closes for other in passed)
        if visit in rest.legs and useful:
            yield rest, (index + 1, passed)
        if rest.given:
            return
        passed = (*passed, index)


def untaken(rests: Sequence[Rest], due: Due) -> list[Rest]:
    return [*(rests[index] for index in due[1]), *rests[due[0] :]]


def sooner_is_better_from(trip: Trip) -> int:
    """The first visit after which arriving sooner can do no harm: no early fee and no ride lies ahead."""
    early = [k for k, visit in enumerate(trip.visits) if visit[4] is not None and visit[4][2]]
    return max([0, *early, *(ride.delivery for ride in trip.rides)])


class Placement:
    """With `strict`, a label that breaks a rule is dropped. Otherwise its faults are counted."""

    def __init__(self, trip: Trip, departure: float, *, strict: bool) -> None:
        self.trip, self.departure, self.strict = trip, departure, strict
        self.rests = needed(trip, departure)
        self.pickups = {ride.pickup: k for k, ride in enumerate(trip.rides)}
        self.deliveries = {ride.delivery: k for k, ride in enumerate(trip.rides)}

    def best(self) -> Settled | None:
        trip, rests = self.trip, self.rests
        labels: dict[Due, list[Label]] = {(0, ()): [Label(0, 0.0, 0.0, 0.0, (0.0,) * len(trip.rides), None)]}
        plain_from = sooner_is_better_from(trip) if rests else 0
        for index, visit in enumerate(trip.visits):
            following: dict[Due, list[Label]] = {}
            for due, group in labels.items():
                for label in group:
                    self._drive(index, label, due, label.time, visit[0], (), following)
            labels = {
                due: group if len(group) == 1 else _undominated(group, index >= plain_from)
                for due, group in following.items()
            }
        endings = [self._ending(label, due) for due, group in labels.items() for label in group]
        endings = [ending for ending in endings if not (self.strict and ending[0][0])]
        if not endings:
            return None
        _, label, missed = min(endings, key=lambda ending: ending[0])
        return self._settled(label, missed)

    def _past(self, time: float, limit: float) -> bool:
        """Whether a time since the departure is too late for a limit on the clock."""
        late = time - (limit - self.departure)
        return late > 0 and late > leeway(limit, self.trip.origin)

    def _drive(
        self,
        index: int,
        label: Label,
        due: Due,
        now: float,
        left: float,
        taken: tuple[tuple[Rest, float], ...],
        following: dict[Due, list[Label]],
    ) -> None:
        """Finish the leg to a visit, of whose base duration `left` remains, with and without more breaks."""
        profile, rests, departure = self.trip.profile, self.rests, self.departure
        upcoming = rests[due[0]] if due[0] < len(rests) else None
        if upcoming is None or not upcoming.given or index + 1 < upcoming.legs.stop:
            arrival = now + (left if profile is None else profile.forward(departure + now, left))
            served = self._serve(index, label, arrival, taken)
            # Once a break's window has closed, the route can neither take it nor end in time.
            if not self.strict or not (
                served.faults or (upcoming is not None and self._past(served.time, upcoming.closes))
            ):
                following.setdefault(due, []).append(served)
        if upcoming is None:
            return
        for rest, after in next_rests(rests, due, index, self.strict):
            late = self._past(now, rest.closes)
            if late and (self.strict or not rest.given):
                continue
            start = max(now, rest.opens - departure)
            driven = start - now if profile is None else profile.covered(departure + now, start - now)
            if self.strict and rest.put_off and index + 1 < rest.legs.stop and driven > left + TIE * start:
                continue  # rather than stand idle before a reload, the vehicle takes the break after it
            extended = label._replace(faults=label.faults + 1) if late else label
            remaining, rested = max(0.0, left - driven), (*taken, (rest, start))
            self._drive(index, extended, after, start + rest.duration, remaining, rested, following)

    def _serve(
        self, index: int, label: Label, arrival: float, taken: tuple[tuple[Rest, float], ...]
    ) -> Label:
        trip, departure = self.trip, self.departure
        faults, left_at, total, starts, pickups, steps = label
        _, ready, close, service, fees = trip.visits[index]
        start = max(arrival, ready - departure)
        if trip.windows and index in trip.windows:
            opens = next(
                (opens for opens, closes in trip.windows[index] if not self._past(start, closes)), ready
            )
            ready = max(ready, opens)
            start = max(start, ready - departure)
        faults += self._past(start, close)
        if fees is not None:
            opens, due, early_cost, late_cost = fees
            early = (opens - departure) - (arrival if trip.timing.early == "wait" else start)
            total += early_cost * max(0.0, early) + late_cost * max(0.0, start - (due - departure))
        if (ride := self.deliveries.get(index)) is not None:
            limit = trip.rides[ride].limit
            faults += start - pickups[ride] > limit + trip.slack(limit, departure)
            pickups = (*pickups[:ride], 0.0, *pickups[ride + 1 :])
        elif (ride := self.pickups.get(index)) is not None:
            pickups = (*pickups[:ride], start + service, *pickups[ride + 1 :])
        return Label(
            faults, start + service, total, starts + start, pickups, (steps, arrival - left_at, ready, taken)
        )

    def _ending(self, label: Label, due: Due) -> tuple[tuple[float, ...], Label, list[Rest]]:
        """(what a finished route is ranked by, its label, the breaks that it needed and did not take)"""
        trip, left_out = self.trip, untaken(self.rests, due)
        missed = [rest for rest in left_out if self._past(label.time, rest.closes)]
        too_long = label.time > trip.max_duration + trip.slack(trip.max_duration, self.departure)
        faults = label.faults + too_long + MISSED_BREAK * len(missed)
        cost = label.fees + trip.time_cost(label.time)
        return (faults, rounded(cost), rounded(label.time), -len(left_out), label.starts), label, missed

    def _settled(self, label: Label, missed: list[Rest]) -> Settled:
        visits, steps = list(self.trip.visits), label.steps
        breaks: list[tuple[Rest, int, float]] = []
        for index in reversed(range(len(visits))):
            steps, leg, ready, taken = steps
            visits[index] = (leg, ready, *visits[index][2:])
            for rest, start in reversed(taken):
                at_opening = start == rest.opens - self.departure
                breaks.append((rest, index, rest.opens if at_opening else self.departure + start))
        return Settled(
            replace(self.trip, visits=visits, profile=None, windows=None, rests=()), breaks[::-1], missed
        )


def rounded(value: float) -> float:
    """Without the last digits, so that float error does not decide a tie."""
    return float(f"{value:.11g}")


def _undominated(labels: list[Label], sooner_is_better: bool) -> list[Label]:
    """Drop each label that another matches in time, or usefully beats, with no more faults or fees."""
    kept: list[Label] = []
    for label in sorted(
        labels, key=lambda label: (label.faults, rounded(label.time), rounded(label.fees), label.starts)
    ):
        blur, fees = TIE * label.time, label.fees * (1 + TIE)
        for other in reversed(kept):
            if not sooner_is_better and abs(other.time - label.time) > blur:
                kept.append(label)
                break
            if (
                other.time <= label.time + blur
                and (other.fees <= fees or other.faults < label.faults)
                and all(
                    mine <= theirs + blur for mine, theirs in zip(label.pickups, other.pickups, strict=True)
                )
            ):
                break
        else:
            kept.append(label)
    return kept[:MOST_LABELS]
