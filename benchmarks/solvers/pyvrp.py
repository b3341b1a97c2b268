"""PyVRP with its default settings, modelled as its own reader models these sets."""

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


class Recorder(IteratedLocalSearchCallbacks):
    def __init__(self, scale: int) -> None:
        self.scale = scale
        self.started = time.perf_counter()
        self.trace: list[tuple[float, float, int]] = []
        self.best: pyvrp.Solution | None = None

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def on_best(self, best: pyvrp.Solution) -> None:
        cost = (best.distance_cost() + best.fixed_vehicle_cost()) / self.scale
        self.trace.append((self.elapsed(), cost, best.num_routes()))
        self.best = best

    def on_end(self, result: pyvrp.Result) -> None:
        # on_best is not called for a starting plan that was never improved.
        if result.is_feasible() and result.best != self.best:
            self.on_best(result.best)


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    if any(customer.preferred for customer in problem.customers):
        raise Unsupported("PyVRP has no soft windows")
    model = scaled(problem)
    data = _data(model)
    warnings.filterwarnings("ignore", category=pyvrp.exceptions.PenaltyBoundWarning)

    def search(seconds: float, seed: int) -> Answer:
        # MaxRuntime would start its clock only after the neighbour lists and the first descent.
        recorder = Recorder(model.scale)
        settings = pyvrp.SolveParams(ils=IteratedLocalSearchParams(callbacks=recorder))
        final, start = data, None
        if problem.objective == "vehicles":
            fleet = pyvrp.minimise_fleet(
                data, lambda _: recorder.elapsed() > FLEET_SHARE * seconds, seed, settings
            )
            if recorder.best and recorder.best.num_routes() < fleet.num_available:
                fleet = fleet.replace(num_available=recorder.best.num_routes())
            final = data.replace(vehicle_types=[fleet])
            if recorder.best:
                start = pyvrp.Solution(final, [_customers(route) for route in recorder.best.routes()])
        result = pyvrp.solve(
            final,
            lambda _: recorder.elapsed() > seconds,
            seed,
            collect_stats=False,
            params=settings,
            initial_solution=start,
        )
        tours = [(route.vehicle_type(), _customers(route)) for route in result.best.routes()]
        return Answer(tours, recorder.trace, {"iterations": result.num_iterations})

    return search


def _customers(route: pyvrp.Route) -> list[int]:
    return [activity.idx for activity in route if activity.is_client()]


def _data(model: Scaled) -> pyvrp.ProblemData:
    profiles = list(dict.fromkeys(fleet.barred for fleet in model.fleets))
    durations = model.durations if model.timed else np.zeros_like(model.durations)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in model.points],
        clients=[
            pyvrp.Client(
                place,
                delivery=model.demands[place],
                service_duration=model.service[place],
                **_window(model, model.windows[place]),
            )
            for place in model.customers
        ],
        depots=[pyvrp.Depot(place) for place in range(model.depots)],
        vehicle_types=[_vehicle_type(model, fleet, profiles.index(fleet.barred)) for fleet in model.fleets],
        distance_matrices=[_without(model.distances, barred) for barred in profiles],
        duration_matrices=[durations for _ in profiles],
    )


def _window(model: Scaled, window: tuple[int, int]) -> dict[str, int]:
    """Leaving windows out lets PyVRP skip its time checks."""
    return {"tw_early": window[0], "tw_late": window[1]} if model.timed else {}


def _vehicle_type(model: Scaled, fleet: Fleet, profile: int) -> pyvrp.VehicleType:
    limit = {} if fleet.max_duration is None else {"shift_duration": fleet.max_duration}
    return pyvrp.VehicleType(
        num_available=fleet.count,
        capacity=fleet.capacity,
        start_depot=fleet.depot,
        end_depot=fleet.depot,
        fixed_cost=fleet.fixed_cost,
        unit_distance_cost=fleet.distance_cost,
        profile=profile,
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
