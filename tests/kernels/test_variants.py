"""A variant has just the rules that its problem uses, and finds the plan that a broad variant does."""

import pytest

import gpuaco
from gpuaco.algorithms import parity
from gpuaco.packed.pack import pack
from tests.batch.samples import essence
from tests.strategies import rich_problem


def problem_with(*features):
    return gpuaco.Problem.from_dict(rich_problem(1, {"capacity", *features}, 40))


@pytest.mark.parametrize(
    ("features", "flags"),
    [
        ((), ()),
        (("windows",), ("windows",)),
        (("dimensions",), ("limits", "dimensions")),
        (("skills", "types"), ("limits", "skills")),
        (("priorities",), ("limits", "priorities")),
        (("max_distance", "windows"), ("limits", "max_distance", "windows")),
        (("max_stops",), ("limits", "dimensions", "max_stops")),
        (("duration_cost",), ("windows", "duration")),
        (("preferred", "windows", "max_duration"), ("walk",)),
        (("variances",), ("walk", "variable_times")),
        (("profile",), ("walk", "variable_times", "traffic")),
        (("vehicle_type", "types"), ("limits", "skills")),
        (("pickup", "windows", "dimensions"), ("rich",)),
        (("shipments",), ("rich", "shipments")),
        (("reloads", "release"), ("rich", "reloads", "releases")),
        (("several_windows",), ("rich", "several_windows")),
        (("breaks",), ("rich", "breaks", "timetable")),
        (("speed_factor", "duration_cost"), ("rich", "profiles", "timetable")),
    ],
)
def test_the_flags_are_the_rules_in_use(monkeypatch, features, flags):
    monkeypatch.delenv("GPUACO_BROAD_VARIANTS")
    assert pack(problem_with(*features)).flags == flags


def test_a_narrow_variant_finds_the_broad_ones_plan_on_both_back_ends(monkeypatch, device):
    problem = problem_with("preferred", "priorities")
    broad = gpuaco.solve(problem, iterations=5, backend="cpu", params={"descent": False})
    monkeypatch.delenv("GPUACO_BROAD_VARIANTS")
    assert essence(gpuaco.solve(problem, iterations=5, backend="cpu", params={"descent": False})) == essence(
        broad
    )
    parity.compare(device, pack(problem))
