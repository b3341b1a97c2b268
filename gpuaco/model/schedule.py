"""When a route reaches each stop from a given departure, and what that costs."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpuaco.model.problem import Timing, Window
from gpuaco.model.speeds import SpeedProfile
from gpuaco.model.tolerance import ULPS, most

Fees = tuple[float, float, float, float]
"""(preferred open, due, early cost, late cost). Service is late if it starts after `due`."""

Visit = tuple[float, float, float, float, Fees | None]
"""(base duration of the leg there, ready, close, service, fees). Service starts at max(arrival, ready)."""

Times = tuple[float, float, float, float, float | None]
"""(arrival, start, early, late, chance of being on time)."""

CERTAIN = 8.5
"""Beyond this many standard deviations, a normal tail is below double precision."""

ROOT_HALF = math.sqrt(0.5)
PEAK = 1 / math.sqrt(2 * math.pi)


class Ride(NamedTuple):
    """A limit on the time from the end of one visit to the start of a later one."""

    pickup: int
    delivery: int
    limit: float


class Rest(NamedTuple):
    """A break to fit in. It starts from `opens` to `closes`, on the leg to one of the visits `legs`.

    One that is `given` by a plan is taken whatever happens. Any other may be left out by a route that ends by
    `closes`, and is left out by one that departs a whole `duration` after `opens`.
    """

    id: str
    opens: float
    closes: float
    duration: float
    legs: range
    given: bool = False
    put_off: bool = False
    """Whether the start that a plan gives is later than the opening of the break's window."""


@dataclass(slots=True)
class Trip:
    """All that the timing of one route depends on. The end depot is a last visit that is always ready.

    The functions here take no notice of `windows` and `rests`: `breaks.settle` folds them into the visits
    first.
    """

    visits: list[Visit]
    departure: Window
    duration_cost: float
    max_duration: float
    timing: Timing
    profile: SpeedProfile | None
    origin: float
    windows: Mapping[int, Sequence[Window]] | None = None
    """For each visit that has several."""
    rests: Sequence[Rest] = ()
    rides: Sequence[Ride] = ()
    overtime_after: float = math.inf
    overtime_cost: float = 0.0
    square_cost: float = 0.0
    """Charged on the square of the duration."""

    def time_cost(self, duration: float) -> float:
        """The part of the route's cost that grows with its duration."""
        cost = (self.duration_cost + self.square_cost * duration) * duration
        return (
            cost + self.overtime_cost * (duration - self.overtime_after)
            if duration > self.overtime_after
            else cost
        )

    def slack(self, limit: float, departure: float) -> float:
        """How far float error may carry a duration or a ride past its limit.

        A departure is only as fine as its last bit, and a wait passes that error on.
        """
        return most(limit) - limit + ULPS * abs(departure)

    @property
    def uncertain(self) -> bool:
        return self.timing.uncertain


class Schedule(NamedTuple):
    departure: float
    duration: float
    early_fees: float
    late_fees: float
    times: list[Times]


def ride_time(trip: Trip, timed: Schedule, ride: Ride) -> float:
    return timed.times[ride.delivery][1] - timed.times[ride.pickup][1] - trip.visits[ride.pickup][3]


def schedule(trip: Trip, departure: float) -> Schedule:
    return expected_schedule(trip, departure) if trip.uncertain else certain_schedule(trip, departure)


class Conditions:
    """How long legs and services take on one day: here, exactly as planned.

    `simulate` overrides these methods to drive many random days at once, with an array for each time.
    """

    def travel(self, trip: Trip, leave: Any, base: float) -> Any:
        """The duration of a leg that begins at `leave`."""
        return base if trip.profile is None else trip.profile.forward(leave, base)

    def overrun(self, trip: Trip, service: float) -> Any:
        """How much longer than planned a service takes."""
        return 0.0

    def where(self, condition: Any, if_true: Any, if_false: Any) -> Any:
        return if_true if condition else if_false


