"""The day at the moment of replanning: the problem, and where each route of the plan stands."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise

from gpuaco.model.amendments import KEY, amended
from gpuaco.model.calls import Call
from gpuaco.model.doubts import doubts_to
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from gpuaco.model.values import show
from gpuaco.replanning.cancelled import check_whole_orders, restored
from gpuaco.replanning.cargo import Cargo, cargo_of
from gpuaco.replanning.driven import Driven
from gpuaco.replanning.progress import Progress, progress_of


@dataclass(frozen=True)
class Day:
    """`problem` is `today`, with the cancelled stops that are done or being driven to.

    `progress` and `cargo` are by the number of the route in the old plan.
    """

    today: Problem
    problem: Problem
    at: float
    driven: list[Driven]
    progress: dict[int, Progress]
    cargo: dict[int, Cargo]

    @property
    def departed(self) -> dict[int, Progress]:
        return {number: route for number, route in self.progress.items() if route.stage != "not left"}


def day_so_far(
    today: Problem, old: Problem | None, driven: list[Driven], at: float, whole: Collection[int] = ()
) -> Day:
    """The routes numbered in `whole` are fixed to their ends, with any cancelled stops."""
    stops = [name for route in driven for name in route.stops]
    if repeated := [name for name, times in Counter(stops).items() if times > 1]:
        raise InputError(
            f"the plan serves customer {show(repeated[0])} twice, so it cannot be the one being driven"
        )
    known = _with_cancelled(today, old, driven, stops, [])
    known = amended(known, [{KEY: {"releases": _releases(known, route)}} for route in driven])
    progress = {}
    for route in driven:
        try:
            if found := progress_of(today, known, route, math.inf if route.number in whole else at):
                progress[route.number] = found
        except InputError as error:
            raise InputError(f"route {route.number + 1}: {error}") from None
    under_way = {number: route for number, route in progress.items() if route.stage == "under way"}
    past = [name for route in progress.values() for name in route.past.stops]
    if old is not None:
        check_whole_orders(today, old, past)
    problem = _with_cancelled(
        today, old, driven, past, [route.past.stops[-1] for route in under_way.values()]
    )
    progress = {number: _renumbered(route, known, problem) for number, route in progress.items()}
    cargo = {number: cargo_of(problem, today, old, progress[number]) for number in under_way}
    for number, load in cargo.items():
        progress[number] = _without_goods_left_behind(problem, progress[number], load)
    return Day(today, problem, at, driven, progress, cargo)


def _with_cancelled(
    today: Problem, old: Problem | None, driven: list[Driven], stops: list[str], driving_on: list[str]
) -> Problem:
    """Today's problem with those of these stops that the old problem or the plan's amendments describe."""
    lost = [name for name in stops if name not in today.customer_index]
    noted = {name: entry for route in driven for name, entry in route.cancelled.items()}
    if old is not None:
        with doubts_to(lambda _: None):
            in_old = [name for name in lost if name in old.customer_index]
            today = restored(today, old, in_old, driving_on, list(noted.values()))
    return amended(today, [{KEY: {"cancelled": [noted[name] for name in lost if name in noted]}}])


def _releases(known: Problem, route: Driven) -> dict[str, float]:
    """Releases that hold each trip to its planned loading, even if the order that it waited for is gone."""
    releases: dict[str, float] = {}
    starts = [(0, None), *((after, start) for after, _, start in route.reloads)]
    for (first, start), (end, _) in pairwise([*starts, (len(route.stops), None)]):
        names = [name for name in route.stops[first:end] if name in known.customer_index]
        times = [known.customers[known.customer_index[name]].release for name in names]
        times += [route.releases.get(name) for name in route.stops[first:end]]
        # Under variances a start is a mean, which lies above the release.
        times += [] if known.timing.uncertain else [start]
        if stated := [time for time in times if time is not None]:
            releases |= dict.fromkeys(names, max(stated))
    return releases


def _without_goods_left_behind(problem: Problem, route: Progress, cargo: Cargo) -> Progress:
    """With no stop planned on the present trip whose order has changed so that its goods are not aboard."""
    planned, done = route.planned, len(route.past.stops)
    end = min((after for after, _ in planned.reloads if after >= done), default=len(planned.stops))

    def stays(position: int, name: str) -> bool:
        has_goods = any(problem.customers[problem.customer_index[name]].demand)
        return not done <= position < end or not has_goods or name in cargo.deliveries

    return replace(route, planned=planned.keeping(stays).tidied())


def _renumbered(route: Progress, known: Problem, problem: Problem) -> Progress:
    """With the places of its calls, which are those of `known`, as those of `problem`."""
    depots = len(known.depots)

    def place(call: Call) -> int:
        if call.kind != "customer":
            return call.place
        return depots + problem.customer_index[known.customers[call.place - depots].id]

    return replace(route, calls=[call._replace(place=place(call)) for call in route.calls])
