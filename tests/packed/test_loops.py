"""The packer's compiled loops against plain NumPy."""

from unittest import mock

import numpy as np
import pytest

import gpuaco
from gpuaco.model.geometry import legs
from gpuaco.packed import roads
from gpuaco.packed.pack import pack
from tests.strategies import tiny_problem


@pytest.mark.parametrize("features", [set(), {"rounding"}, {"geographic"}, {"matrix"}])
@pytest.mark.parametrize("customers", [5, 300])
def test_tabulated_legs_are_those_that_evaluate_drives(customers, features):
    problem = gpuaco.Problem.from_dict(tiny_problem(1, customers, features))
    packed = pack(problem)
    places = np.append(0, 1 + packed.members)
    durations = packed.arrays["durations"]
    wanted = legs(problem, places[:, None], places)[1]
    np.testing.assert_allclose(durations[:-1, :-1] / packed.clock[1], wanted, rtol=1e-9)
    assert not durations[:, -1].any()
    assert (packed.arrays["durations_in"] == durations.T).all()


@pytest.mark.parametrize("most_tabulated", [0, roads.MOST_TABULATED])
def test_neighbour_lists_rank_by_driving_waiting_and_lateness(most_tabulated):
    with mock.patch.object(roads, "MOST_TABULATED", most_tabulated):
        packed = pack(gpuaco.generate(90))
    customers = packed.arrays["customers"]
    drives = packed.roads.legs(customers["place"][:, None], customers["place"])[1]
    busy = drives + customers["service"][:, None]
    waits = customers["open"] - busy - customers["close"][:, None]
    warps = customers["open"][:, None] + busy - customers["close"]
    onward = drives + 0.1 * waits.clip(0) + 3.0 * warps.clip(0) + np.diag([np.inf] * 90)
    scores = np.stack([onward.T, onward], axis=2).reshape(90, -1)
    chosen = np.take_along_axis(scores, packed.arrays["neighbours"], axis=1)
    np.testing.assert_allclose(chosen, np.sort(scores)[:, :64], rtol=1e-4)
