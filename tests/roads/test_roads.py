"""Road times from a real OSRM server."""

import csv
import json
import logging
import pickle
import shutil
import urllib.request
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

import gpuaco
from gpuaco.cli import main
from gpuaco.formats import load
from gpuaco.formats.coordinates import kilometres
from gpuaco.roads import store, tiling
from tests.roads import town


def read(orders, url, **options):
    return load(orders, name="orders", osrm=url, **options)[0]


def ask(url, service, points, options):
    path = ";".join(f"{lon},{lat}" for lon, lat in points)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"{url}/{service}/v1/driving/{path}?{options}") as response:
        return json.load(response)


def osrms_route(url, problem, route):
    places = [0, *(1 + problem.customer_index[stop.id] for stop in route.stops), 0]
    return ask(url, "route", problem.points[places], "continue_straight=false")["routes"][0]


def entries_asked(relay):
    queries = [parse_qs(urlsplit(path).query) for path in relay.paths if path.startswith("/table")]
    relay.paths.clear()
    return sum(len(q["sources"][0].split(";")) * len(q["destinations"][0].split(";")) for q in queries)


def lines_of(plan, folder):
    plan.write(folder / "plan.geojson")
    features = json.loads((folder / "plan.geojson").read_text())["features"]
    return [np.array(f["geometry"]["coordinates"]) for f in features if f["properties"]["kind"] == "route"]


def test_a_routes_time_and_length_are_osrms_for_the_same_stops(osrm):
    problem = read(town.orders(20), osrm, capacity=8)
    plan = gpuaco.solve(problem, iterations=2)
    assert (plan.status, plan.vehicles) == ("complete", 3)
    for route in plan.routes:
        wanted = osrms_route(osrm, problem, route)
        assert route.duration * 60 == pytest.approx(wanted["duration"], abs=0.05)
        assert route.distance * 1000 == pytest.approx(wanted["distance"], rel=0.002)
    assert (problem.travel.durations != problem.travel.durations.T).any()


def test_in_monaco_too(monaco, tmp_path):
    spots = np.random.default_rng(0).uniform((43.733, 7.412), (43.740, 7.421), (121, 2))
    rows = [f"{k},{lat:.6f},{lon:.6f},{int(k > 0)}" for k, (lat, lon) in enumerate(spots)]
    problem = read("\n".join(["id,lat,lon,demand", *rows]).encode(), monaco, capacity=30)
    plan = gpuaco.solve(problem, iterations=2)
    assert plan.status == "complete"
    for route, line in zip(plan.routes, lines_of(plan, tmp_path), strict=True):
        assert route.duration * 60 == pytest.approx(osrms_route(monaco, problem, route)["duration"], abs=0.5)
        assert kilometres(line[:-1], line[1:]).sum() == pytest.approx(route.distance, rel=0.01)


def test_tiles_make_the_same_matrix_within_any_limit(osrm, strict_osrm, caplog):
    caplog.set_level(logging.INFO, "gpuaco")
    problem = read(town.orders(30), strict_osrm)
    whole = ask(osrm, "table", problem.points, "annotations=duration,distance")
    assert problem.travel.durations * 60 == pytest.approx(np.array(whole["durations"]))
    assert problem.travel.distances * 1000 == pytest.approx(np.array(whole["distances"]).clip(0))
    assert "1 of 36 tiles" in caplog.text


def test_more_places_than_the_default_limit(osrm):
    problem = read(town.orders(120), osrm)
    last = ask(osrm, "table", problem.points, "sources=120")["durations"][0]
    assert problem.travel.durations[120] * 60 == pytest.approx(last)


@pytest.mark.parametrize("seed", range(3))
def test_tiles_cover_whatever_is_missing(seed):
    missing = np.random.default_rng(seed).random((40, 40)) < 0.2 * seed
    left = missing.copy()
    for rows, columns in tiling.tiles(missing, 6):
        assert max(len(rows), len(columns)) <= 6
        left[np.ix_(rows, columns)] = False
    assert not left.any()


