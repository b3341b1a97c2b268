"""The plan in the format of VROOM's solutions: whole seconds and metres, and a step for each event."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC
from typing import Any

from gpuaco.formats.vroom.origin import BreakFacts, Named, Origin, Place, VehicleFacts, origin_of
from gpuaco.model.paths import paths
from gpuaco.model.plan import PricedPlan, Route, tour_of
from gpuaco.model.problem import Problem
from gpuaco.report import summary
from gpuaco.report.itinerary import Visit, itinerary

Step = dict[str, Any]
Pause = tuple[BreakFacts, float]
"""A break, and when it starts."""

_SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")


@dataclass(frozen=True)
class _Units:
    zero: float
    """The problem's time 0, in seconds."""
    seconds: float
    metres: float

    @classmethod
    def of(cls, problem: Problem, origin: Origin) -> _Units:
        if origin.metres is not None:
            return cls(0.0, 1.0, 1.0)
        in_km, start = summary.in_km(problem), problem.clock.origin
        zero = 0.0 if start is None else (start if start.tzinfo else start.replace(tzinfo=UTC)).timestamp()
        return cls(zero, 60.0 if in_km or problem.clock.kind != "number" else 1.0, 1000.0 if in_km else 1.0)

    def time(self, value: float) -> int:
        """VROOM cuts off fractions of a second."""
        return math.floor(self.zero + value * self.seconds + 1e-5)


def dumps(plan: PricedPlan) -> str:
    problem = plan.problem
    origin = origin_of(problem)
    units = _Units.of(problem, origin)
    free = {name: iter(vehicles) for name, vehicles in origin.vehicles.items()}
    routes = [
        _Writer(problem, origin, units, route, next(free[route.vehicle_type])).route()
        for route in plan.routes
    ]
    unassigned = [
        {"type": task.kind, **_named(task.name), **_placed(task.place, origin)}
        for task in (origin.tasks[missed.id] for missed in plan.unserved)
    ]
    totals: dict[str, Any] = {"routes": len(routes), "unassigned": len(unassigned)}
    totals |= {key: sum(route[key] for route in routes) for key in _SUMS if all(key in r for r in routes)}
    for key in ("delivery", "amount", "pickup") if _has_loads(problem) else ():
        totals[key] = _total((route[key] for route in routes), problem)
    solving = round(1000 * plan.run.seconds) if plan.run else 0
    totals |= {"violations": [], "computing_times": {"loading": 0, "solving": solving, "routing": 0}}
    solution = {"code": 0, "summary": totals, "unassigned": unassigned, "routes": routes}
    return json.dumps(solution, ensure_ascii=False, allow_nan=False) + "\n"


