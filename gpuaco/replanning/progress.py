"""How far each vehicle has come at the moment of replanning."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from gpuaco.model.amendments import KEY, amended
from gpuaco.model.calls import Call, calls_of
from gpuaco.model.checks.entries import known_id
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.paths import Tour
from gpuaco.model.problem import Problem, VehicleType
from gpuaco.model.tolerance import leeway
from gpuaco.model.values import show
from gpuaco.replanning.driven import Driven

Stage = Literal["not left", "under way", "to load", "finished"]
"""A vehicle that is under way is at a customer or driving to one. One that is to load is at a depot or
driving to one, and has not begun to load there. At its end depot that means that it could go out again."""


@dataclass(frozen=True)
class Itinerary:
    """A route by ids. `breaks` of None are still to be placed."""

    vehicle_type: str
    departure: float
    stops: list[str]
    reloads: list[tuple[int, str]]
    """(customers served before it, depot)"""
    breaks: list[tuple[int, str, float | None]] | None
    loadings: list[float] = field(default_factory=list)
    """For the first few trips, a time before which loading may not start."""

    def tour(self, problem: Problem) -> Tour:
        return Tour(
            problem.type_index[self.vehicle_type],
            [problem.customer_index[name] for name in self.stops],
            self.departure,
            [(after, problem.depot_index[depot]) for after, depot in self.reloads],
            self.breaks,
        )

    def keeping(self, wanted: Callable[[int, str], bool]) -> Itinerary:
        """With only the stops that are wanted, by position and id. Reloads and breaks keep their places."""
        kept = [wanted(position, name) for position, name in enumerate(self.stops)]
        return replace(
            self,
            stops=[name for name, stays in zip(self.stops, kept, strict=True) if stays],
            reloads=[(sum(kept[:after]), depot) for after, depot in self.reloads],
            breaks=self.breaks and [(sum(kept[:after]), name, start) for after, name, start in self.breaks],
        )

    def tidied(self) -> Itinerary:
        """Without the reloads that do not lie between two customers."""
        firsts = dict(reversed(self.reloads))
        return replace(self, reloads=[(k, firsts[k]) for k in sorted(firsts) if 0 < k < len(self.stops)])


@dataclass(frozen=True)
class Progress:
    """`planned` is the route as it was, less its cancelled stops that are still ahead.

    `calls` are those of it that can no longer change, from the start to the place that the vehicle is at or
    is driving to. `past` holds the same, but for a last depot at which the vehicle is still to load.
    """

    driven: Driven
    vehicle: VehicleType
    stage: Stage
    planned: Itinerary
    past: Itinerary
    calls: Sequence[Call] = ()

    @property
    def loaded(self) -> float:
        """When the trip that is under way began to load."""
        return next(call.start for call in reversed(self.calls) if call.kind != "customer")


def progress_of(today: Problem, known: Problem, driven: Driven, at: float) -> Progress | None:
    """`known` is today's problem with the cancelled stops that could be found, and the plan's releases.

    The result is None for a route that has not begun and has lost its stops or its vehicle. If `at` is
    infinite, all of the route is fixed.
    """
    before = at - 4 * leeway(at, known.earliest_departure) if at < math.inf else at
    has_left = driven.departure < before
    if driven.vehicle_type not in known.type_index:
        if has_left:
            raise InputError(
                f"it has left, but today's fleet has no {show(driven.vehicle_type)}; put it back"
            )
        return None
    vehicle = known.vehicle_types[known.type_index[driven.vehicle_type]]
    whole = _itinerary(known, vehicle, driven, has_left)
    fixed, loading = _fixed_stops(known, driven, whole, before) if has_left else (0, False)
    planned = whole.keeping(lambda position, name: position < fixed or name in today.customer_index).tidied()
    if not planned.stops:
        return None
    if not has_left:
        return Progress(
            driven, vehicle, "not left", planned, replace(planned, stops=[], reloads=[], breaks=[])
        )
    trip_end = min((after for after, _ in whole.reloads if after > fixed), default=len(whole.stops))
    if loading and fixed < len(planned.stops) and planned.stops[fixed] not in whole.stops[:trip_end]:
        # All that it is loading has been cancelled, so it begins again with the next trip's goods.
        known = amended(known, [{KEY: {"releases": {planned.stops[fixed]: at}}}])
    calls = calls_of(known, planned.tour(known))
    # A vehicle that has begun to load is as good as on its way to the next customer.
    ahead = (k for k, c in enumerate(calls) if k and (c.leave if c.kind == "customer" else c.start) >= before)
    reached = next(ahead, None)
    calls = calls if reached is None else calls[: reached + 1]
    stage: Stage = (
        "to load" if calls[-1].kind != "customer" else "finished" if reached is None else "under way"
    )
    stage = "finished" if at == math.inf else stage
    past = _past(known, planned, calls, stage)
    _compare_times(known, driven, calls)
    # A trip that was to load later may not do so before this moment, whatever has been cancelled.
    planned = replace(
        planned, loadings=[*past.loadings, *([at] if stage == "to load" and calls[-1].arrival < at else [])]
    )
    return Progress(driven, vehicle, stage, planned, past, calls)


def _itinerary(known: Problem, vehicle: VehicleType, driven: Driven, has_left: bool) -> Itinerary:
    """A vehicle that has left takes only the breaks that its plan lists, if the plan has times."""
    reloads = [
        (k, known_id(depot, "a reload's depot", known.depot_index, "depot")) for k, depot, _ in driven.reloads
    ]
    breaks = [entry for entry in driven.breaks if any(rest.id == entry[1] for rest in vehicle.breaks)]
    listed = breaks or ([] if has_left and None not in driven.starts else None)
    return Itinerary(vehicle.id, driven.departure, driven.stops, reloads, listed)


def _fixed_stops(known: Problem, driven: Driven, whole: Itinerary, before: float) -> tuple[int, bool]:
    """How many stops the vehicle has set off for, and whether it is in the middle of loading for the next.

    Each of those stops must be known, or nothing after it could be timed.
    """
    first_unknown = next((k for k, name in enumerate(whole.stops) if name not in known.customer_index), None)
    calls = calls_of(known, whole.keeping(lambda _, name: name in known.customer_index).tour(known))
    # A cancelled stop is given up unless the vehicle has left the place before it.
    lead = int(len(calls) > 1 and calls[1].kind == "via")
    fixed = 0
    while fixed < len(whole.stops):
        previous = calls[lead + fixed + sum(after <= fixed for after, _ in whole.reloads)]
        if previous.leave >= before:
            return fixed, previous.kind != "customer" and previous.start < before
        if fixed == first_unknown:
            raise InputError(
                f"customer {show(driven.stops[fixed])} is done or being driven to, but is not in today's "
                "problem; give the earlier problem as --old"
            )
        fixed += 1
    return fixed, False


def _past(known: Problem, planned: Itinerary, calls: Sequence[Call], stage: Stage) -> Itinerary:
    past = Itinerary(planned.vehicle_type, planned.departure, [], [], [])
    assert past.breaks is not None
    for call in calls:
        past.breaks.extend((len(past.stops), name, start) for name, start, _ in call.breaks)
        if call.kind == "customer":
            past.stops.append(known.customers[call.place - len(known.depots)].id)
        elif call.kind != "end" and (stage != "to load" or call is not calls[-1]):
            if call.kind == "reload":
                past.reloads.append((len(past.stops), known.depots[call.place].id))
            if call.kind != "start" or calls[1].kind != "via":
                first = known.customers[known.customer_index[planned.stops[len(past.stops)]]]
                past.loadings.append(-math.inf if first.release is None else first.release)
    return past


def _compare_times(known: Problem, driven: Driven, calls: Sequence[Call]) -> None:
    """Warn if today's figures give the past other times than the plan did, as when a service is corrected."""
    stored = dict(zip(driven.stops, driven.starts, strict=True))
    for call in calls:
        if call.kind == "customer":
            name = known.customers[call.place - len(known.depots)].id
            start = stored[name]
            if start is not None and not math.isclose(
                start, call.start, abs_tol=1e-4 * abs(start - driven.departure) + leeway(start, start)
            ):
                doubt(
                    f"by today's figures, route {driven.number + 1} serves {show(name)} at "
                    f"{known.clock.format(call.start)}, and not at {known.clock.format(start)} as planned; "
                    "today's are used"
                )
                return
