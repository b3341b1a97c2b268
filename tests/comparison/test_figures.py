from dataclasses import replace

import pytest

from gpuaco.comparison import series, table
from tests.comparison.samples import CUSTOMERS, comparison, run


def test_a_rows_statistics():
    [row] = comparison([[run(40, 0, seconds=1), run(30, 1, seconds=2), run(40, 2, seconds=6)]], "aco").rows
    assert (row.best, row.worst, row.vehicles, row.distance, row.seconds) == (30, 40, 2, 30, 3)
    assert (row.mean, row.deviation, row.mean_vehicles) == pytest.approx((110 / 3, (100 / 3) ** 0.5, 8 / 3))
    assert table.cells(row) == ["aco", "3", "30.00", "36.67", "5.77", "40.00", "2", "30.00", "3.00"]


def test_one_run_has_no_deviation():
    assert comparison([[30]], "aco").rows[0].deviation is None


def test_a_run_that_leaves_customers_out_does_not_win_by_being_cheap():
    found = comparison([[20, 40], [10, 20]])
    assert [table.cells(row)[:4] for row in found.rows] == [
        ["aco", "1 of 2", "40.00", "40.00"],
        ["its", "0 of 2", "-", "-"],
    ]
    assert table.notes(found) == ["not counted: 3 runs that served fewer customers than the best did"]
    assert table.caption(found.rows[1]) == "cost 20.00, 1 vehicle, 1 unserved, seed 1"


def test_runs_are_still_compared_if_none_serves_everyone():
    found = comparison([[20, 20], [10, 20]])
    assert [(row.mean, len(row.counted)) for row in found.rows] == [(20, 2), (20, 1)]
    assert "every run left out at least 1 customer" in table.notes(found)


def test_leaving_out_an_optional_customer_is_paid_for_and_counts():
    customers = [*CUSTOMERS[:2], CUSTOMERS[2] | {"prize": 4}]
    [row] = comparison([[20, 30]], "aco", customers=customers).rows
    assert (row.best, row.mean) == (24, 27)


def test_with_vehicles_first_the_best_run_has_the_fewest():
    few, many = run(30, 0, objective="vehicles"), run(40, 1, objective="vehicles")
    [row] = comparison([[few, replace(many, cost=25)]], "aco").rows
    assert (row.best, row.vehicles, row.worst) == (30, 2, 25)


def test_a_curve_averages_the_runs_from_when_all_have_a_full_plan():
    short = run(40, 0, [(1, 60), (4, 40)], iterations=5, seconds=0.5)
    long = run(30, 1, [(1, 10, 2), (2, 50), (8, 30)])
    [row] = comparison([[short, long]], "aco").rows
    assert [values.tolist() for values in series.curve(row, "iteration")] == [
        [2, 4, 5, 8, 10],
        [55, 45, 45, 35, 35],
        [50, 40, 40, 30, 30],
        [60, 50, 50, 40, 40],
    ]
    assert series.curve(row, "seconds").x.tolist() == [0.2, 0.4, 0.5, 0.8, 1]


def test_a_study_is_against_the_parameter_with_most_values():
    found = comparison([[30]] * 7, params={"alpha": [1, 2], "beta": [5, 3, 4]})
    study = series.study(found)
    assert (study.parameter, study.values) == ("beta", ["5", "3", "4"])
    assert {label: [(at, row.params["beta"]) for at, row in line] for label, line in study.lines.items()} == {
        "aco alpha=1": [(0, 5), (1, 3), (2, 4)],
        "aco alpha=2": [(0, 5), (1, 3), (2, 4)],
    }
    assert series.study(comparison([[30], [30]], params={"beta": 3})) is None


def test_of_too_many_rows_the_best_are_drawn():
    found = comparison([[40], [20], *[[30]] * 12], "aco", {"beta": range(14)})
    assert [row.params["beta"] for row, _ in series.drawn(found)] == list(range(2, 14))
    assert "12 best of 14" in series.selection_note(found)


def test_the_same_routes_in_another_order_are_drawn_alike():
    plan = run(40)
    turned = replace(plan, routes=plan.routes[-1:] + plan.routes[:-1])
    assert series.routes_by_bearing(turned).routes == series.routes_by_bearing(plan).routes
