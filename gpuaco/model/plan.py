"""The content of a plan: routes with their times and costs, who was left out, and how it was found."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, fields
from itertools import chain, starmap
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal

from gpuaco.model.costs import balance_cost, overtime_cost
from gpuaco.model.paths import Tour, paths
from gpuaco.model.problem import Problem
from gpuaco.model.records import quick_constructor, restore


def json_number(value: float) -> float | None:
    """The value, or None for infinity, which JSON lacks. A route over a missing road is infinitely long."""
    return value if math.isfinite(value) else None


def _plain(record: Any) -> dict[str, Any]:
    return {name: getattr(record, name) for name in record.__slots__}


@dataclass(frozen=True, slots=True)
class Stop:
    """A visit to a customer.

    With variances, times are means, and `on_time` is the chance of meeting both of the stop's windows.
    `load` is what is aboard on leaving, in problems with pickups, shipments or reloads.
    """

    id: str
    arrival: float
    start: float
    wait: float
    early: float
    late: float
    on_time: float | None = None
    load: tuple[float, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "id": self.id,
            "arrival": self.arrival,
            "start": self.start,
            "wait": self.wait,
            "early": self.early,
            "late": self.late,
        }
        if self.on_time is not None:
            data["on_time"] = self.on_time
        if self.load is not None:
            data["load"] = list(self.load)
        return data


@dataclass(frozen=True, slots=True)
class Reload:
    """A call at a depot between two trips. `after` counts the customers served before it."""

    after: int
    depot: str
    arrival: float
    start: float


@dataclass(frozen=True, slots=True)
class TakenBreak:
    """When a route takes one of its vehicle's breaks. `after` counts the customers served before it."""

    after: int
    id: str
    start: float


@dataclass(frozen=True, slots=True)
class Route:
    """One vehicle's day. `load` is the most that is aboard at any time, in each dimension.

    `replanned` holds what a replanned route adds to its problem; see `amendments`.
    """

    vehicle_type: str
    departure: float
    distance: float
    duration: float
    cost: float
    load: tuple[float, ...]
    stops: tuple[Stop, ...]
    reloads: tuple[Reload, ...] = ()
    breaks: tuple[TakenBreak, ...] = ()
    replanned: Mapping[str, Any] | None = field(default=None, hash=False)

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "vehicle_type": self.vehicle_type,
            "departure": self.departure,
            "distance": json_number(self.distance),
            "duration": self.duration,
            "cost": json_number(self.cost),
            "load": list(self.load),
            "stops": [stop.to_dict() for stop in self.stops],
        }
        if self.reloads:
            data["reloads"] = list(map(_plain, self.reloads))
        if self.breaks:
            data["breaks"] = list(map(_plain, self.breaks))
        if self.replanned:
            data["replanned"] = deepcopy(self.replanned)
        return data

    def __reduce__(self) -> tuple[Any, ...]:
        # Stops go as rows, which pickle several times as fast as records.
        *totals, stops, reloads, breaks, replanned = _route_values(self)
        return _route, (totals, list(map(_stop_values, stops)), reloads, breaks, replanned)


new_stop = quick_constructor(Stop)
_stop_values, _route_values = (attrgetter(*(f.name for f in fields(kind))) for kind in (Stop, Route))


def _route(totals: list[Any], stops: list[tuple[Any, ...]], *later: Any) -> Route:
    """Pickled plans name this function. Those of release 0.1 have no fields after the stops."""
    totals.append(tuple(starmap(new_stop, stops)))
    return Route(*totals, *later)


def tour_of(problem: Problem, route: Route) -> Tour:
    """The tour that gives this route again."""
    return Tour(
        problem.type_index[route.vehicle_type],
        [problem.customer_index[stop.id] for stop in route.stops],
        route.departure,
        tuple((reload.after, problem.depot_index[reload.depot]) for reload in route.reloads),
        tuple((rest.after, rest.id, rest.start) for rest in route.breaks) or None,
    )


