"""Replanning on a real OSRM server."""

import json

import pytest

import gpuaco
from tests.roads import town
from tests.roads.test_roads import entries_asked, read


def test_replanning_asks_only_for_the_legs_of_new_orders(relay):
    morning = read(town.orders(8), relay.url, capacity=8, vehicles=2)
    plan = gpuaco.solve(morning, iterations=1)
    ahead = plan.routes[0].stops[1]
    entries_asked(relay)
    rows = [row for row in town.orders(10).decode().splitlines() if not row.startswith(f"{ahead.id},")]
    today = read("\n".join(rows).encode(), relay.url, capacity=8, vehicles=2)
    new = gpuaco.replan(today, plan, at=ahead.arrival - 0.01, iterations=1)
    # Two new places beside the nine known, of which one is cancelled but being driven to.
    # The depot goes with every request, so it counts as new too.
    assert 0 < entries_asked(relay) <= 11 * 11 - 8 * 8
    assert new.status == "complete" and new.routes[0].stops[:2] == plan.routes[0].stops[:2]
    complete = read(town.orders(10), relay.url, capacity=8, vehicles=2)
    for problem in (today, complete):
        assert gpuaco.evaluate(problem, json.loads(json.dumps(new.to_dict()))).cost == pytest.approx(new.cost)
    assert entries_asked(relay) == 0
