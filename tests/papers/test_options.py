"""The parameters that choose between readings of a paper."""

import itertools

import pytest

import gpuaco
from gpuaco.search.papers.layout import SWAP, SWAP_IN_ROUTE
from gpuaco.search.papers.workspace import Workspace

PROBLEM = gpuaco.generate(9, seed=2)


def solve(algorithm, iterations=1, **params):
    return gpuaco.solve(PROBLEM, algorithm=algorithm, iterations=iterations, params=params, backend="cpu")


def can_be_shortened_by_moving_one_customer(plan):
    tours = [[stop.id for stop in route.stops] for route in plan.routes]
    for customer, target in itertools.product(itertools.chain(*tours), range(len(tours))):
        for position in range(len(tours[target]) + 1):
            moved = [[stop for stop in tour if stop != customer] for tour in tours]
            moved[target].insert(position, customer)
            priced = gpuaco.evaluate(PROBLEM, [tour for tour in moved if tour])
            if priced.feasible and priced.cost < plan.cost - 1e-6:
                return True
    return False


def test_acs_ends_on_a_local_optimum_only_with_its_descent():
    assert can_be_shortened_by_moving_one_customer(solve("acs"))
    assert not can_be_shortened_by_moving_one_customer(solve("acs", descent=True))


@pytest.fixture
def brainstormed(monkeypatch):
    """The solution's value after each step's brainstorming."""
    values, brainstorm = [], Workspace.brainstorm
    monkeypatch.setattr(
        Workspace, "brainstorm", lambda w, *rest: brainstorm(w, *rest) or values.append(w.value)
    )
    return values


def test_acs_bso_takes_steps_until_one_gains_nothing(brainstormed):
    gpuaco.solve(gpuaco.generate(40, seed=2), algorithm="acs-bso", iterations=1, params={"rounds": 1})
    *gaining, last = brainstormed
    assert len(gaining) > 1
    assert gaining == sorted(set(gaining), reverse=True)
    assert last == gaining[-1]


def test_acs_bso_takes_a_given_number_of_steps(brainstormed):
    solve("acs-bso", iterations=2, steps=9)
    assert len(brainstormed) == 18


@pytest.mark.parametrize(("between", "swap"), [(True, SWAP), (False, SWAP_IN_ROUTE)])
def test_its_uses_one_kind_of_swap(between, swap, monkeypatch):
    tried, explore = set(), Workspace.explore
    monkeypatch.setattr(
        Workspace, "explore", lambda w, kind, *rest: tried.add(kind) or explore(w, kind, *rest)
    )
    solve("its", swap_between_routes=between)
    assert tried & {SWAP, SWAP_IN_ROUTE} == {swap}
