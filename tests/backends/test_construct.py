import numpy as np
import pytest

import gpuaco
from gpuaco.backends import trails as trails_module
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import run
from gpuaco.backends.trails import Trails
from gpuaco.bench.numpy_ants import NumpyAnts
from gpuaco.model.assemble import assemble
from gpuaco.model.generate import generate
from gpuaco.packed.pack import pack

DEVICE = CpuDevice()


def colony_on(problem, ants, **options):
    packed = pack(problem)
    on_device, places = DeviceProblem(DEVICE, packed), packed.arrays["customers"]["place"]
    lengths = packed.roads.legs(places[:, None], np.append(places, [0, 0]))[0]
    trails = Trails(on_device, None, -2 * np.log(np.maximum(lengths, 1)), exponent=1, scan=0, **options)
    return packed, trails, Ants(on_device, ants, [0])


@pytest.mark.parametrize("customers", [1, 31, 33, 100])
def test_cutting_a_plan_into_launches_changes_no_choice(customers, monkeypatch):
    problem, plans = generate(customers, seed=1), []
    for choices in (8192, 2):
        monkeypatch.setattr(trails_module, "_CHOICES_PER_LAUNCH", choices)
        packed, trails, ants = colony_on(problem, 5, scatter=0.5, draws_type=True)
        assert run(trails.construct(ants, greed=0.3), DEVICE)
        routes = [
            [(vehicle_type, stops.tolist()) for vehicle_type, stops in ants.routes(k)] for k in range(5)
        ]
        plans.append((routes, ants.scores(), ants.state["step"].tolist()))
    assert plans[0] == plans[1]
    assert assemble(problem, routes[0]).cost == pytest.approx(ants.scores()[0].cost / packed.cost_scale)


def test_ants_build_plans_as_long_as_the_numpy_ant_systems():
    document = generate(30, seed=2).to_dict()
    document["vehicle_types"] = [{"id": "van", "capacity": document["vehicle_types"][0]["capacity"]}]
    problem = gpuaco.Problem.from_dict(document)
    packed, trails, ants = colony_on(problem, 2000)
    run(trails.construct(ants), DEVICE)
    ours, theirs = ants.state["best"]["cost"] / packed.cost_scale, NumpyAnts(problem).construct(2000)[1]
    assert abs(ours.mean() - theirs.mean()) < 4 * theirs.std() * (2 / 2000) ** 0.5


def test_a_scattered_start_is_uniform():
    _, trails, ants = colony_on(generate(4, seed=3), 2000, scatter=1.0)
    run(trails.construct(ants, greed=1.0), DEVICE)
    counts = np.bincount([ants.routes(k).stops[0] for k in range(2000)])
    assert counts == pytest.approx([500] * 4, abs=70)


def test_a_start_that_is_not_scattered_is_the_nearest_customer():
    packed, trails, ants = colony_on(generate(4, seed=3), 2000, scatter=0.4)
    run(trails.construct(ants), DEVICE)
    expected = np.full(4, 200)
    expected[packed.arrays["distances"][1:5, 0].argmin()] += 1200
    assert np.bincount([ants.routes(k).stops[0] for k in range(2000)]) == pytest.approx(expected, abs=70)
