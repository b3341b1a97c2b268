"""For one seed the kernels do exactly what their twins do: on a GPU if there is one, else on the emulator."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gpuaco
from benchmarks.geography import shapes
from gpuaco.algorithms import parity
from gpuaco.backends import cuda_source
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.cuda import CudaDevice
from gpuaco.backends.cuda_shape import Card
from gpuaco.backends.device import Launch
from gpuaco.packed.layout import MOST_WEIGHT, RELAXED, STRICT
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search import regroup, tuning
from gpuaco.search.coarse import coarsen
from gpuaco.search.savings import savings_routes
from tests.batch.samples import essence
from tests.emulator.errors import KernelFault
from tests.kernels import samples
from tests.strategies import rich_problem, tiny_problems

SIZES = (1, 31, 32, 33, 100)


@pytest.mark.parametrize("customers", SIZES)
def test_kernel_by_kernel(device, customers):
    parity.compare(device, pack(gpuaco.generate(customers, customers)), steps=200, seed=customers)


@pytest.mark.parametrize("name", samples.MIXES)
def test_every_variant(device, name):
    parity.compare(device, samples.packed(name), steps=120)


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.one_of(tiny_problems(6), tiny_problems(36)).filter(lambda problem: problem["customers"]),
    st.integers(0, 99),
)
def test_any_mix_of_features(device, problem, seed):
    parity.compare(device, pack(gpuaco.Problem.from_dict(problem)), steps=24, seed=seed)


@pytest.mark.parametrize("customers", [5, 36])
def test_any_mix_with_loads_and_the_working_day(device, customers):
    for seed in range(20):
        problem = gpuaco.Problem.from_dict(rich_problem(seed, customers=customers))
        parity.compare(device, pack(problem), steps=24, seed=seed)


@pytest.mark.parametrize("room", [0, 9000, 40_000], ids=["global", "partly shared", "shared"])
@pytest.mark.parametrize("name", ["no windows", "limits", "soft"])
def test_wherever_the_arrays_are(device, monkeypatch, name, room):
    monkeypatch.setattr(Card, "room", lambda self, ants: room)
    parity.compare(device, samples.packed(name, seed=2), steps=20)


@pytest.mark.parametrize("customers", SIZES)
def test_a_whole_solve(device, few_steps, customers):
    problem = gpuaco.generate(customers)
    ours, twins = (gpuaco.solve(problem, iterations=6, seed=3, backend=name) for name in ("cuda", "cpu"))
    assert (ours.run.backend, ours.status) == ("cuda", "complete")
    assert (essence(ours), ours.run.steps) == (essence(twins), twins.run.steps)


@pytest.mark.parametrize("name", ["limits", "few stops", "soft", "plane"])
def test_a_coarse_problem(device, name):
    """It has matrices even in the sparse variant."""

    def no_routes(ants):
        ants.give_all([Routes.of([])])

    packed = samples.packed(name)
    routes = savings_routes(packed, np.arange(packed.customer_count, dtype=np.int32), lambda: True)
    coarse = coarsen(packed, Routes.of([]), routes, 40, False, np.random.default_rng(0))
    ours, twins = (rebuilt(on, [coarse.packed], no_routes, 60) for on in (device, CpuDevice()))
    assert ours == twins
    assert len(ours[0]["plans"][0]) > 1


def test_a_solve_that_regroups_towns(device, few_steps, monkeypatch):
    monkeypatch.setattr(tuning, "COARSE_STEPS", 3)
    monkeypatch.setattr(tuning, "FINE_STEPS", 0.5)
    trials = mock.Mock(wraps=regroup._trial)
    monkeypatch.setattr(regroup, "_trial", trials)
    problem = shapes.problem("towns-slots", 90)
    ours, twins = (
        gpuaco.solve(problem, iterations=16, params={"ants": 2}, backend=name) for name in ("cuda", "cpu")
    )
    assert trials.call_count >= 2
    assert (essence(ours), ours.run.steps) == (essence(twins), twins.run.steps)


@pytest.mark.parametrize("algorithm", ["aco", "acs", "haco", "acs-bso"])
def test_the_papers_ants(device, algorithm):
    problem = gpuaco.generate(33)
    ours, twins = (
        gpuaco.solve(problem, algorithm=algorithm, iterations=3, backend=name) for name in ("cuda", "cpu")
    )
    assert ours.run.backend == "cuda"
    assert essence(ours) == essence(twins)


def rebuilt(device, problems, prepare, steps):
    """The records and plans after one launch of two ants on each problem."""
    groups = [Ants(DeviceProblem(device, packed), 2, [k]) for k, packed in enumerate(problems)]
    for ants in groups:
        packed = ants.packed
        ants.give_all([Routes.of((0, [customer]) for customer in range(packed.max_routes))])
        ants.orders["steps"], ants.state["temperature"] = steps, packed.typical_cost
        prepare(ants)
    device.launch(Launch("rebuild", problems[0].flags, [ants.jobs for ants in groups]))
    return [parity._state(ants) for ants in groups]


def test_one_launch_takes_problems_of_different_sizes(device):
    problems = [pack(gpuaco.generate(customers)) for customers in (3, 300, 40)]
    ours, twins = (rebuilt(on, problems, lambda ants: None, 15) for on in (device, CpuDevice()))
    assert ours == twins
    assert [state["state.step"] for state in ours] == [[15, 15]] * 3


def test_an_ant_that_no_price_brings_back_returns_to_its_best(device):
    def desperate(ants):
        ants.state["mode"], ants.state["load_weight"] = RELAXED, 2 * MOST_WEIGHT

    ours, twins = (rebuilt(on, [pack(gpuaco.generate(40))], desperate, 10) for on in (device, CpuDevice()))
    assert ours == twins
    assert ours[0]["state.mode"] == [STRICT, STRICT]


def test_one_route_of_two_thousand_stops(device):
    def one_route(ants):
        ants.give_all([Routes.of([(0, np.arange(ants.packed.customer_count))])])

    problem = samples.packed("plane", 2000, features={"rounding"})
    ours, twins = (rebuilt(on, [problem], one_route, 5) for on in (device, CpuDevice()))
    assert ours == twins
    assert max(len(stops) for _, stops in ours[0]["plans"][0]) > 1000


def test_the_check_notices_a_wrong_kernel(device, monkeypatch):
    source = cuda_source.source
    monkeypatch.setattr(
        cuda_source,
        "source",
        lambda path: (
            source(path).replace("+ deposit->add", "- deposit->add")
            if path.stem == "trails"
            else source(path)
        ),
    )
    with pytest.raises(gpuaco.BackendError, match="disagree after laying dense trails, in levels"):
        parity.check(device)


def test_a_scan_that_stops_short_of_the_last_customer(device, monkeypatch):
    monkeypatch.setattr(tuning, "FIRST_STOP_SCAN", 3)
    parity.compare(device, pack(gpuaco.generate(100)), steps=2)


def test_cards_before_sm_80_find_a_minimum_by_shuffles(emulate):
    emulate(architecture=75)
    parity.compare(CudaDevice(0), pack(gpuaco.generate(40)))


def test_later_cards_find_it_by_a_reduction_whose_sign_matters(emulate, monkeypatch):
    emulate(architecture=80)
    source, call = cuda_source.source, "__reduce_min_sync(ALL_LANES, {})"

    def broken(path):
        argument = "unsigned(value)" if path.stem == "construct" else "value"  # one kernel to compile anew
        return source(path).replace(call.format("value"), call.format(argument))

    monkeypatch.setattr(cuda_source, "source", broken)
    with pytest.raises((gpuaco.BackendError, KernelFault), match=r"disagree|out-of-bounds"):
        parity.compare(CudaDevice(0), pack(gpuaco.generate(40)))