@dataclass(frozen=True, slots=True)
class Breakdown:
    """The parts of a cost. `prizes` is for the optional customers left out."""

    fixed: float
    distance: float
    duration: float
    early: float
    late: float
    prizes: float
    overtime: float = 0.0
    balance: float = 0.0

    @classmethod
    def of(cls, problem: Problem, routes: Sequence[Route], unserved: Iterable[str]) -> Breakdown:
        customers, timing = problem.customers, problem.timing
        driven = [(problem.vehicle_types[problem.type_index[route.vehicle_type]], route) for route in routes]
        charged = [
            (customers[problem.customer_index[s.id]], s) for r in routes for s in r.stops if s.early or s.late
        ]
        lengths = [route.distance for route in routes]
        if "costs" in problem.rich_rules:
            lengths = [
                math.fsum(path.costs) for path in paths(problem, [tour_of(problem, r) for r in routes])
            ]
        return cls(
            math.fsum(vehicle.fixed_cost for vehicle, _ in driven),
            math.fsum(
                v.distance_cost * length if length < math.inf else math.inf
                for (v, _), length in zip(driven, lengths, strict=True)
            ),
            math.fsum(vehicle.duration_cost * route.duration for vehicle, route in driven),
            math.fsum(
                s.early * (timing.early_cost if c.early_cost is None else c.early_cost) for c, s in charged
            ),
            math.fsum(
                s.late * (timing.late_cost if c.late_cost is None else c.late_cost) for c, s in charged
            ),
            math.fsum(problem.prize_of(problem.customer_index[identity]) or 0.0 for identity in unserved),
            math.fsum(overtime_cost(vehicle, route.duration) for vehicle, route in driven),
            math.fsum(balance_cost(problem.balance, r.duration, r.distance, len(r.stops)) for r in routes),
        )

    def to_dict(self) -> dict[str, float | None]:
        """Overtime and balance are left out where they cost nothing."""
        parts = _plain(self).items()
        return {
            name: json_number(cost) for name, cost in parts if cost or name not in ("overtime", "balance")
        }


for _kind in (Stop, Breakdown):
    _kind.__setstate__ = restore  # type: ignore[union-attr]


@dataclass(frozen=True, slots=True)
class Unserved:
    """A customer left out. The reason gives figures, and says whether it is proven."""

    id: str
    reason: str


@dataclass(frozen=True, slots=True)
class Progress:
    """The best plan at one moment of a run."""

    iteration: int
    seconds: float
    cost: float
    vehicles: int
    unserved: int


@dataclass(frozen=True, slots=True)
class Run:
    """How a plan was found. `stopped` is "time", "iterations", "done" or "interrupted"."""

    algorithm: str
    backend: str
    seed: int
    seconds: float
    rounding: str
    backend_reason: str = ""
    threads: int = 1
    iterations: int = 0
    steps: int = 0
    stopped: str = "done"
    history: tuple[Progress, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return _plain(self) | {
            "history": [_plain(step) | {"cost": json_number(step.cost)} for step in self.history]
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Run:
        known = {f.name: data[f.name] for f in fields(cls) if f.name in data}
        history = tuple(
            Progress(**{f.name: step[f.name] for f in fields(Progress)}) for step in known.pop("history", ())
        )
        return cls(**known, history=history)


@dataclass(frozen=True)
class PricedPlan:
    """Routes that break no hard rule, priced in double precision from the problem's own numbers.

    Reports are made from this class. Users get its subclass `gpuaco.Plan`, which can also write them.
    """

    problem: Problem = field(repr=False, compare=False)
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    cost: float
    run: Run | None = None

    @property
    def status(self) -> Literal["complete", "partial"]:
        """Partial if a required customer is unserved."""
        problem = self.problem
        required = any(problem.prize_of(problem.customer_index[u.id]) is None for u in self.unserved)
        return "partial" if required else "complete"

    @property
    def distance(self) -> float:
        return math.fsum(route.distance for route in self.routes)

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    @property
    def breakdown(self) -> Breakdown:
        return Breakdown.of(self.problem, self.routes, (entry.id for entry in self.unserved))

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "version": 1,
            "status": self.status,
            "cost": self.cost,
            "distance": self.distance,
            "vehicles": self.vehicles,
            "routes": [route.to_dict() for route in self.routes],
            "unserved": [{"id": entry.id, "reason": entry.reason} for entry in self.unserved],
        }
        if details := {c.id: c.details for c in self.problem.customers if c.details}:
            for entry in chain(*(route["stops"] for route in data["routes"]), data["unserved"]):
                if entry["id"] in details:
                    entry["details"] = dict(details[entry["id"]])
        if self.problem.clock.origin is not None:
            data["time_origin"] = self.problem.clock.origin.isoformat()
        if self.run is not None:
            data["run"] = self.run.to_dict()
        return data


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """A plan that release 0.1 pickled names its class as this module's `Plan`."""
        if name != "Plan":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return sys.modules["gpuaco"].Plan
