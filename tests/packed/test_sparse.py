"""With no matrix, kernels compute the legs that `evaluate` does."""

import numpy as np
import pytest

import gpuaco
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.packed.roads import MOST_TABULATED, spatial_order
from gpuaco.search.descent import Descent


@pytest.mark.parametrize(
    ("names", "travel", "end"),
    [
        (("x", "y"), {"rounding": "exact", "speed": 3}, None),
        (("x", "y"), {"rounding": "dimacs"}, "d"),
        (("x", "y"), {"rounding": "nearest"}, "d"),
        (("lon", "lat"), {"detour": 1.3}, "d"),
    ],
)
def test_routes_cost_the_same_from_coordinates(names, travel, end):
    points = np.random.default_rng(0).integers(-890, 890, (MOST_TABULATED + 2, 2)) / 10
    places = [{"id": k, **dict(zip(names, point, strict=True))} for k, point in enumerate(points.tolist())]
    problem = gpuaco.Problem([places[0] | {"id": "d"}], [{"id": "v", "end": end}], places[1:], travel)
    packed = pack(problem)
    assert "sparse" in packed.flags
    assert max(array.nbytes for array in packed.arrays.values()) < 300 * len(places)
    routes = Routes.of((0, stops) for stops in np.random.default_rng(1).permutation(2000).reshape(100, 20))
    costs = Descent(packed).route_costs(routes) / packed.cost_scale
    named = [[problem.customers[k].id for k in packed.members[stops]] for _, stops in routes]
    assert costs == pytest.approx([route.cost for route in gpuaco.evaluate(problem, named).routes], rel=1e-9)


def test_customers_are_numbered_from_neighbour_to_neighbour():
    grid = [{"id": f"{x} {y}", "x": x + 0.5, "y": y + 0.5} for x in range(16) for y in range(16)]
    problem = gpuaco.Problem([{"id": "d", "x": 0, "y": 0}], [{"id": "v"}], grid)
    hops = np.abs(np.diff(problem.points[1:][spatial_order(problem)], axis=0)).sum(axis=1)
    assert hops.max() == 1


@pytest.mark.parametrize("rounding", ["exact", "dimacs", "nearest"])
@pytest.mark.parametrize("customers", [20, MOST_TABULATED])
@pytest.mark.parametrize("far", [1e9, 1e30])
def test_a_leg_too_long_for_an_integer_is_only_too_long_to_drive(customers, rounding, far):
    data = gpuaco.generate(customers).to_dict() | {"travel": {"rounding": rounding}}
    data["customers"][5]["x"] = far
    plan = gpuaco.solve(gpuaco.Problem.from_dict(data), iterations=0, backend="cpu")
    assert [entry.id for entry in plan.unserved] == [data["customers"][5]["id"]]
