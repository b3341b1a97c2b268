"""A driver's columns reach every stop list as text, and a plan gives its stop list to programs."""

import csv
import json
import pickle
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import openpyxl
import pytest

import gpuaco
from gpuaco.model.assemble import assemble
from tests.report import plans

ORDERS = b"""id,lat,lon,Phone,=Note,Route,Price
depot,52,4,020 555 0100,,,
a,52.1,4.1,0655500101,"=1+1
<b>ring</b> twice",7.0,9
b,52.2,4.2,+31 6 5550 0102,,north,9
"""
OF_A = {"Phone": "0655500101", "=Note": "=1+1\n<b>ring</b> twice", "Route (order)": "7.0"}


def planned(problem, tour):
    return gpuaco.Plan(**vars(assemble(problem, [(0, tour)])))


@pytest.fixture
def plan():
    """Serves a and leaves out b, after the problem has been through JSON and a pickle."""
    converted = json.dumps(gpuaco.read(ORDERS, columns={"Price": "drop"}).to_dict())
    return planned(pickle.loads(pickle.dumps(gpuaco.read(converted.encode()))), [0])


def test_records_and_frames(plan):
    start, a, _, b = plan.to_records()
    assert list(a)[-3:] == list(OF_A)
    assert a.items() >= (OF_A | {"route": 1, "stop": 1}).items()
    assert (start["Phone"], b["kind"], b["Route (order)"]) == ("020 555 0100", "unserved", "north")
    assert plan.to_polars().to_dicts() == plan.to_records()
    frame = plan.to_pandas()
    assert (frame.iloc[1].dropna().to_dict(), str(frame["stop"].dtype)) == (
        {name: value for name, value in a.items() if value is not None},
        "Int64",
    )


def test_files(plan, tmp_path):
    for suffix in ("csv", "xlsx", "geojson", "json"):
        plan.write(tmp_path / f"plan.{suffix}")
    with open(tmp_path / "plan.csv", newline="") as file:
        _, a, _, b = csv.DictReader(file)
    assert (a["Phone"], a["'=Note"], b["Phone"]) == ("0655500101", "'" + OF_A["=Note"], "'+31 6 5550 0102")
    head, _, row, *_ = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Stops"].rows
    assert {h.value: cell.value for h, cell in zip(head[-3:], row[-3:], strict=True)} == OF_A
    assert {cell.data_type for cell in (*head, *row[-3:])} == {"s"}
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert features[2]["properties"].items() >= OF_A.items()
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert stored["routes"][0]["stops"][0]["details"]["Route"] == "7.0"
    assert stored["unserved"][0]["details"]["Route"] == "north"
    assert gpuaco.Plan.from_dict(stored, plan.problem).to_dict() == stored


def test_details_cannot_be_changed_and_records_still_hash(plan):
    customer = plan.problem.customers[0]
    assert len({customer, pickle.loads(pickle.dumps(customer))}) == 1
    with pytest.raises(TypeError):
        customer.details["Phone"] = ""


def test_each_stop_keeps_the_offset_that_it_was_given(tmp_path):
    given = gpuaco.read(Path(__file__).parents[1] / "cases" / "inputs" / "clock-change.json")
    for problem in (given, gpuaco.Problem.from_dict(given.to_dict()), pickle.loads(pickle.dumps(given))):
        plan = planned(problem, [1, 0])
        plan.write(tmp_path / "stops.csv")
        _, b, a, end = csv.DictReader((tmp_path / "stops.csv").read_text().splitlines())
        assert (b["window_open"], a["start"]) == ("2027-03-27T23:00+01:00", "2027-03-28T03:30+02:00")
        assert end["arrival"] == "2027-03-28T05:10+02:00"
    plan.write(tmp_path / "stops.xlsx")
    assert openpyxl.load_workbook(tmp_path / "stops.xlsx")["Stops"]["G4"].value == datetime(
        2027, 3, 28, 3, 30
    )
    moment = datetime(2027, 3, 28, 1, 30, tzinfo=UTC)
    assert (
        plan.to_records()[2]["start"]
        == plan.to_pandas()["start"][2]
        == plan.to_polars()["start"][2]
        == moment
    )


def test_unusual_plans_make_frames_and_show_in_a_notebook():
    for name, plan in plans.unusual().items():
        assert len(plan.to_pandas()) == len(plan.to_polars()) == len(plan.to_records()), name
        assert "<img" in plan._repr_html_(), name
    shown = plans.awkward()._repr_html_()
    assert "<script" not in shown
    assert "=&lt;b&gt;van&lt;/b&gt;" in shown


def test_neither_library_is_needed():
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["polars"] = None
import gpuaco
plan = gpuaco.Plan.from_dict({{"routes": [["a", "b"]]}}, gpuaco.read({ORDERS!r}))
print(len(plan.to_records()), len(plan._repr_html_()) > 0)
plan.to_pandas()
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "4 True\n"
    assert "to_pandas needs pandas" in result.stderr