def test_only_what_is_new_is_asked_for(relay, osrm):
    read(town.orders(20), relay.url)
    assert entries_asked(relay) == 21 * 21
    header, *rows = town.orders(20).splitlines()
    read(b"\n".join([header, *reversed(rows)]), relay.url)
    assert relay.paths == []
    grown = read(town.orders(22), relay.url)
    assert entries_asked(relay) == 23 * 23 - 21 * 21 + 3  # three check that the map is the same
    assert np.array_equal(grown.travel.durations, read(town.orders(22), osrm).travel.durations)
    read(town.orders(22), relay.url, osrm_refresh=True)
    assert entries_asked(relay) == 23 * 23


def test_answers_from_two_maps_are_never_mixed(relay, foot_osrm):
    read(town.orders(5), relay.url)
    relay.upstream = foot_osrm
    problem, notes = load(town.orders(6), osrm=relay.url)
    assert any("map or profile" in note and "changed" in note for note in notes)
    assert np.array_equal(problem.travel.durations, read(town.orders(6), foot_osrm).travel.durations)


def test_old_answers_are_dropped(relay, monkeypatch):
    read(town.orders(3), relay.url)
    monkeypatch.setattr(store, "KEPT_DAYS", -1)
    read(town.orders(3), relay.url)
    assert entries_asked(relay) == 2 * 16


def test_a_damaged_or_unwritable_store_only_costs_requests(osrm, kept, caplog):
    wanted = read(town.orders(3), osrm).travel.durations
    [file] = kept.iterdir()
    file.write_bytes(b"not a database" * 100)
    assert np.array_equal(read(town.orders(3), osrm).travel.durations, wanted)
    assert "damaged file was removed" in caplog.text
    shutil.rmtree(kept)
    kept.write_text("a file in the folder's place")
    assert np.array_equal(read(town.orders(3), osrm).travel.durations, wanted)
    assert "GPUACO_CACHE" in caplog.text


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (
            ["farm,45.04,7.01,1"],
            {},
            r"customer 'farm', at 45.04,7.01, is [\d,]+ m from the nearest road.*--max-snap",
        ),
        (["farm,45.04,7.01,1", "mill,46,7,1"], {}, "customer 'farm'.*also over 500 m: customer 'mill'"),
        (["inn,7.004,45.004,1"], {}, "customer 'inn'.*lat and lon are swapped: 45.004,7.004"),
        ([], {"depot": "7,45"}, "depot 'depot'.*swapped"),
        ([], {"max_snap": 5}, "is 10 m from the nearest road"),
        ([], {"speed": 30}, "leave out --speed"),
        ([], {"durations": b"0"}, "leave out --durations"),
    ],
)
def test_what_would_give_wrong_times_is_refused(osrm, rows, options, message):
    for _ in ("fetched", "kept"):
        with pytest.raises(gpuaco.InputError, match=message):
            read(town.orders(3, *rows), osrm, **options)


def test_a_place_outside_the_servers_own_radius_is_named(strict_osrm):
    with pytest.raises(gpuaco.InputError, match="customer 'farm' is near no road"):
        read(town.orders(3, "farm,45.04,7.01,1"), strict_osrm)


def test_no_road_is_no_road(osrm):
    problem, notes = load(town.orders(3, "island,{},{},1".format(*town.ISLAND)), osrm=osrm)
    assert any("no road" in note and "'island'" in note for note in notes)
    [missed] = gpuaco.solve(problem, iterations=1).unserved
    assert (missed.id, missed.reason) == ("island", "proven: no road leads to it from depot 'depot'")


def test_outputs_follow_the_streets(strict_osrm, tmp_path):
    plan = pickle.loads(pickle.dumps(gpuaco.solve(read(town.orders(9), strict_osrm), iterations=1)))
    [line] = lines_of(plan, tmp_path)
    assert (np.abs(np.diff(line, axis=0)).min(axis=1) < 2e-6).all()  # each step runs north or east
    assert kilometres(line[:-1], line[1:]).sum() == pytest.approx(plan.distance, rel=0.005)
    plan.write(tmp_path / "plan.html")
    page = json.loads(
        (tmp_path / "plan.html").read_text().partition('id="plan">')[2].partition("</script>")[0]
    )
    assert len(page["routes"][0]["streets"]) == 10
    assert sum(map(len, page["routes"][0]["streets"])) >= 2 * len(line)
    plan.write(tmp_path / "plan.svg")
    for text in (page["streetsCredit"], (tmp_path / "plan.svg").read_text(), plan._repr_html_()):
        assert "OpenStreetMap contributors" in text


