import json
from xml.etree import ElementTree

import numpy as np
import pytest

from gpuaco.model.clock import Clock
from gpuaco.report import geojson, layout, summary
from gpuaco.report.axis import Axis
from tests.report import plans


def test_geojson_puts_longitude_first():
    route, depot, customer = json.loads(geojson.dumps(plans.geographic((52, 4), (53, 5))))["features"]
    assert route["geometry"] == {"type": "LineString", "coordinates": [[4, 52], [5, 53], [4, 52]]}
    assert (depot["properties"]["kind"], depot["geometry"]["coordinates"]) == ("depot", [4, 52])
    assert (customer["properties"]["id"], customer["properties"]["route"]) == ("p1", 1)


def test_routes_cross_the_date_line_the_short_way():
    plan = plans.geographic((-16, 179), (-18, -179))
    parts = json.loads(geojson.dumps(plan))["features"][0]["geometry"]["coordinates"]
    assert parts == [
        [[179, -16], [180, -17]],
        [[-180, -17], [-179, -18], [-180, -17]],
        [[180, -17], [179, -16]],
    ]
    assert np.ptp(layout.positions(plan.problem)[0][:, 0]) == 2


@pytest.mark.parametrize("size", [2, 5, 80])
def test_places_without_coordinates_are_laid_out_to_match_the_matrix(size):
    def apart(points):
        return np.linalg.norm(points[:, None] - points, axis=2)

    distances = apart(np.random.default_rng(0).random((size, 2)))
    customers = [{"id": k} for k in range(1, size)]
    plan = plans.build(customers, [], depots=[{"id": "d"}], travel={"distances": distances})
    np.testing.assert_allclose(apart(layout.positions(plan.problem)[0]), distances, atol=1e-6)


def test_convergence_leaves_out_plans_that_served_fewer():
    plan = plans.morning()
    assert summary.convergence(plan) == [(0.2, 250), (0.5, plan.cost), (1.0, plan.cost)]


def test_ticks_fall_on_round_values():
    assert Axis(0.05, 0.45).ticks(4) == [(12.5, "0.1"), (37.5, "0.2"), (62.5, "0.3"), (87.5, "0.4")]
    assert Axis(450, 570).time_ticks(Clock("clock"), 3) == [(25, "08:00"), (75, "09:00")]


def test_plots_keep_ids_as_text_and_show_convergence():
    plot = pytest.importorskip("gpuaco.report.plot", reason="Matplotlib is not installed")
    texts = set(ElementTree.fromstring(plot.svg(plans.awkward())).itertext())
    assert {"=1+1", "$\\frac$", "<!--<script>"} <= texts
    assert "Convergence" in set(ElementTree.fromstring(plot.svg(plans.morning())).itertext())
    assert plot.png(plans.awkward()).startswith(b"\x89PNG")