def drive(
    trip: Trip, departure: Any, conditions: Conditions, record: Callable[[Times], object]
) -> tuple[Any, Any, Any]:
    """Time a route under these conditions. Returns its duration, early fees and late fees.

    `record` is called with the times of each visit in turn.
    """
    waits, by_end = trip.timing.early == "wait", trip.timing.late_at == "end"
    travel, overrun_of, where = conditions.travel, conditions.overrun, conditions.where
    # Time is the last moment known exactly plus what has elapsed since, so timestamps gather no float error.
    anchor, elapsed = departure, 0.0
    early_fees = late_fees = 0.0
    for base, ready, _, service, fees in trip.visits:
        elapsed = elapsed + travel(trip, anchor + elapsed, base)
        arrival = anchor + elapsed
        waiting = arrival < ready
        anchor, elapsed = where(waiting, ready, anchor), where(waiting, 0.0, elapsed)
        start, overrun = anchor + elapsed, overrun_of(trip, service)
        elapsed = elapsed + service + overrun
        early = late = 0.0
        if fees is not None:
            opens, due, early_cost, late_cost = fees
            early = opens - (arrival if waits else start)
            late = (start + overrun if by_end else start) - due
            early, late = where(early > 0, early, 0.0), where(late > 0, late, 0.0)
            early_fees, late_fees = early_fees + early_cost * early, late_fees + late_cost * late
        record((arrival, start, early, late, None))
    return (anchor - departure) + elapsed, early_fees, late_fees


def certain_schedule(trip: Trip, departure: float) -> Schedule:
    times: list[Times] = []
    return Schedule(departure, *drive(trip, departure, Conditions(), times.append), times)


def excess(gap: float, deviation: float) -> float:
    """E[max(0, X)] for a normal X with mean `gap`."""
    if abs(gap) >= CERTAIN * deviation:
        return gap if gap > 0 else 0.0
    z = gap / deviation
    return max(0.0, gap * 0.5 * math.erfc(-z * ROOT_HALF) + deviation * PEAK * math.exp(-0.5 * z * z))


def chance_within(room: float, deviation: float) -> float:
    """P(X <= room) for a normal X with mean zero."""
    if deviation == 0:
        return float(room >= 0)
    return 0.5 * math.erfc(-room / deviation * ROOT_HALF)


def after_wait(gap: float, deviation: float) -> tuple[float, float]:
    """The mean and variance of max(0, X) for a normal X with mean `gap` (Clark, 1961)."""
    if gap <= -CERTAIN * deviation:
        return 0.0, 0.0
    z = gap / deviation
    above, density = 0.5 * math.erfc(-z * ROOT_HALF), PEAK * math.exp(-0.5 * z * z)
    mean = max(0.0, z * above + density)
    return deviation * mean, deviation * deviation * max(0.0, above + mean * (z - mean))


def expected_schedule(trip: Trip, departure: float, *, chances: bool = True) -> Schedule:
    """Means and expectations, taking each arrival as normal."""
    timing, profile = trip.timing, trip.profile
    waits, by_end = timing.early == "wait", timing.late_at == "end"
    travel_variance, service_variance = timing.travel_variance, timing.service_variance
    anchor, elapsed, variance = departure, 0.0, 0.0
    early_fees = late_fees = 0.0
    times: list[Times] = []
    for base, ready, close, service, fees in trip.visits:
        leg = base if profile is None else profile.forward(anchor + elapsed, base)
        elapsed += leg
        variance += travel_variance * leg
        arrival, deviation = anchor + elapsed, math.sqrt(variance)
        if arrival - ready < CERTAIN * deviation:
            elapsed, variance = after_wait((anchor - ready) + elapsed, deviation)
            anchor = ready
        start = anchor + elapsed
        elapsed += service
        variance += service_variance * service
        early = late = 0.0
        chance = chance_within(close - arrival, deviation) if chances else 1.0
        if fees is not None:
            opens, due, early_cost, late_cost = fees
            if waits:
                early = excess(opens - arrival, deviation)
            elif opens > ready:
                early = excess(opens - arrival, deviation) - excess(ready - arrival, deviation)
            if by_end and service_variance * service > 0:
                spread = math.sqrt(variance)
                late = excess(start - due, spread)
                if chances:
                    chance = min(chance, chance_within(due - start, spread))
            elif ready > due:
                late, chance = start - due, 0.0
            else:
                late = excess(arrival - due, deviation)
                if chances and due < close:
                    chance = chance_within(due - arrival, deviation)
            early_fees += early_cost * early
            late_fees += late_cost * late
        times.append((arrival, start, early, late, chance))
    return Schedule(departure, (anchor - departure) + elapsed, early_fees, late_fees, times)
