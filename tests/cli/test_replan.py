import json
from pathlib import Path

import pytest

HEADER = "id,x,y,demand,from,to\ndepot,0,0,0,08:00,18:00\n"
MORNING = HEADER + "a,30,0,4,08:00,09:00\nb,60,0,4,,\nc,90,0,2,,\n"
NOON = HEADER + "b,60,0,4,,\nd,-10,0,5,,\n"
FLEET = "--capacity 10 --vehicles 2 --iterations 2"


def test_a_planner_replans_from_two_spreadsheets_and_the_mornings_plan(gpuaco):
    Path("morning.csv").write_text(MORNING)
    Path("noon.csv").write_text(NOON)
    Path("morning.json").write_text(json.dumps({"routes": [["a", "b", "c"]]}))
    assert gpuaco(f"solve morning.csv {FLEET} --initial morning.json -o plan.json").status == 0

    lacking = gpuaco(f"replan noon.csv plan.json --at 08:20 {FLEET}")
    assert lacking.status == 2 and "'a' is done or being driven to" in lacking.err and "--old" in lacking.err

    result = gpuaco(
        f"replan noon.csv plan.json --at 08:20 --old morning.csv {FLEET} -o new.json -o new.html -o new.csv"
    )
    assert result.status == 0, result.err
    assert "route 1, vehicle: loses c (cancelled)" in result.words
    assert "route 2, vehicle: a new route, leaving at 08:20; gains d (new)" in result.words
    assert "at 08:20, with 1 stop fixed: 2 routes changed" in result.words
    new = json.loads(Path("new.json").read_text())
    assert [[stop["id"] for stop in route["stops"]] for route in new["routes"]] == [["a", "b"], ["d"]]

    checked = gpuaco("check noon.csv new.json --capacity 10 --vehicles 2")
    assert checked.status == 0 and "1 stop made before replanning: a" in checked.words
    assert "the plan is kept" in gpuaco(f"replan noon.csv new.json --at 09:00 {FLEET}").words


def test_replanning_does_not_overwrite_the_plan_being_driven(gpuaco):
    result = gpuaco("replan problem.json best.sol --at 3 -o best.sol")
    assert result.status == 2 and "would overwrite" in result.err


def test_a_plan_without_ids_or_times_is_replanned_with_a_warning(gpuaco):
    result = gpuaco("replan problem.json best.sol --at 3 --iterations 1 --json")
    assert result.status == 0 and "names stops by their position" in result.err
    assert [change["fixed"] for change in json.loads(result.out)["changes"]] == [1, 1]


def test_balance_prints_its_weight(gpuaco):
    result = gpuaco("check problem.json best.sol --balance distance")
    assert result.status == 0 and "balanced by distance, with weight" in result.words


def test_a_bare_number_is_no_time_of_day(gpuaco):
    Path("morning.csv").write_text(MORNING)
    Path("plan.json").write_text(json.dumps({"routes": [["a", "b", "c"]]}))
    result = gpuaco(f"replan morning.csv plan.json --at 11 {FLEET}")
    assert result.status == 2 and "write a time like 11:30" in result.err


@pytest.mark.parametrize(
    ("columns", "done", "other", "relation"),
    [("type,shipment", "pickup,s", "delivery,s", "delivery"), ("type,one of", ",g", ",g", "alternative")],
)
def test_deleting_half_an_order_is_not_passed_over(gpuaco, columns, done, other, relation):
    rows = [f"id,x,y,demand,from,to,{columns}", "depot,0,0,0,08:00,18:00,depot,", f"b,60,0,4,,,{other}"]
    Path("noon.csv").write_text("\n".join(rows))
    Path("morning.csv").write_text("\n".join([*rows, f"a,30,0,4,08:00,09:00,{done}"]))
    Path("plan.json").write_text(json.dumps({"routes": [["a", "b"] if relation == "delivery" else ["a"]]}))
    result = gpuaco(f"replan noon.csv plan.json --at 08:35 --old morning.csv {FLEET}")
    assert result.status == (2 if relation == "delivery" else 0)
    assert f"still has its {relation} 'b'" in " ".join(result.err.split())
    not_yet = gpuaco(f"replan noon.csv plan.json --at 07:00 --old morning.csv {FLEET}")
    assert not_yet.status == 0 and "still has" not in not_yet.err
