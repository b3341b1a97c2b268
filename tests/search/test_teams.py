"""Many ants on one plan."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gpuaco
from gpuaco.backends import cpu
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.packed.layout import MOST_WEIGHT, RELAXED, STRICT
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search import schedule, teams
from gpuaco.search.descent import Descent
from tests.batch.samples import essence
from tests.strategies import tiny_problems


def annealed(packed, threads=1, launches=(12,), size=5, mode=RELAXED, seed=0):
    device = CpuDevice(threads)
    team = Ants(DeviceProblem(device, packed), 1, [seed], size)
    team.give_all([Routes.of([])])
    team.state["mode"], team.state["temperature"], team.orders["cooling"] = mode, packed.typical_cost, 0.95
    team.jobs["team"]["effort"] = 60
    try:
        for rounds in launches:
            team.orders["steps"] = rounds
            device.launch(team.launch("cooperate"))
    finally:
        device.close()
    return team


def outcome(team):
    score, routes = team.best()
    return score, [(kind, stops.tolist()) for kind, stops in routes], team.state["step"].tolist()


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(tiny_problems(30).filter(lambda problem: problem["customers"]), st.sampled_from([RELAXED, STRICT]))
def test_neither_threads_nor_launches_change_the_plan_and_its_score_is_its_price(problem, mode):
    packed = pack(gpuaco.Problem.from_dict(problem))
    team = annealed(packed, mode=mode)
    assert outcome(annealed(packed, threads=2, launches=(5, 0, 7), mode=mode)) == outcome(team)
    score, routes = team.best()
    assert len(set(routes.stops.tolist())) == len(routes.stops)
    counts = packed.arrays["vehicle_types"]["count"]
    assert (np.bincount(routes.vehicle_types, minlength=len(counts)) <= counts).all()
    assert Descent(packed).take(routes).score == score


def test_in_as_many_rounds_a_larger_team_gets_further():
    packed = pack(gpuaco.generate(300))
    costs = [annealed(packed, launches=(10,), size=size, mode=STRICT).best().score for size in (2, 8, 64)]
    assert costs[0] > costs[1] > costs[2]


def test_a_dense_team_leaves_no_loop_and_loses_nobody():
    packed = pack(gpuaco.generate(25))
    for seed in range(5):
        team = annealed(packed, launches=(200,), size=200, mode=STRICT, seed=seed)
        score, routes = team.best()
        assert sorted(routes.stops.tolist()) == list(range(25))
        assert Descent(packed).take(routes).score == score
        assert team.jobs["team"]["merged"][0] > 100


def test_ctrl_c_while_a_copy_waits_releases_the_others(monkeypatch):
    """One thread never arrives at the barrier, so the other would wait for ever."""
    apart, seen = cpu._apart, []

    def interrupted(jobs):
        seen.append(jobs)
        if len(seen) == 2:
            raise KeyboardInterrupt
        return apart(jobs)

    monkeypatch.setattr(cpu, "_apart", interrupted)
    with pytest.raises(KeyboardInterrupt):
        annealed(pack(gpuaco.generate(20)), threads=2)


def test_a_team_that_no_price_brings_back_returns_to_its_best():
    pair = Ants(DeviceProblem(CpuDevice(), pack(gpuaco.generate(5))), 2, [0], 2)
    pair.state["mode"], pair.state["restart"], pair.state["time_weight"] = RELAXED, False, (10, MOST_WEIGHT)
    teams.recall_strays(pair)
    assert (pair.state["mode"].tolist(), pair.state["restart"].tolist()) == ([RELAXED, STRICT], [0, 1])


@pytest.mark.parametrize("workers", [1, 2, 3, 7, 8, 32, 100, 1024, 4096])
@pytest.mark.parametrize("customers", [150, 1000, 1900])
def test_parts_leave_few_workers_idle(workers, customers):
    packed = pack(gpuaco.generate(customers))
    routes = Routes.of((0, stops) for stops in np.array_split(np.arange(customers), customers // 10))
    parts = schedule.part_count(packed, routes, workers)
    assert parts % workers == 0 if parts >= workers else workers % parts <= workers / 10


def test_a_solve_by_teams_is_the_same_on_any_number_of_threads():
    problem = gpuaco.generate(150)
    one, three = (gpuaco.solve(problem, iterations=12, params={"ants": 6}, threads=n) for n in (1, 3))
    assert (essence(one), one.run.steps) == (essence(three), three.run.steps)
