"""A problem in the whole numbers that every peer needs.

Under `dimacs` and `nearest` rounding, and with whole-number matrices, this loses nothing. Exact distances are
taken to a thousandth, the scale PyVRP uses for them, with travel times rounded up so that a plan feasible for
the peer is feasible in double precision too.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmarks.solvers import Unsupported
from gpuaco.model.problem import Home, Problem, VehicleType, Window

Matrix = NDArray[np.int64]
NOISE = 1e-7  # keeps a value that is whole but for floating-point error from being rounded away


@dataclass(frozen=True)
class Fleet:
    count: int
    depot: int
    capacity: list[int]
    fixed_cost: int
    distance_cost: int
    window: tuple[int, int]
    max_duration: int | None
    barred: tuple[int, ...]  # customers that these vehicles may not serve
    reload_depots: tuple[int, ...]
    max_reloads: int | None


@dataclass(frozen=True)
class Scaled:
    """Places are numbered depots first, then customers. Loads are scaled too, as PyVRP's reader does."""

    scale: int
    depots: int
    points: list[tuple[float, float]]
    distances: Matrix
    durations: Matrix
    timed: bool
    horizon: int
    windows: list[tuple[int, int]]
    service: list[int]
    demands: list[list[int]]
    fleets: list[Fleet]
    pickups: list[list[int]]
    releases: list[int]
    slots: list[list[tuple[int, int]]]  # each place's windows, of which `windows` has the hull
    shipments: list[tuple[int, int, list[int]]]  # the two places, and the amount
    groups: list[list[int]]
    forbidden: NDArray[np.bool_] | None  # legs with no road, or against the order of priorities

    @property
    def singles(self) -> list[int]:
        """The customers that are no end of a shipment."""
        ends = {place for shipment in self.shipments for place in shipment[:2]}
        return [place for place in self.customers if place not in ends]

    @property
    def customers(self) -> range:
        return range(self.depots, len(self.points))

    def vehicles(self) -> list[int]:
        """Each single vehicle's type."""
        return [kind for kind, fleet in enumerate(self.fleets) for _ in range(fleet.count)]

    def vehicle_premium(self) -> int:
        """A fixed cost that puts fewest vehicles first: ten times the longest trip out and back."""
        return 20 * int(self.distances[: self.depots].max())


def scaled(problem: Problem, rules: Collection[str] = ()) -> Scaled:
    """`rules` are those of `Problem.rich_rules` that the peer can state, and "forbidden" for such legs."""
    _refuse_other_features(problem, rules)
    places = [*problem.depots, *problem.customers]
    points = [(place.x or 0.0, place.y or 0.0) for place in places]
    scale, distances, durations = _matrices(problem, np.array(points))
    service = [0] * len(problem.depots) + [math.ceil(c.service * scale - NOISE) for c in problem.customers]
    limits = [w[1] for w in (place.window for place in places) if math.isfinite(w[1])]
    limits += [t for c in problem.customers for t in (c.release, *(opens for opens, _ in c.windows)) if t]
    limits += [c.preferred[1] for c in problem.customers if c.preferred and math.isfinite(c.preferred[1])]
    if all(math.isfinite(depot.window[1]) for depot in problem.depots):
        horizon = math.ceil(max(limits) * scale)
    else:
        horizon = math.ceil(max(limits, default=0) * scale) + int(durations.max(axis=1).sum()) + sum(service)
    windows = [_window(place.window, scale, horizon) for place in places]
    width = max(len(c.demand) for c in problem.customers)
    demands = [[0] * width for _ in problem.depots]
    demands += [_load(c.demand, scale, width) for c in problem.customers]
    pickups = [[0] * width for _ in problem.depots] + [
        _load(c.pickup, scale, width) for c in problem.customers
    ]
    depots = len(problem.depots)
    place_of = {name: depots + index for name, index in problem.customer_index.items()}
    shipments = [
        (place_of[s.pickup], place_of[s.delivery], _load(s.amount, scale, width)) for s in problem.shipments
    ]
    totals = [sum(column) for column in zip(*demands, *pickups, *(s[2] for s in shipments), strict=True)]
    releases = [0] * depots + [math.ceil((c.release or 0) * scale - NOISE) for c in problem.customers]
    slots = [[window] for window in windows]
    groups: dict[str, list[int]] = {}
    for place, customer in enumerate(problem.customers, depots):
        if customer.windows:
            slots[place] = [_window(window, scale, horizon) for window in customer.windows]
        if customer.group is not None:
            groups.setdefault(customer.group, []).append(place)
    forbidden = _forbidden(problem)
    if forbidden is not None and "forbidden" not in rules:
        raise Unsupported("this peer is not given priorities or missing roads")
    fleets = [_fleet(problem, kind, scale, windows, totals) for kind in problem.vehicle_types]
    timed = bool(limits) or any(fleet.max_duration is not None for fleet in fleets)
    return Scaled(
        scale,
        depots,
        points,
        distances,
        durations,
        timed,
        horizon,
        windows,
        service,
        demands,
        fleets,
        pickups,
        releases,
        slots,
        shipments,
        list(groups.values()),
        forbidden,
    )


