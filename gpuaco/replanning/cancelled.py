"""Puts stops that today's problem has lost back into it, with their roads."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from gpuaco.model import document
from gpuaco.model.amendments import enter_legs, leg_values, place_names, with_customers
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.matrices import Matrix
from gpuaco.model.problem import Problem
from gpuaco.roads.server import Server


def restored(
    problem: Problem, old: Problem, names: Sequence[str], driving_on: Collection[str], noted: Sequence[Any]
) -> Problem:
    """Today's problem with these customers of the old one, as plain stops.

    Vehicles may go anywhere from those in `driving_on`, also to new customers, which the old matrices lack.
    Today's road server is asked for those legs. With none, they go by way of a place that both problems have.
    `noted` are the plan's own amendments for cancelled stops.
    """
    if not names:
        return problem
    customers = [old.customers[old.customer_index[name]] for name in names]
    plain: list[Any] = [replace(c, group=None, vehicle_type=None, prize=None) for c in customers]
    if old.clock.origin != problem.clock.origin:
        plain = [document.write_customer(customer, old.clock) for customer in plain]
    known = len(problem.depots) + len(problem.customers)
    old_places = {name: place for place, name in enumerate(place_names(old))}
    in_old = np.array(
        [old_places.get(n, -1) for n in [*place_names(problem), *(("customer", n) for n in names)]]
    )
    shared, new = np.flatnonzero(in_old >= 0), np.flatnonzero(in_old < 0)
    added = np.arange(known, len(in_old))
    onward = [known + k for k, name in enumerate(names) if name in driving_on]

    @cache
    def asked(server: Server) -> dict[str, Matrix]:
        """From each of `onward` to today's places. Answers that are kept on disk are not asked for again."""
        assert problem.points is not None
        more = np.array([(customers[k - known].lon, customers[k - known].lat) for k in onward], dtype=float)
        points = np.vstack([problem.points, more])
        labels = [*place_names(problem), *(("customer", names[k - known]) for k in onward)]
        seconds, metres, _ = replace(server, refresh=False).table(
            points, lambda k: "{} {!r}".format(*labels[k])
        )
        return {"distances": metres[known:] / 1000, "durations": seconds[known:] / 60}

    def fill(profile: str | None, key: str, matrix: Matrix) -> None:
        roads = old.with_profile(profile if profile in old.travel.profiles else None)
        for rows, columns in ((added, shared), (shared, added)):
            matrix[np.ix_(rows, columns)] = leg_values(roads, in_old[rows, None], in_old[columns])[key]
        if onward and len(new):
            fill_onward(profile, key, matrix)
        enter_legs(problem, names, noted, key, matrix)

    def fill_onward(profile: str | None, key: str, matrix: Matrix) -> None:
        server = problem.with_profile(profile).travel._streets
        if isinstance(server, Server) and server.in_km and old.geographic and key != "costs":
            matrix[np.ix_(np.array(onward), new)] = asked(server)[key][:, new]
        else:
            for place in onward:
                matrix[place, new] = (matrix[place, :known, None] + matrix[:known, new]).min(axis=0)

    try:
        return with_customers(problem, plain, fill)
    except (AttributeError, KeyError, TypeError, InputError) as error:
        raise InputError(f"a cancelled stop of the old problem does not fit today's: {error}") from None


def check_whole_orders(problem: Problem, old: Problem, done: Sequence[str]) -> None:
    """Without its pickup a delivery reads as goods from the depot, and an alternative as a new order."""
    for name in done:
        if name in problem.customer_index or (index := old.customer_index.get(name)) is None:
            continue
        shipment, group = old.shipment_of.get(index), old.customers[index].group
        gone = f"{name!r} stays in the plan but is gone from today's problem, which still has its"
        advice = f"put {name!r} back, or delete the whole order"
        if shipment and shipment.pickup == name and shipment.delivery in problem.customer_index:
            raise InputError(f"{gone} delivery {shipment.delivery!r}; {advice}")
        others = [old.customers[k].id for k in old.groups.get(group or "", ())]
        if kept := [other for other in others if other in problem.customer_index]:
            doubt(f"{gone} alternative {kept[0]!r}, so that order is served again; if it is done, {advice}")
