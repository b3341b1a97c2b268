"""A real OSRM server for each profile."""

import json

import numpy as np
import pytest

import gpuaco
from gpuaco.cli import main
from gpuaco.formats import load
from tests.roads import town
from tests.roads.test_roads import ask, lines_of, osrms_route, read

FLEET = b"id,capacity,profile\nvan,9,\nwalker,9,foot\n"
STOPS = [f"c{k}" for k in range(1, 9)]


def test_each_vehicle_is_timed_and_drawn_by_its_own_server(osrm, foot_osrm, tmp_path):
    problem = read(town.orders(8), [osrm, f"foot={foot_osrm}"], fleet=FLEET)
    drawn = []
    for name, url in (("van", osrm), ("walker", foot_osrm)):
        plan = gpuaco.Plan.from_dict({"routes": [{"vehicle_type": name, "stops": STOPS}]}, problem)
        assert plan.routes[0].duration * 60 == pytest.approx(
            osrms_route(url, problem, plan.routes[0])["duration"], abs=0.5
        )
        (line,) = lines_of(plan, tmp_path)
        options = "continue_straight=false&overview=full&geometries=geojson"
        theirs = ask(url, "route", problem.points[[*range(9), 0]], options)["routes"][0]["geometry"]
        assert set(map(tuple, line.tolist())) == set(map(tuple, theirs["coordinates"]))
        drawn.append(line.tolist())
    assert drawn[0] != drawn[1]  # a walker may go against a one-way street


def test_convert_stores_every_profiles_matrices(osrm, foot_osrm, tmp_path):
    (tmp_path / "orders.csv").write_bytes(town.orders(3))
    (tmp_path / "fleet.csv").write_bytes(FLEET.replace(b"van,9,", b"van,9,car"))
    files = [
        str(tmp_path / "orders.csv"),
        "--fleet",
        str(tmp_path / "fleet.csv"),
        "-o",
        str(tmp_path / "day.json"),
    ]
    assert main(["convert", *files, "--osrm", f"foot={foot_osrm}", "--osrm", f"car={osrm}"]) == 0
    problem = gpuaco.read(tmp_path / "day.json")
    for vehicle, url in zip(problem.vehicle_types, (osrm, foot_osrm), strict=True):
        assert np.array_equal(
            problem.travel_of(vehicle).durations, read(town.orders(3), url).travel.durations
        )


def test_json_needs_no_entry_for_a_profile_with_a_server(osrm, foot_osrm):
    document = gpuaco.read(town.orders(3), capacity=9).to_dict()
    document["vehicle_types"] += [{"id": "walker", "profile": "foot"}, {"id": "late", "profile": "rush"}]
    document["travel"] = {"profiles": {"rush": {"speed_profile": [[0, 0.5]]}}}
    problem = read(json.dumps(document).encode(), {None: osrm, "foot": foot_osrm})
    van, walker, late = (problem.travel_of(vehicle) for vehicle in problem.vehicle_types)
    assert np.array_equal(van.durations, late.durations) and late.speed_profile
    assert np.array_equal(walker.durations, read(town.orders(3), foot_osrm).travel.durations)


def test_vrooms_profiles_have_a_server_each(osrm, foot_osrm):
    depot, job = (list(town.corner(*at))[::-1] for at in ((0, 0), (5, 7)))
    vehicles = [{"id": 1, "start": depot}, {"id": 2, "start": depot, "profile": "foot"}]
    document = json.dumps({"vehicles": vehicles, "jobs": [{"id": 7, "location": job}]}).encode()
    problem = read(document, [osrm, f"foot={foot_osrm}"])
    for name, url in (("1", osrm), ("2", foot_osrm)):
        seconds = ask(url, "table", [depot, job], "sources=0")["durations"][0][1]
        assert gpuaco.evaluate(problem, [(name, ["7"])]).cost == pytest.approx(seconds)
    with pytest.raises(gpuaco.InputError, match="give --osrm foot=URL"):
        read(document, osrm)


@pytest.mark.parametrize(
    ("servers", "message"),
    [
        (["{}"], "the profile 'foot' has no server of its own; give --osrm foot=URL"),
        (["foot={}"], "some vehicles have no profile"),
        (["{}", "fot={}"], "give --osrm foot=URL"),
        (["foot={}", "foot={}/other"], "given twice for 'foot'"),
    ],
)
def test_a_vehicle_without_a_server_is_refused_before_anything_is_sent(relay, servers, message):
    with pytest.raises(gpuaco.InputError, match=message):
        read(town.orders(3), [server.format(relay.url) for server in servers], fleet=FLEET)
    assert relay.paths == []


def test_a_server_that_no_vehicle_uses_draws_a_warning_and_is_not_asked(osrm, relay):
    notes = load(town.orders(3), osrm=[osrm, f"bike={relay.url}"])[1]
    assert any("--osrm bike=URL has no effect" in note for note in notes) and relay.paths == []
