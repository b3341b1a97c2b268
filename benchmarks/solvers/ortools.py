"""OR-Tools' routing solver with guided local search. Matrices are registered whole: no Python in its loop.

Its search takes no seed, so runs differ only by timing.
"""

from __future__ import annotations

import math
import time

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.solvers import Answer, Search, Tour, Unsupported
from benchmarks.solvers.integers import Scaled, scaled
from gpuaco.model.problem import Problem


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    model = scaled(problem)
    kinds = model.vehicles()
    homes = [model.fleets[kind].depot for kind in kinds]
    manager = pywrapcp.RoutingIndexManager(len(model.points), len(kinds), homes, homes)
    routing = pywrapcp.RoutingModel(manager)
    premium = model.vehicle_premium() if problem.objective == "vehicles" else 0
    _add_costs(routing, model, premium)
    _add_loads(routing, model)
    _add_skills(routing, manager, model)
    if model.timed:
        _add_soft_windows(_add_time(routing, manager, model), manager, model, problem)

    def search(seconds: float, seed: int) -> Answer:
        started = time.perf_counter()
        trace: list[tuple[float, float, int]] = []
        lowest = math.inf

        def record() -> None:
            nonlocal lowest
            if (value := routing.CostVar().Min()) < lowest:
                lowest = value
                used = sum(
                    not routing.IsEnd(routing.NextVar(routing.Start(v)).Value()) for v in range(len(kinds))
                )
                trace.append((time.perf_counter() - started, (value - premium * used) / model.scale, used))

        routing.AddAtSolutionCallback(record)
        settings = pywrapcp.DefaultRoutingSearchParameters()
        first = params.get("first", "PARALLEL_CHEAPEST_INSERTION")
        settings.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, first)
        settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        settings.time_limit.FromMilliseconds(round(1000 * seconds))
        solution = routing.SolveWithParameters(settings)
        return Answer(_tours(routing, manager, model, solution) if solution else [], trace)

    return search


def _add_costs(routing: pywrapcp.RoutingModel, model: Scaled, premium: int) -> None:
    rates = {fleet.distance_cost for fleet in model.fleets}
    costs = {rate: routing.RegisterTransitMatrix((rate * model.distances).tolist()) for rate in rates}
    for vehicle, kind in enumerate(model.vehicles()):
        routing.SetArcCostEvaluatorOfVehicle(costs[model.fleets[kind].distance_cost], vehicle)
        routing.SetFixedCostOfVehicle(model.fleets[kind].fixed_cost + premium, vehicle)


def _add_loads(routing: pywrapcp.RoutingModel, model: Scaled) -> None:
    for dimension, demands in enumerate(zip(*model.demands, strict=True)):
        capacities = [model.fleets[kind].capacity[dimension] for kind in model.vehicles()]
        transit = routing.RegisterUnaryTransitVector(list(demands))
        routing.AddDimensionWithVehicleCapacity(transit, 0, capacities, True, f"load {dimension}")


def _add_skills(routing: pywrapcp.RoutingModel, manager: pywrapcp.RoutingIndexManager, model: Scaled) -> None:
    for vehicle, kind in enumerate(model.vehicles()):
        for place in model.fleets[kind].barred:
            routing.VehicleVar(manager.NodeToIndex(place)).RemoveValue(vehicle)


def _add_time(
    routing: pywrapcp.RoutingModel, manager: pywrapcp.RoutingIndexManager, model: Scaled
) -> pywrapcp.RoutingDimension:
    transit = routing.RegisterTransitMatrix((model.durations + np.array(model.service)[:, None]).tolist())
    routing.AddDimension(transit, model.horizon, model.horizon, False, "time")
    clock = routing.GetDimensionOrDie("time")
    for place in model.customers:
        clock.CumulVar(manager.NodeToIndex(place)).SetRange(*model.windows[place])
    for vehicle, kind in enumerate(model.vehicles()):
        fleet = model.fleets[kind]
        clock.CumulVar(routing.Start(vehicle)).SetRange(*fleet.window)
        clock.CumulVar(routing.End(vehicle)).SetRange(*fleet.window)
        if fleet.max_duration is not None:
            clock.SetSpanUpperBoundForVehicle(fleet.max_duration, vehicle)
    return clock


def _add_soft_windows(
    clock: pywrapcp.RoutingDimension, manager: pywrapcp.RoutingIndexManager, model: Scaled, problem: Problem
) -> None:
    timing = problem.timing
    for place, customer in zip(model.customers, problem.customers, strict=True):
        if customer.preferred is None:
            continue
        rate = timing.late_cost if customer.late_cost is None else customer.late_cost
        if (
            rate % 1
            or timing.early_cost
            or customer.early_cost
            or (timing.early, timing.late_at) != ("wait", "start")
        ):
            raise Unsupported("OR-Tools is given soft windows with free waiting and a whole late cost only")
        opens, closes = (round(min(max(t * model.scale, 0), model.horizon)) for t in customer.preferred)
        clock.CumulVar(manager.NodeToIndex(place)).SetMin(opens)
        clock.SetCumulVarSoftUpperBound(manager.NodeToIndex(place), closes, int(rate))


def _tours(
    routing: pywrapcp.RoutingModel,
    manager: pywrapcp.RoutingIndexManager,
    model: Scaled,
    solution: pywrapcp.Assignment,
) -> list[Tour]:
    tours = []
    for vehicle, kind in enumerate(model.vehicles()):
        customers = []
        index = routing.Start(vehicle)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            customers.append(manager.IndexToNode(index) - model.depots)
        if customers:
            tours.append((kind, customers))
    return tours
