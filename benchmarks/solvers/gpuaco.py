"""gpuaco, through its public interface. Unlike the peers it builds its internal model on the clock."""

from __future__ import annotations

import gpuaco
from benchmarks.solvers import Answer, Search, Tour
from gpuaco.model.plan import Route
from gpuaco.model.problem import Problem


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    params = dict(params)
    algorithm = params.pop("algorithm", "colony")
    backend = params.pop("backend", "cpu")
    iterations = int(params.pop("iterations")) if "iterations" in params else None

    def search(seconds: float, seed: int) -> Answer:
        plan = gpuaco.solve(
            problem,
            time_limit=seconds if iterations is None else None,
            iterations=iterations,
            seed=seed,
            threads=threads,
            backend=backend,
            algorithm=algorithm,
            params=params or None,
        )
        assert plan.run is not None
        return Answer(
            [_tour(problem, route) for route in plan.routes],
            [(p.seconds, p.cost, p.vehicles) for p in plan.run.history if not p.unserved],
            {"iterations": plan.run.iterations, "steps": plan.run.steps},
        )

    return search


def _tour(problem: Problem, route: Route) -> Tour:
    visits = [problem.customer_index[stop.id] for stop in route.stops]
    for reload in reversed(route.reloads):
        visits.insert(reload.after, ~problem.depot_index[reload.depot])
    return problem.type_index[route.vehicle_type], visits
