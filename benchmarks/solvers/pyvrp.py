"""PyVRP with its default settings, modelled as its own reader models these sets.

A customer with several windows is a group of clones, one for each window.
"""

from __future__ import annotations

import time
import warnings

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks, IteratedLocalSearchParams

from benchmarks.solvers import Answer, Search, Unsupported
from benchmarks.solvers.integers import Fleet, Matrix, Scaled, scaled
from gpuaco.model.problem import Problem

FLEET_SHARE = 0.5  # of the time, spent in minimise_fleet when vehicles come first
RULES = ("pickup", "shipments", "release", "group", "reload_depots", "windows", "forbidden")


class Recorder(IteratedLocalSearchCallbacks):
    def __init__(self, scale: int, premium: int = 0) -> None:
        self.scale, self.premium = scale, premium
        self.started = time.perf_counter()
        self.trace: list[tuple[float, float, int]] = []
        self.best: pyvrp.Solution | None = None

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def on_best(self, best: pyvrp.Solution) -> None:
        cost = (
            best.distance_cost() + best.fixed_vehicle_cost() - self.premium * best.num_routes()
        ) / self.scale
        self.trace.append((self.elapsed(), cost, best.num_routes()))
        self.best = best

    def on_end(self, result: pyvrp.Result) -> None:
        # on_best is not called for a starting plan that was never improved.
        if result.is_feasible() and result.best != self.best:
            self.on_best(result.best)


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    if any(customer.preferred for customer in problem.customers):
        raise Unsupported("PyVRP has no soft windows")
    model = scaled(problem, RULES)
    # minimise_fleet takes neither several types nor the optional members of a group.
    can_minimise = len(model.fleets) == 1 and not {"group", "windows"} & set(problem.rich_rules)
    minimises = problem.objective == "vehicles" and can_minimise and params.get("fleet") != "fixed_cost"
    premium = model.vehicle_premium() if problem.objective == "vehicles" and not minimises else 0
    data = _data(model, premium)
    warnings.filterwarnings("ignore", category=pyvrp.exceptions.PenaltyBoundWarning)

    def search(seconds: float, seed: int) -> Answer:
        # MaxRuntime would start its clock only after the neighbour lists and the first descent.
        recorder = Recorder(model.scale, premium)
        settings = pyvrp.SolveParams(ils=IteratedLocalSearchParams(callbacks=recorder))
        final, start = data, None
        if minimises:
            fleet = pyvrp.minimise_fleet(
                data, lambda _: recorder.elapsed() > FLEET_SHARE * seconds, seed, settings
            )
            if recorder.best and recorder.best.num_routes() < fleet.num_available:
                fleet = fleet.replace(num_available=recorder.best.num_routes())
            final = data.replace(vehicle_types=[fleet])
            if recorder.best:
                start = pyvrp.Solution(final, [_moved(route, final) for route in recorder.best.routes()])
        result = pyvrp.solve(
            final,
            lambda _: recorder.elapsed() > seconds,
            seed,
            collect_stats=False,
            params=settings,
            initial_solution=start,
        )
        tours = [(route.vehicle_type(), _visits(route, data)) for route in result.best.routes()]
        return Answer(tours, recorder.trace, {"iterations": result.num_iterations})

    return search


def _moved(route: pyvrp.Route, data: pyvrp.ProblemData) -> pyvrp.Route:
    """The route in the same problem with another fleet."""
    return pyvrp.Route(data, [pyvrp.Activity(stop.type, stop.idx) for stop in route][1:-1], 0)


def _visits(route: pyvrp.Route, data: pyvrp.ProblemData) -> list[int]:
    visits: list[int] = []
    for stop in route:
        if stop.is_client():
            visits.append(data.client(stop.idx).location - data.num_depots)
        elif stop.is_shipment():
            shipment = data.shipment(stop.idx)
            visits.append(
                (shipment.pickup if stop.is_pickup() else shipment.delivery).location - data.num_depots
            )
        elif visits and visits[-1] >= 0:
            visits.append(~stop.idx)
    return visits[:-1]


