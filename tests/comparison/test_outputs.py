import csv
import json
from xml.etree import ElementTree

import pytest

import gpuaco
from tests.comparison.samples import CUSTOMERS, comparison
from tests.report.test_page import tab  # noqa: F401

NAME = "</title><script>hit()</script> $\\frac$ & =1+1"


@pytest.fixture
def study():
    customers = [CUSTOMERS[0] | {"id": "<b>a"}, *CUSTOMERS[1:]]
    rows = [[30, 40], [40, 20], [10, 10]]
    return comparison(rows, params={"beta": [1, 2], "ants": 5}, name=NAME, customers=customers)


def test_the_csv_has_a_line_for_each_row_with_the_counted_costs(study, tmp_path):
    study.write(tmp_path / "runs.csv")
    with (tmp_path / "runs.csv").open(newline="") as file:
        assert [",".join(line) for line in csv.reader(file)] == [
            "label,algorithm,beta,ants,runs,counted,best,mean,deviation,worst,vehicles,mean_vehicles,distance,"
            "seconds,seed_0,seed_1",
            "aco beta=1,aco,1,5,2,2,30,35,7.07106781187,40,2,2.5,30,1,30,40",
            "aco beta=2,aco,2,5,2,1,40,40,,40,3,3,40,1,40,",
            "its,its,,,2,0,,,,,,,,1,,",
        ]


def test_the_json_has_every_run_and_plans_that_open(study, tmp_path):
    study.write(tmp_path / "runs.json")
    stored = json.loads((tmp_path / "runs.json").read_text())
    assert stored == study.to_dict()
    row = stored["rows"][1]
    assert [(run["seed"], run["cost"], run["counted"]) for run in row["runs"]] == [
        (0, 40, True),
        (1, 20, False),
    ]
    assert gpuaco.Plan.from_dict(row["best_plan"], study.problem).cost == 40


def test_the_picture_has_curves_a_study_and_each_rows_routes_with_text_as_text(study, tmp_path):
    study.write(tmp_path / "runs.svg")
    texts = [text.text for text in ElementTree.parse(tmp_path / "runs.svg").iterfind(".//{*}text")]
    assert texts.count("aco beta=1") == 2  # in the legend and over its routes
    assert texts.count("its") == 1  # it has no counted run, and so no curve
    assert {"iteration", "beta", "cost 10.00, 1 vehicle, 2 unserved, seed 0"} <= set(texts)
    assert any(text.startswith(NAME[:35]) for text in texts)


def test_the_page_shows_the_table_the_charts_and_the_routes(study, tmp_path, tab):  # noqa: F811
    study.write(tmp_path / "runs.html")
    tab.goto((tmp_path / "runs.html").as_uri())
    assert (tab.title(), tab.inner_text("h1"), tab.locator("script, b").count()) == (NAME, NAME, 0)
    assert tab.locator("#results tbody tr").nth(1).inner_text().split("\t")[:3] == [
        "aco beta=2",
        "1 of 2",
        "40.00",
    ]
    assert [chart.locator(".curve").count() for chart in tab.locator(".chart").all()] == [2, 2, 1]
    maps = tab.locator(".map").all()
    assert [(map_.locator(".route").count(), map_.locator(".missed").count()) for map_ in maps] == [
        (2, 0),
        (3, 0),
        (1, 2),
    ]
    first, second = (map_.bounding_box() for map_ in maps[:2])
    assert first["y"] == second["y"] and first["x"] + first["width"] < second["x"]


@pytest.mark.parametrize(
    "problem",
    [
        {"depots": [{"id": "d", "x": 0, "y": 0}], "customers": []},
        {"depots": [{"id": "d"}], "customers": [{"id": "a"}], "travel": {"distances": [[0, 1], [1, 0]]}},
    ],
    ids=["no customers", "no coordinates"],
)
def test_the_barest_problems_can_be_drawn(problem, tmp_path):
    found = gpuaco.compare(
        gpuaco.Problem.from_dict(problem | {"vehicle_types": [{"id": "v"}]}), "aco", iterations=0
    )
    found.write(tmp_path / "runs.png")
    found.write(tmp_path / "runs.html")
    assert (tmp_path / "runs.png").read_bytes().startswith(b"\x89PNG")
    assert "nan" not in (tmp_path / "runs.html").read_text(encoding="utf-8").partition("<body>")[2]