def _load(load: tuple[float, ...], scale: int, width: int) -> list[int]:
    return [round(amount * scale) for amount in load] or [0] * width


def _forbidden(problem: Problem) -> NDArray[np.bool_] | None:
    depots, size = len(problem.depots), len(problem.depots) + len(problem.customers)
    priorities = [customer.priority for customer in problem.customers]
    given = problem.travel.durations if problem.travel.distances is None else problem.travel.distances
    if set(priorities) <= {None} and (given is None or given.max() < math.inf):
        return None
    forbidden = np.zeros((size, size), dtype=bool) if given is None else np.isinf(given)
    if set(priorities) != {None}:
        if None in priorities or "reload_depots" in problem.rich_rules:
            raise Unsupported(
                "the peers are given priorities only if all customers have one, with no reloads"
            )
        forbidden[depots:, depots:] |= np.greater.outer(np.array(priorities), np.array(priorities))
    return forbidden


def _refuse_other_features(problem: Problem, rules: Collection[str]) -> None:
    travel, timing = problem.travel, problem.timing
    if refused := [rule for rule in problem.rich_rules if rule not in rules]:
        raise Unsupported(f"this peer is not given {', '.join(refused)}")
    for shipment in problem.shipments:
        ends = [
            problem.customers[problem.customer_index[end]] for end in (shipment.pickup, shipment.delivery)
        ]
        if any(any(end.demand) or any(end.pickup) or end.release is not None for end in ends):
            raise Unsupported("in the peers, an end of a shipment has no load or release of its own")
    if (
        travel.speed != 1
        or travel.speed_profile
        or timing.travel_variance
        or timing.service_variance
        or (problem.geographic and travel.distances is None and travel.durations is None)
        or any(c.prize is not None for c in problem.customers)
        or any(
            v.end not in (Home.DEPOT, v.depot or problem.depots[0].id)
            or v.via
            or v.reload_service
            or v.duration_cost
            or v.max_distance is not None
            or v.max_stops is not None
            or v.distance_cost % 1
            for v in problem.vehicle_types
        )
    ):
        raise Unsupported("the peers are given only the features of the benchmark sets")


def _matrices(problem: Problem, points: NDArray[np.float64]) -> tuple[int, Matrix, Matrix]:
    travel = problem.travel
    given = [np.nan_to_num(m, posinf=0) for m in (travel.distances, travel.durations) if m is not None]
    if given:
        lengths, times = given[0], given[-1]
        if all((matrix % 1 == 0).all() for matrix in given):
            return 1, lengths.astype(np.int64), times.astype(np.int64)
    else:
        from scipy.spatial.distance import cdist

        lengths = times = cdist(points, points)
        if travel.rounding != "exact":
            scale, shift = (10, NOISE) if travel.rounding == "dimacs" else (1, 0.5)
            whole = (lengths * scale + shift).astype(np.int64)
            return scale, whole, whole
    return 1000, np.rint(lengths * 1000).astype(np.int64), np.ceil(times * 1000 - NOISE).astype(np.int64)


def _window(window: Window, scale: int, horizon: int) -> tuple[int, int]:
    opens, closes = max(window[0], 0) * scale, min(window[1] * scale, horizon)
    return math.ceil(opens - NOISE), math.floor(closes + NOISE)


def _fleet(
    problem: Problem, kind: VehicleType, scale: int, windows: list[tuple[int, int]], totals: list[int]
) -> Fleet:
    depot = [d.id for d in problem.depots].index(kind.depot) if kind.depot else 0
    if kind.departure not in (None, problem.depots[depot].window):
        raise Unsupported("the peers are not given departure windows")
    customers = len(problem.customers)
    return Fleet(
        count=customers if kind.count is None else min(kind.count, customers),
        depot=depot,
        capacity=totals if kind.capacity is None else [round(c * scale) for c in kind.capacity],
        fixed_cost=round(kind.fixed_cost * scale),
        distance_cost=int(kind.distance_cost),
        window=windows[depot],
        max_duration=None if kind.max_duration is None else math.floor(kind.max_duration * scale + NOISE),
        barred=tuple(
            place
            for place, customer in enumerate(problem.customers, len(problem.depots))
            if not set(customer.skills) <= set(kind.skills)
        ),
        reload_depots=tuple(problem.depot_index[name] for name in kind.reload_depots),
        max_reloads=kind.max_reloads,
    )