def _data(model: Scaled, premium: int = 0) -> pyvrp.ProblemData:
    profiles = list(dict.fromkeys(fleet.barred for fleet in model.fleets))
    distances = (
        model.distances if model.forbidden is None else np.where(model.forbidden, MAX_VALUE, model.distances)
    )
    durations = model.durations if model.timed else np.zeros_like(model.durations)
    clients, groups = _clients(model)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in model.points],
        clients=clients,
        depots=[pyvrp.Depot(place, **_depot_hours(model, place)) for place in range(model.depots)],
        vehicle_types=[_vehicle_type(model, f, profiles.index(f.barred), premium) for f in model.fleets],
        distance_matrices=[_without(distances, barred) for barred in profiles],
        duration_matrices=[durations for _ in profiles],
        groups=groups,
        shipments=[_shipment(model, *shipment) for shipment in model.shipments],
    )


def _depot_hours(model: Scaled, place: int) -> dict[str, int]:
    """The vehicles carry their own depot's hours, so only a reload elsewhere needs them."""
    elsewhere = any(place in fleet.reload_depots and place != fleet.depot for fleet in model.fleets)
    return _window(model, model.windows[place]) if elsewhere else {}


def _clients(model: Scaled) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
    leader = {place: members[0] for members in model.groups for place in members}
    number: dict[int, int] = {}
    members: list[list[int]] = []
    clients: list[pyvrp.Client] = []
    for place in model.singles:
        group = None
        if place in leader or len(model.slots[place]) > 1:
            group = number.setdefault(leader.get(place, place), len(number))
            members += [[]] if group == len(members) else []
            members[group] += range(len(clients), len(clients) + len(model.slots[place]))
        clients += [
            pyvrp.Client(
                place,
                delivery=model.demands[place],
                pickup=model.pickups[place],
                service_duration=model.service[place],
                release_time=model.releases[place],
                required=group is None,
                group=group,
                **_window(model, window),
            )
            for window in model.slots[place]
        ]
    return clients, [pyvrp.ClientGroup(group) for group in members]


def _shipment(model: Scaled, pickup: int, delivery: int, amount: list[int]) -> pyvrp.Shipment:
    if model.slots[pickup][1:] or model.slots[delivery][1:]:
        raise Unsupported("PyVRP has one window at each end of a shipment")
    times = {
        f"{end}_{key}": value
        for end, place in (("pickup", pickup), ("delivery", delivery))
        for key, value in (
            _window(model, model.windows[place]) | {"service_duration": model.service[place]}
        ).items()
    }
    return pyvrp.Shipment(pickup, delivery, amount=amount, **times)


def _window(model: Scaled, window: tuple[int, int]) -> dict[str, int]:
    """Leaving windows out lets PyVRP skip its time checks."""
    return {"tw_early": window[0], "tw_late": window[1]} if model.timed else {}


def _vehicle_type(model: Scaled, fleet: Fleet, profile: int, premium: int) -> pyvrp.VehicleType:
    limit = {} if fleet.max_duration is None else {"shift_duration": fleet.max_duration}
    limit |= {} if fleet.max_reloads is None else {"max_reloads": fleet.max_reloads}
    return pyvrp.VehicleType(
        num_available=fleet.count,
        capacity=fleet.capacity,
        start_depot=fleet.depot,
        end_depot=fleet.depot,
        fixed_cost=fleet.fixed_cost + premium,
        unit_distance_cost=fleet.distance_cost,
        profile=profile,
        reload_depots=fleet.reload_depots,
        **_window(model, fleet.window),
        **limit,
    )


def _without(distances: Matrix, barred: tuple[int, ...]) -> Matrix:
    if not barred:
        return distances
    distances = distances.copy()
    distances[list(barred), :] = distances[:, list(barred)] = MAX_VALUE
    np.fill_diagonal(distances, 0)
    return distances
