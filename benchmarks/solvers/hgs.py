"""HGS-CVRP (Vidal 2022) with its default settings, through the `hygese` package."""

from __future__ import annotations

import hygese
import numpy as np

from benchmarks.solvers import Answer, Search, Unsupported
from benchmarks.solvers.integers import scaled
from gpuaco.model.problem import Problem


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    model = scaled(problem)
    fleet = model.fleets[0]
    if (
        model.timed
        or model.depots > 1
        or len(model.fleets) > 1
        or len(fleet.capacity) > 1
        or fleet.fixed_cost
    ):
        raise Unsupported("HGS-CVRP has one depot, one kind of vehicle, one load and no windows")
    points = np.array(model.points)
    x, y = (points - points.min(axis=0)).T.copy()  # it refuses negative coordinates
    data = {
        "x_coordinates": x,
        "y_coordinates": y,
        "distance_matrix": model.distances.astype(np.float64),
        "demands": [demand[0] for demand in model.demands],
        "vehicle_capacity": fleet.capacity[0],
    }
    if fleet.count < len(problem.customers):
        data["num_vehicles"] = fleet.count

    def search(seconds: float, seed: int) -> Answer:
        settings = hygese.AlgorithmParameters(timeLimit=seconds, seed=seed)
        result = hygese.Solver(settings, verbose=False).solve_cvrp(data)
        return Answer([(0, [place - 1 for place in route]) for route in result.routes])

    return search
