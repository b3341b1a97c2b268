"""Loads, reloads, breaks and overtime in the stop lists, the summary and the pictures."""

import json
from dataclasses import replace
from datetime import time

import openpyxl
import pytest

from gpuaco.plan import Plan
from gpuaco.report import stop_list, summary
from tests.report import plans


def test_the_stop_list_has_a_row_for_each_reload_and_break():
    names = ("kind", "id", "start", "departure", "demand", "pickup", "paired_with", "load", "distance")
    records = plans.courier().to_records()
    assert [tuple(record[name] for name in names) for record in records] == [
        ("start", "depot", None, "08:00", None, None, None, 6, None),
        ("customer", "a", "08:10", "08:15", 6, 1, None, 1, 10),
        ("customer", "p", "08:25", "08:25", 0, 4, "q", 5, 10),
        ("customer", "q", "08:35", "08:35", 4, 0, "p", 1, 10),
        ("reload", "tip", "09:00", "09:10", None, None, None, 7, 10),
        ("break", "tea", "09:20", "09:35", None, None, None, 7, None),
        ("customer", "b", "10:15", "10:15", 7, 0, None, 0, 20),
        ("customer", "locker", "10:25", "10:25", 0, 0, None, 0, 10),
        ("end", "depot", None, None, None, None, None, 0, 10),
    ]
    used = [records[6][name] for name in ("window_open", "window_close", "windows", "release")]
    assert used == ["10:15", "11:00", "08:00 \u2013 08:30; 10:15 \u2013 11:00", "09:00"]
    assert records[7]["group"] == "c"


def test_frames_and_the_workbook_have_them_too(tmp_path):
    plan = plans.courier()
    assert plan.to_pandas()["paired_with"].dropna().tolist() == ["q", "p"]
    assert plan.to_polars()["pickup"].sum() == 5
    plan.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    stops, routes = (
        [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for rows in (list(book[name].values) for name in ("Stops", "Routes"))
    )
    assert (stops[5]["start"], stops[6]["release"]) == (time(9, 20), time(9))
    assert [routes[0][name] for name in ("reloads", "break_time", "overtime", "load")] == [1, 15, 35, 7]


def test_a_detail_keeps_a_heading_that_only_other_problems_need(tmp_path):
    plan = plans.build(
        [
            {
                "id": "a",
                "x": 1,
                "y": 0,
                "window": ["08:00", None],
                "details": {"release": "v2", "group": "retail"},
            }
        ],
        [[0]],
    )
    assert [plan.to_pandas()[name][1] for name in ("release", "group")] == ["v2", "retail"]
    plan.write(tmp_path / "plan.xlsx")
    problem = plans.courier().problem
    marked = replace(problem, customers=[replace(c, details={"group": "retail"}) for c in problem.customers])
    assert stop_list.detail_headings(marked) == {"group": "group (order)"}


def test_the_summary_counts_a_group_once_and_states_the_day():
    plan = plans.courier(balance={"by": "duration", "cost": 0.01})
    figures = dict(summary.figures(plan))
    assert [figures[name] for name in ("Served", "Reloads", "Breaks", "Overtime")] == [
        "5 of 5",
        "1",
        "1",
        "35 min",
    ]
    assert figures["Route duration"] == "2 h 35 min to 2 h 35 min"
    assert (
        summary.cost(plan.cost, plan.breakdown) == "390.25 (distance 80.00, overtime 70.00, balance 240.25)"
    )
    assert summary.sequence(plan.routes[0]) == "a > p > q > [reload tip] > [tea] > b > locker"
    assert summary.sequence(plan.routes[0], 2) == "a > p …"


def test_a_route_is_drawn_through_its_reload(tmp_path):
    route = {"stops": ["a", "b"], "reloads": [{"after": 1, "depot": "tip"}]}
    depots = [{"id": "d", "lat": 52, "lon": 4}, {"id": "tip", "lat": 52.2, "lon": 4.2}]
    customers = [{"id": "a", "lat": 52.1, "lon": 4}, {"id": "b", "lat": 52, "lon": 4.1}]
    problem = plans.build(customers, [], depots, {"reload_depots": ["tip"]}).problem
    Plan.from_dict({"routes": [route]}, problem).write(tmp_path / "plan.geojson")
    line, *points = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[4, 52], [4, 52.1], [4.2, 52.2], [4.1, 52], [4, 52]]
    assert [point["properties"]["kind"] for point in points[2:]] == ["customer", "reload", "customer"]


def test_the_picture_marks_pickups_and_alternatives(tmp_path):
    pytest.importorskip("matplotlib")
    plans.courier().write(tmp_path / "plan.svg")
    assert all(f">{word}<" in (tmp_path / "plan.svg").read_text() for word in ("pickup", "alternative"))
