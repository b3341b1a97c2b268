import numpy as np
import pytest

import gpuaco
from gpuaco.comparison.entries import expand

PROBLEM = gpuaco.generate(12, seed=1)
BRIEFLY = {"iterations": 2, "threads": 1, "backend": "cpu"}


def labels(algorithms, params):
    return [entry.label for entry in expand(algorithms, params)]


def test_each_run_is_the_solve_of_its_algorithm_parameters_and_seed():
    found = gpuaco.compare(PROBLEM, ["aco", "its"], seeds=[3, 5], params={"ants": [1, 4]}, **BRIEFLY)
    assert [row.label for row in found.rows] == ["aco ants=1", "aco ants=4", "its"]
    for row, params in zip(found.rows, [{"ants": 1}, {"ants": 4}, {}], strict=True):
        alone = [
            gpuaco.solve(PROBLEM, algorithm=row.algorithm, params=params, seed=s, **BRIEFLY) for s in (3, 5)
        ]
        assert [plan.routes for plan in row.plans] == [plan.routes for plan in alone]
    assert found.rows[0].deviation > 0


def test_runs_go_seed_by_seed_and_report_their_progress():
    steps = []
    gpuaco.compare(PROBLEM, "aco, its", seeds=2, on_progress=steps.append, **BRIEFLY)
    ends = [(step.number, step.total, step.label, step.seed) for step in steps if step.finished]
    assert ends == [(1, 4, "aco", 0), (2, 4, "its", 0), (3, 4, "aco", 1), (4, 4, "its", 1)]
    assert {step.number for step in steps if not step.finished} == {1, 2, 3, 4}


def interrupt_run(number):
    def press(step):
        if step.number == number:
            raise KeyboardInterrupt

    return press


@pytest.mark.parametrize(("number", "kept"), [(2, {"aco": 1}), (4, {"aco": 2, "its": 1})])
def test_ctrl_c_keeps_the_finished_runs_and_drops_the_one_cut_short(number, kept):
    found = gpuaco.compare(PROBLEM, "aco,its", on_progress=interrupt_run(number), **BRIEFLY)
    assert found.interrupted
    assert {row.label: len(row.plans) for row in found.rows} == kept


def test_ctrl_c_before_any_run_has_finished_is_raised():
    with pytest.raises(KeyboardInterrupt):
        gpuaco.compare(PROBLEM, "aco", on_progress=interrupt_run(1), **BRIEFLY)


def test_several_parameters_give_every_combination():
    assert labels("haco", {"beta": np.array([1, 2.5]), "punctual": ["true", False], "ants": 5}) == [
        "haco beta=1 punctual=true",
        "haco beta=1 punctual=false",
        "haco beta=2.5 punctual=true",
        "haco beta=2.5 punctual=false",
    ]


def test_a_key_for_one_algorithm_overrides_the_key_for_all():
    entries = expand("aco,acs-bso,its", {"acs-bso.beta": 3, "beta": [1, 2]})
    assert [(e.algorithm, e.params.get("beta")) for e in entries] == [
        ("aco", 1),
        ("aco", 2),
        ("acs-bso", 3),
        ("its", None),
    ]


def test_one_value_written_twice_is_one_row():
    assert labels("aco", {"beta": ["2", "2.0", 2]}) == ["aco"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithms": []}, "at least one algorithm"),
        ({"algorithms": None}, "list of names"),
        ({"algorithms": "aco,ant"}, "no algorithm 'ant'"),
        ({"algorithms": "aco,aco"}, "aco is listed twice"),
        ({"params": {"speed": 1}}, "no parameter 'speed': aco has ants, .*; its has least_tenure"),
        ({"params": {"its.beta": 1}}, "no parameter 'its.beta': its has"),
        ({"params": {"haco.beta": 1}}, "for haco, which is not among aco, its"),
        ({"params": {"beta": []}}, "no values"),
        ({"params": {"beta": [1, -1]}}, "aco's beta must be at least 0"),
        ({"params": {"least_tenure": [10, 60]}}, "above its most_tenure"),
        ({"params": {"beta": range(40), "alpha": range(40)}}, "1,601 combinations"),
        ({"params": [1]}, "must be a dict"),
        ({"seeds": 0}, "number of seeds must be at least 1"),
        ({"seeds": range(10**12)}, "number of seeds must be at most"),
        ({"seeds": [1, 1]}, "seed is listed twice"),
        ({"seeds": [-1]}, "seed must be at least 0"),
        ({"time_limit": -1}, "time limit"),
        ({"on_progress": 1}, "must be a function"),
        ({"problem": "C101.txt"}, "gpuaco.read"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(arguments, message, monkeypatch):
    monkeypatch.setattr("gpuaco.algorithms.solve", None)
    with pytest.raises(gpuaco.InputError, match=message):
        gpuaco.compare(**{"problem": PROBLEM, "algorithms": "aco,its"} | arguments)


def test_a_problem_that_one_algorithm_refuses_is_refused_before_any_run(monkeypatch):
    monkeypatch.setattr("gpuaco.algorithms.solve", None)
    optional = gpuaco.Problem(
        [{"id": "d", "x": 0, "y": 0}], [{"id": "v"}], [{"id": 1, "x": 1, "y": 1, "prize": 5}]
    )
    with pytest.raises(gpuaco.InputError, match="aco cannot handle optional customers"):
        gpuaco.compare(optional, "colony,aco")