def test_commands_share_the_answers_and_convert_needs_no_server(relay, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_bytes(town.orders(8))
    options = f"--osrm {relay.url} --capacity 5"
    solve = f"solve orders.csv {options} --iterations 2 -o plan.json -o plan.geojson"
    assert main(solve.split()) == 0
    assert "81 of 81 legs fetched" in capsys.readouterr().out
    relay.paths.clear()
    for line in (
        solve,
        f"check orders.csv plan.json {options}",
        f"simulate orders.csv plan.json {options} --samples 2",
        f"convert orders.csv {options} -o orders.json",
        "solve orders.json --iterations 1 -o again.html",
    ):
        assert main(line.split()) == 0
    assert relay.paths == []
    assert "127.0.0.1" not in Path("orders.json").read_text()
    stored = json.loads(Path("plan.json").read_text())
    assert gpuaco.evaluate(gpuaco.read("orders.json"), stored).cost == pytest.approx(stored["cost"])
    assert not [note for note in load("orders.json", osrm=relay.url)[1] if note.startswith("Warning")]


def test_streets_that_cannot_be_fetched_are_not_drawn_straight(relay, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_bytes(town.orders(3))
    read(town.orders(3), relay.url)
    relay.shutdown()
    relay.server_close()
    assert main(f"solve orders.csv --osrm {relay.url} --iterations 1 -o a.html -o a.csv".split()) == 1
    assert "a.html: the OSRM server" in capsys.readouterr().err
    assert (Path("a.html").exists(), Path("a.csv").exists()) == (False, True)


def test_a_batch_drives_on_roads(osrm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders").mkdir()
    Path("orders/near.csv").write_bytes(town.orders(1))
    Path("orders/far.csv").write_bytes(town.orders(1, "farm,45.04,7.01,1"))
    wanted = read(town.orders(1), osrm).travel.distances.sum()
    assert main(f"batch orders --out plans --osrm {osrm} --iterations 1 --threads 1".split()) == 3
    far, near = sorted(
        csv.DictReader(Path("plans/summary.csv").read_text().splitlines()), key=lambda row: row["input"]
    )
    assert "customer 'farm'" in far["error"]
    assert float(near["cost"]) == pytest.approx(wanted, abs=1e-3)
    [plan] = gpuaco.solve_batch([load(town.orders(1))[0]], osrm=osrm, iterations=1, threads=1)
    assert plan.cost == pytest.approx(wanted)


def test_a_vroom_file_keeps_its_seconds(osrm):
    points = read(town.orders(2), osrm).points.tolist()
    document = {
        "vehicles": [{"id": 1, "start": points[0], "end": points[0]}],
        "jobs": [{"id": k, "location": points[k]} for k in (1, 2)],
    }
    problem = read(json.dumps(document).encode(), osrm)
    wanted = ask(osrm, "route", [*points, points[0]], "continue_straight=false")["routes"][0]["duration"]
    assert gpuaco.evaluate(problem, [["1", "2"]]).cost == pytest.approx(wanted)


def test_a_problem_in_other_units_or_on_a_plane_is_refused(osrm):
    problem = read(town.orders(3), osrm)
    in_seconds = replace(problem, travel=gpuaco.Travel(durations=problem.travel.durations * 60))
    with pytest.raises(gpuaco.InputError, match="60 times the minutes"):
        read(json.dumps(in_seconds.to_dict()).encode(), osrm)
    with pytest.raises(gpuaco.InputError, match="needs lat and lon"):
        read(b"id,x,y\ndepot,0,0\na,1,1", osrm)
