"""Routes that the ants have found, recombined by set partitioning."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.packed import Packed, Routes, Solution
from gpuaco.search.budget import Budget
from gpuaco.search.descent import Descent

_MOST_RELAXED = 2000
_MOST_BRANCHED = 200
_TIME_SHARE = 0.05
_LONGEST_SOLVE = 1.0  # seconds: HiGHS does not hear Ctrl-C
_TOLERANCE = 1e-6
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "mip_max_nodes": 20,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class _Answer(NamedTuple):
    cost: float
    shares: NDArray[np.float64]
    reduced_costs: NDArray[np.float64]


def _route(key: tuple[Any, ...]) -> tuple[Any, ...]:
    return key[0], *[np.frombuffer(column, np.int32) for column in key[1:]]


class RoutePool:
    """Each route is remembered with the cost of the best plan that it was part of."""

    def __init__(self, packed: Packed) -> None:
        self._packed = packed
        self._plan_costs: dict[tuple[Any, ...], int] = {}

    def __len__(self) -> int:
        return len(self._plan_costs)

    def add(self, solution: Solution) -> None:
        plan_costs, cost = self._plan_costs, solution.score.cost
        for vehicle_type, *columns in solution.routes.whole():
            key = vehicle_type, *[column.tobytes() for column in columns]
            if plan_costs.get(key, cost) >= cost:
                plan_costs[key] = cost

    def recombine(self, best: Solution, descent: Descent, budget: Budget) -> Solution | None:
        """A cheaper plan than `best`, if one is found.

        The relaxation sees the routes of the cheapest plans; the integer search, those of least reduced cost.
        """
        self.add(best)
        keys = sorted(self._plan_costs, key=self._plan_costs.__getitem__)[:_MOST_RELAXED]
        self._plan_costs = {key: self._plan_costs[key] for key in keys}
        routes = Routes.of(map(_route, keys))
        prizes, unit = np.maximum(self._packed.arrays["customers"]["prize"], 0), self._packed.typical_cost
        net = descent.route_costs(routes) - np.add.reduceat(prizes[routes.stops], routes.starts)
        costs, target = (
            net / unit,
            (best.score.cost - prizes[np.unique(self._packed.leaders)].sum()) / unit - _TOLERANCE,
        )
        relaxed = self._solve(routes, costs, best, budget)
        if relaxed is None or relaxed.cost > target:
            return None
        if np.abs(relaxed.shares - relaxed.shares.round()).max() < _TOLERANCE:
            return descent.repair(routes.select(relaxed.shares > 0.5))
        likeliest = np.argsort(relaxed.reduced_costs - relaxed.shares, kind="stable")[:_MOST_BRANCHED]
        chosen = np.zeros(len(routes), np.bool_)
        chosen[likeliest] = relaxed.reduced_costs[likeliest] < target - relaxed.cost
        routes = routes.select(chosen)
        found = self._solve(routes, costs[chosen], best, budget, cutoff=target)
        return descent.repair(routes.select(found.shares > 0.5)) if found and found.cost < target else None

    def _solve(
        self,
        routes: Routes,
        costs: NDArray[np.float64],
        best: Solution,
        budget: Budget,
        cutoff: float | None = None,
    ) -> _Answer | None:
        """Solves the linear relaxation, or with a `cutoff`, the integer problem.

        Rows: each customer or group at most once, and once if required and served by `best`;
        each vehicle type's count; and the whole fleet.
        """
        seconds, integral = budget.seconds_left(), cutoff is not None
        if budget.seconds is not None:
            seconds = min(seconds, _TIME_SHARE * budget.seconds, _LONGEST_SOLVE)
        if seconds <= 0 or not len(routes):
            return None
        import highspy

        packed, count = self._packed, len(routes)
        vehicle_types, customers = packed.arrays["vehicle_types"], packed.customer_count
        rows = np.empty(len(routes.stops) + 2 * count, np.int32)
        ends = routes.ends + 2 * np.arange(1, count + 1, dtype=np.int32)
        stops = packed.alternatives[routes.stops]
        rows[np.arange(len(stops)) + 2 * np.arange(count).repeat(routes.sizes)] = stops
        rows[ends - 2], rows[ends - 1] = customers + routes.vehicle_types, customers + len(vehicle_types)
        needed = np.zeros(customers)
        needed[packed.alternatives[best.routes.stops]] = packed.required[best.routes.stops]
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = count, customers + len(vehicle_types) + 1
        model.col_cost_, model.col_lower_, model.col_upper_ = (
            costs,
            np.zeros(count),
            np.full(count, 1.0 if integral else np.inf),
        )
        model.row_lower_ = np.concatenate([needed, np.zeros(len(vehicle_types) + 1)])
        model.row_upper_ = np.concatenate(
            [np.ones(customers), vehicle_types["count"], [best.score.vehicles or packed.max_routes]]
        )
        model.a_matrix_.start_, model.a_matrix_.index_ = np.append(0, ends), rows
        model.a_matrix_.value_ = np.ones(len(rows))
        if integral:
            model.integrality_ = [highspy.HighsVarType.kInteger] * count
        solver = highspy.Highs()
        options = _OPTIONS | {"time_limit": seconds}
        if cutoff is not None:
            options |= {"objective_bound": cutoff}
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.passModel(model)
        solver.run()
        solution = solver.getSolution()
        if solver.getInfo().primal_solution_status != 2 or not (integral or solution.dual_valid):
            return None
        return _Answer(solver.getObjectiveValue(), np.array(solution.col_value), np.array(solution.col_dual))
