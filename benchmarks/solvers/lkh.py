"""LKH (Helsgaun 2000) for a single tour, through the `elkai` package. It takes no time limit and no seed."""

from __future__ import annotations

import elkai

from benchmarks.solvers import Answer, Search, Unsupported
from benchmarks.solvers.integers import scaled
from gpuaco.model.problem import Problem


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    model = scaled(problem)
    if model.timed or model.depots > 1 or len(model.vehicles()) > 1:
        raise Unsupported("LKH is given only one vehicle, with no windows")
    matrix = elkai.DistanceMatrix(model.distances.tolist())

    def search(seconds: float, seed: int) -> Answer:
        tour = matrix.solve_tsp(runs=int(params.get("runs", 1)))[:-1]
        start = tour.index(0)
        return Answer([(0, [place - 1 for place in tour[start + 1 :] + tour[:start]])])

    return search
