"""The public benchmark sets, priced from their published solutions."""

import re

import numpy as np
import pytest

from gpuaco.formats import read, read_plan, sol
from gpuaco.model.assemble import assemble
from gpuaco.model.evaluate import evaluate


def solved(folder):
    pairs = [
        (path, path.with_suffix(".sol"))
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".txt", ".vrp")
    ]
    return [(problem, plan) for problem, plan in pairs if plan.exists()]


def published(path):
    return float(re.search(r"Cost:? *([\d.]+)", path.read_text())[1])


def tours(problem, routes):
    return [
        (
            problem.type_index[route["vehicle_type"]],
            [problem.customer_index[stop["id"]] for stop in route["stops"]],
        )
        for route in routes
    ]


@pytest.mark.parametrize(
    ("folder", "rounding", "scale", "tolerance"),
    [
        ("solomon", "dimacs", 1, 1e-9),
        ("homberger", "dimacs", 1, 1e-9),
        ("cvrp", None, 1, 0),
        ("ortec", None, 1, 0),
        ("mixed_fleet", "exact", 100, 1e-6),
        # These are published as sums of distances rounded to thousandths.
        ("vidal", None, 0.001, 1e-5),
        ("site_dependent", None, 0.001, 1e-5),
    ],
)
def test_published_solutions_are_feasible_and_cost_what_they_say(data, folder, rounding, scale, tolerance):
    pairs = solved(data / folder)
    assert len(pairs) >= 4
    for path, plan in pairs:
        problem = read(path, rounding=rounding)
        result = evaluate(problem, read_plan(plan, problem))
        assert result.cost == pytest.approx(published(plan) * scale, rel=tolerance), path.name
        assert result.feasible, (path.name, result.violations)


@pytest.mark.parametrize(
    "name", ["cvrp/X-n101-k25", "vidal/PR11A", "mixed_fleet/X115-HVRP", "site_dependent/PR01"]
)
def test_pyvrp_reads_our_sol_and_agrees(data, tmp_path, name):
    pyvrp = pytest.importorskip("pyvrp")
    problem = read(data / f"{name}.vrp", rounding="exact")
    plan = assemble(problem, tours(problem, read_plan(data / f"{name}.sol", problem))[::-1])
    (tmp_path / "ours.sol").write_text(sol.dumps(plan))
    theirs = pyvrp.read(
        data / f"{name}.vrp", round_func=lambda values: np.round(1e4 * values).astype(np.int64)
    )
    solution = pyvrp.read_solution(tmp_path / "ours.sol", theirs)
    assert solution.is_feasible()
    assert (solution.distance_cost() + solution.fixed_vehicle_cost()) / 1e4 == pytest.approx(
        plan.cost, rel=1e-5
    )


def test_cordeau_files_have_their_depots_fleets_and_limits(data):
    assert len([read(path) for path in (data / "cordeau").glob("*.txt")]) == 20
    problem = read(data / "cordeau/pr01.txt")
    assert [depot.id for depot in problem.depots] == ["49", "50", "51", "52"]
    assert {(kind.count, kind.capacity, kind.max_duration) for kind in problem.vehicle_types} == {
        (2, (200,), 500)
    }
    first = problem.customers[0]
    assert (first.x, first.y, first.service, first.demand, first.window) == (
        -29.73,
        64.136,
        2,
        (12,),
        (399, 525),
    )
