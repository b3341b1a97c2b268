"""On random days with any mix of rules: the past never changes, and the result is valid."""

import json
import random
import warnings
from dataclasses import replace
from itertools import pairwise

import pytest

from gpuaco import Plan, Problem, algorithms, evaluate, generate, replan
from gpuaco.model.adjust import only
from gpuaco.model.calls import calls
from tests.oracle import plan_rank
from tests.strategies import rich_mix, rich_problem

SEARCH = {"iterations": 1, "threads": 1}


def with_only(problem, kept):
    return replace(problem, **only(problem, sorted(kept)))


def without(problem, chance, count):
    everyone = range(len(problem.customers))
    count = min(count, len(everyone))
    return with_only(problem, set(everyone) - set(chance.sample(everyone, count)))


def visits(plan, route):
    """(call, the id of its place, when the vehicle set off for it)"""
    ids = [place.id for place in (*plan.problem.depots, *plan.problem.customers)]
    made = calls(plan.problem, route)
    return [(call, ids[call.place], before.leave) for before, call in pairwise(made)]


def assert_follows(old, new, at):
    """The new plan has the old one's past, and nothing else before `at`."""
    blur = 1e-6 * max([1e-3, *(route.duration for route in old.routes)]) + 1e-14 * at
    successors = {change.old_route: change.route for change in new.changes}
    aboard, fixed, departed = {}, set(), set()
    for number, route in enumerate(old.routes):
        set_off = [visit for visit in visits(old, route) if visit[2] < at - blur]
        while set_off and set_off[-1][0].kind != "customer":
            set_off.pop()
        if route.departure >= at - blur or (not set_off and successors[number] is None):
            continue
        after = new.routes[successors[number]]
        departed.add(successors[number])
        assert not set_off or (after.vehicle_type, after.departure) == (route.vehicle_type, route.departure)
        for (call, name, _), (again, same, _) in zip(
            set_off, visits(new, after)[: len(set_off)], strict=True
        ):
            assert name == same and [rest[0] for rest in call.breaks] == [rest[0] for rest in again.breaks]
            assert call[3:6] == pytest.approx(again[3:6], abs=blur, rel=0)
            fixed.add(name)
        loaded = route.departure
        for call, name, _ in visits(old, route):
            if call.kind != "customer":
                loaded = call.start
            elif loaded < at - blur and any(old.problem.customers[old.problem.customer_index[name]].demand):
                aboard[name] = successors[number]
    for number, route in enumerate(new.routes):
        assert number in departed or route.departure >= at - blur
        loaded = route.departure
        for call, name, _ in visits(new, route):
            if call.kind != "customer":
                loaded = call.start
            elif name not in fixed:
                assert call.start >= at - blur and aboard.get(name, number) == number
                has_goods = any(new.problem.customers[new.problem.customer_index[name]].demand)
                assert not has_goods or name in aboard or loaded >= at - blur


def a_moment(plan, chance):
    route = chance.choice(plan.routes)
    return route.departure + route.duration * chance.uniform(-0.1, 1.2)


def check_a_day(seed, customers):
    """Plans the morning, and replans twice as orders come and go. Returns how many routes changed."""
    chance = random.Random(seed)
    features = rich_mix(seed) - {"huge_roads"} | set(
        chance.sample(["reloads", "counts", "service", "breaks"], 2)
    )
    everything = Problem.from_dict(rich_problem(seed, features, customers))
    firsts = [replace(v, first_stops=()) for v in everything.vehicle_types]
    problem = without(everything, chance, customers // 4)
    plan, at, changed = algorithms.solve(problem, **SEARCH), None, 0
    if not plan.routes:
        return 0
    same = replan(problem, plan, at=a_moment(plan, chance), **SEARCH)
    assert_follows(plan, same, same.at)
    assert (
        same.routes == plan.routes
        or plan_rank(same) < plan_rank(plan)
        or same.cost == pytest.approx(plan.cost)
    )
    everything = replace(everything, vehicle_types=firsts)
    for _ in range(2):
        at = max(a_moment(plan, chance), at or 0) if plan.routes else at
        today = without(everything, chance, chance.randint(0, customers // 4))
        stored = json.loads(json.dumps(plan.to_dict(), allow_nan=False))
        new = replan(today, stored, at=at, old=problem, **SEARCH)
        assert_follows(plan, new, at)
        checked = evaluate(today, json.loads(json.dumps(new.to_dict(), allow_nan=False)))
        assert {violation.kind for violation in checked.violations} <= {"missing"}
        assert checked.routes == new.routes and checked.cost == pytest.approx(new.cost)
        assert Plan.from_dict(new.to_dict(), today).unserved == new.unserved
        changed += sum(change.changed for change in new.changes)
        cancelled = problem.customer_index.keys() - today.customer_index.keys()
        problem, plan = today, new
        everything = with_only(
            everything, [k for name, k in everything.customer_index.items() if name not in cancelled]
        )
    return changed


def check_days(seeds, customers):
    changed = 0
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*(keeps to its old route|so that order is served again)")
        for seed in seeds:
            try:
                changed += check_a_day(seed, customers)
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
    assert changed > len(seeds) / 4


def test_with_exhaustive_search(exhaustive):
    check_days(range(50), 4)


def test_under_variances_every_vehicle_carries_on_and_new_orders_are_served():
    today = replace(generate(100, seed=0), timing={"travel_variance": 1})
    plan = algorithms.solve(replace(today, customers=today.customers[:95]), **SEARCH)
    today = replace(
        today,
        customers=[c if k < 95 else replace(c, window=(0, None)) for k, c in enumerate(today.customers)],
    )
    new = replan(today, plan, at=222.6, **SEARCH)
    assert_follows(plan, new, 222.6)
    assert new.status == "complete"


def test_with_the_search():
    check_days(range(8), 12)