class _Writer:
    """Walks one route. A step's `duration` and `distance` are the driving so far."""

    def __init__(
        self, problem: Problem, origin: Origin, units: _Units, route: Route, vehicle: VehicleFacts
    ) -> None:
        self.problem, self.origin, self.units, self.planned, self.vehicle = (
            problem,
            origin,
            units,
            route,
            vehicle,
        )
        self.type = problem.vehicle_types[problem.type_index[route.vehicle_type]]
        self.visits = itinerary(problem, route)
        self.matrix = None if origin.metres is None else origin.metres[route.vehicle_type]
        self.steps: list[Step] = []
        self.now = self.metres = 0.0
        self.load = self.visits[0].load

    def route(self) -> dict[str, Any]:
        problem, planned = self.problem, self.planned
        [path] = paths(problem, [tour_of(problem, planned)])
        stops = [visit for visit in self.visits if visit.order]
        tasks = [self.origin.tasks[visit.site.id] for visit in stops]
        start = self.origin.depots[str(self.type.depot)]
        end = self.origin.depots[self.type.end] if isinstance(self.type.end, str) else None
        places = [start or tasks[0].place, *(task.place for task in tasks), end or tasks[-1].place]
        pauses = self._pauses()
        self.now = min([planned.departure, *(begins for _, begins in pauses[0])])
        self._add("start", self.now, self.now, 0.0, _placed(places[0], self.origin))
        for leg, place in enumerate(places[1:]):
            drive = self._drive_time(leg, path.durations)
            arrival = self._drive(drive, self._length(leg, places[leg], place), pauses[leg])
            if leg == len(stops):
                self._add("end", arrival, arrival, 0.0, _placed(place, self.origin))
            else:
                self._serve(stops[leg], arrival)
        route = {
            "vehicle": _number(self.vehicle.name.id),
            "cost": round(planned.cost),
            **_described(self.vehicle.name),
        }
        if _has_loads(problem):
            delivered = _total((visit.delivered for visit in stops), problem)
            route |= {
                "delivery": delivered,
                "amount": delivered,
                "pickup": _total((v.collected for v in stops), problem),
            }
        route |= {key: sum(step[key] for step in self.steps) for key in ("setup", "service", "waiting_time")}
        route |= {key: self.steps[-1][key] for key in ("duration", "distance") if key in self.steps[-1]}
        return route | {
            "priority": sum(task.priority for task in tasks),
            "steps": self.steps,
            "violations": [],
        }

    def _pauses(self) -> list[list[Pause]]:
        """The breaks on each leg. VROOM's vehicles take them all, if need be before leaving or at the end."""
        planned = self.planned
        legs: list[list[Pause]] = [[] for _ in range(len(planned.stops) + 1)]
        taken = {pause.id: pause for pause in planned.breaks}
        ids = [pause.id for pause in self.type.breaks]
        early = []
        for at, facts in enumerate(self.vehicle.breaks):
            if at < len(ids) and ids[at] in taken:
                legs[taken[ids[at]].after].append((facts, taken[ids[at]].start))
            elif self.origin.metres is None:
                continue
            elif not any(legs) and facts.window[0] + facts.duration <= planned.departure + 1e-6:
                early.append(facts)
            else:
                legs[-1].append((facts, facts.window[0]))
        due = planned.departure
        for facts in reversed(early):
            due = min(facts.window[1], due - facts.duration)
            legs[0].insert(0, (facts, due))
        return legs

    def _drive_time(self, leg: int, durations: list[float]) -> float:
        if leg + 1 >= len(self.visits):
            return 0.0
        if not self.problem.travel_of(self.type).speed_profile:
            return durations[leg]
        left, visit = self.visits[leg].departure or 0.0, self.visits[leg + 1]
        return (visit.arrival or 0.0) - left - sum(pause.duration for pause in visit.pauses)

    def _length(self, leg: int, start: Place, end: Place) -> float:
        if self.matrix is not None:
            return float(self.matrix[start.row, end.row])
        return (
            (self.visits[leg + 1].distance or 0.0) * self.units.metres if leg + 1 < len(self.visits) else 0.0
        )

    def _drive(self, drive: float, length: float, pauses: list[Pause]) -> float:
        """Add the leg's breaks, and return when it ends."""
        left, before = drive, self.metres
        for facts, begins in pauses:
            begins = max(begins, self.now)
            part = min(left, begins - self.now)
            left -= part
            self.metres = before + (length * (1 - left / drive) if drive else 0.0)
            self._add("break", self.now + part, begins, facts.duration, _named(facts.name))
        self.metres = before + length
        return self.now + left

    def _serve(self, visit: Visit, arrival: float) -> None:
        task, self.load = self.origin.tasks[visit.site.id], visit.load
        assert visit.start is not None and visit.departure is not None
        keys = _named(task.name) | {"job": _number(task.name.id)} | _placed(task.place, self.origin)
        self._add(
            task.kind, min(arrival, visit.start), visit.start, visit.departure - visit.start, keys, task.setup
        )

    def _add(
        self, kind: str, arrival: float, start: float, work: float, keys: Step, setup: float = 0.0
    ) -> None:
        time = self.units.time
        driven = self.steps[-1]["duration"] + time(arrival) - time(self.now) if self.steps else 0
        worked = round(work * self.units.seconds)
        step = {"type": kind, **keys, "setup": round(setup), "service": worked - round(setup)}
        step |= {"waiting_time": time(start) - time(arrival), "arrival": time(arrival), "duration": driven}
        if _has_loads(self.problem):
            step["load"] = _total([self.load], self.problem)
        if self.origin.metres is None or self.matrix is not None:
            step["distance"] = round(self.metres)
        self.steps.append(step | {"violations": []})
        self.now = start + work


def _has_loads(problem: Problem) -> bool:
    return any(vehicle.capacity is not None for vehicle in problem.vehicle_types)


def _total(loads: Iterable[Iterable[float]], problem: Problem) -> list[float]:
    sums = [float(f"{sum(column):.12g}") for column in zip([0.0] * problem.dimensions, *loads, strict=True)]
    return [int(value) if value.is_integer() else value for value in sums]


def _number(identity: str) -> int | str:
    return int(identity) if identity.isdecimal() and str(int(identity[:20])) == identity else identity


def _described(name: Named) -> dict[str, Any]:
    return {"description": name.description} if name.description else {}


def _named(name: Named) -> dict[str, Any]:
    return {"id": _number(name.id), **_described(name)}


def _placed(place: Place, origin: Origin) -> dict[str, Any]:
    location: dict[str, Any] = {"location": list(place.location)} if place.location else {}
    return location | ({"location_index": place.row} if origin.has_rows else {})
