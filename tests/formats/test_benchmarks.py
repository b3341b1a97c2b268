"""The public benchmark sets, priced from their published solutions."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

from gpuaco.formats import load, read, read_plan, sol
from gpuaco.model.assemble import assemble
from gpuaco.model.errors import InputError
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
    ("folder", "rounding", "files", "solutions"),
    [
        ("lilim", None, 68, 68),
        ("sartori", None, 12, 12),
        ("multitrip", "dimacs", 15, 15),
        ("backhauls", None, 12, 6),
        ("groups", None, 6, 6),
        ("simultaneous", None, 17, 0),
        ("multiwindow", None, 12, 0),
    ],
)
def test_the_sets_with_loads_and_windows_are_read_and_their_solutions_reproduced(
    data, folder, rounding, files, solutions
):
    rows = list(csv.DictReader((data / folder / "bks.csv").read_text().splitlines()))
    paths = {path.stem: path for path in (data / folder).iterdir() if path.suffix not in (".sol", ".csv")}
    assert (len(rows), len(list((data / folder).glob("*.sol")))) == (files, solutions)
    for row in rows:
        path = paths[row["instance"]]
        problem = load(path, rounding=rounding)[0]
        assert len(problem.customers) == int(row.get("tasks") or row["customers"]) and problem.rich_rules
        if path.with_suffix(".sol").exists():
            result = evaluate(problem, read_plan(path.with_suffix(".sol"), problem))
            assert result.feasible, (path.name, result.violations)
            assert result.cost == pytest.approx(
                float(row.get("distance") or row["travel_minutes"]), abs=0.011
            ), path.name
            assert result.vehicles == int(row["vehicles"]) or folder in ("multitrip", "groups"), path.name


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


REFUSED = {
    "the window of node 2": ["TimeWindowOpenLargerThanClose.txt"],
    "no EDGE_WEIGHT_SECTION": ["DepotNotOne.txt", "DepotsNotLowerIndices.txt", "UnknownEdgeWeightFmt.txt"],
    "EUC_3D": ["UnknownEdgeWeightType.txt"],
    "FLFL": ["EdgeWeightsNoExplicit.txt", "EdgeWeightsNotFullMatrix.txt"],
    "VEHICLES_DEPOT_SECTION lists 1": ["MissingVehicleData.txt"],
    "no colon": ["NoColonSpecification.txt"],
    "empty": ["empty.txt"],
    "there is no matrix": ["example_1.json", "example_3.json"],
}


def test_other_parsers_test_files_are_read_as_they_read_them_or_refused_by_name(data):
    vrplib = pytest.importorskip("vrplib")
    causes = {name: cause for cause, names in REFUSED.items() for name in names}
    for path in filter(Path.is_file, (data / "formats").rglob("*")):
        cause = "a plan" if path.name.endswith((".sol", "_sol.json")) else causes.get(path.name)
        if cause:
            with pytest.raises(InputError, match=cause):
                load(path)
            continue
        problem = load(path)[0]
        if path.suffix != ".json" and len(problem.customers) < 250:
            kind = "solomon" if path.name in ("C101.txt", "C1_2_1.txt") else "vrplib"
            theirs = vrplib.read_instance(path, kind, compute_edge_weights=False)
            for key, ours in (("demand", "demand"), ("time_window", "window")):
                if key in theirs and path.suffix != ".vrpbtw":  # there some demands are pickups
                    values = [getattr(customer, ours) for customer in problem.customers]
                    assert np.array_equal(np.ravel(values), theirs[key][len(problem.depots) :].ravel()), path


def test_the_solutions_among_those_files_cost_what_they_say(data):
    exact = ("CMT6", "Golden_1", "Li_21", "tai75a")
    for path, plan in solved(data / "formats/vrplib"):
        rounding = "exact" if path.stem in exact else "dimacs" if path.suffix == ".txt" else None
        problem = read(path, rounding=rounding)
        result = evaluate(problem, read_plan(plan, problem))
        assert (result.cost, result.feasible) == (pytest.approx(published(plan), abs=0.01), True), path.name
