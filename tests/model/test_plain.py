"""The short cut for plain customers agrees with the long way, on good input and on bad."""

import math
import random

import pytest

import gpuaco
from gpuaco.model import normalise
from gpuaco.model.plain import plain_customers

ODD = [None, True, -1, 0, 7, 2.5, -0.0, 1e60, 10**70, math.nan, math.inf, "", "1", "a", "08:00", "\ud800", {}]
ODD += [[], [3], [1, 2], [2, 1], (0, 0), [0, None], [-1, 2], [True, 2], [1, 2, 3], {1, 2}, b"ab"]


def outcome(depot, customers):
    try:
        problem = gpuaco.Problem([{"id": "d", "x": 0, "y": 0, "window": depot}], [{"id": "v"}], customers)
    except gpuaco.InputError as error:
        return str(error)
    return repr(problem.customers)


@pytest.mark.parametrize("depot", [None, ["2031-01-01T08:00", None]])
def test_the_short_cut_changes_nothing(depot, monkeypatch):
    chance, cases = random.Random(0), []
    for key in ("id", "x", "y", "demand", "service", "window", "prize", "lat", "demands"):
        for value in ODD:
            customers = [{"id": k, "x": chance.random(), "y": k, "window": [k, 9]} for k in range(3)]
            cases.append([*customers[:2], customers[2] | {key: value}])
    assert 20 < sum(plain_customers(case) is not None for case in cases) < len(cases) / 2
    quick = [outcome(depot, case) for case in cases]
    monkeypatch.setattr(normalise, "plain_customers", lambda _: None)
    assert quick == [outcome(depot, case) for case in cases]
