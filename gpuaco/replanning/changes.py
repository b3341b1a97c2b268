"""What a new plan changes for each driver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from gpuaco.model.plan import Route
from gpuaco.model.values import figure
from gpuaco.replanning.day import Day
from gpuaco.replanning.driven import Driven


@dataclass(frozen=True, slots=True)
class Change:
    """One driver's route, beside what it was. Routes count from 0, and from 1 in `str()`.

    `route` is None if the vehicle now stays at home, and `old_route` is None if it was to. `fixed` counts the
    stops that are done or being driven to. `added` and `removed` are customers' ids, and `message` says it
    all.
    """

    route: int | None
    old_route: int | None
    vehicle_type: str
    fixed: int
    added: tuple[str, ...]
    removed: tuple[str, ...]
    changed: bool
    message: str

    @property
    def label(self) -> str:
        if self.route is None:
            return f"old route {(self.old_route or 0) + 1}"
        was = "" if self.old_route in (None, self.route) else f" (was {(self.old_route or 0) + 1})"
        return f"route {self.route + 1}{was}"

    def __str__(self) -> str:
        return f"{self.label}, {self.vehicle_type}: {self.message}"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"added": list(self.added), "removed": list(self.removed)}


def in_old_order(
    day: Day, numbers: Sequence[int | None], routes: Sequence[Route]
) -> list[tuple[int | None, Route]]:
    """Each route with its number in the old plan, in that order, and then the new routes.

    A route that has not left takes the place of the old one of its type with which it shares the most stops.
    """
    matched = list(numbers)
    free = [old for old in day.driven if old.number not in matched]
    holders = {stop.id: k for k, route in enumerate(routes) if numbers[k] is None for stop in route.stops}
    pairs = [
        (-[holders.get(name) for name in old.stops].count(k), old.number, k)
        for old in free
        for k, route in enumerate(routes)
        if numbers[k] is None and route.vehicle_type == old.vehicle_type
    ]
    for _, number, k in sorted(pairs):
        if matched[k] is None and number not in matched:
            matched[k] = number
    return sorted(zip(matched, routes, strict=True), key=lambda pair: (pair[0] is None, pair[0] or 0))


def changes(day: Day, numbered: Sequence[tuple[int | None, Route]]) -> tuple[Change, ...]:
    """A change for each new route, and then for each old one that is no longer driven."""
    olds = {old.number: old for old in day.driven}
    renumbered = {number: k for k, (number, _) in enumerate(numbered) if number is not None}
    labels = {n: f"route {renumbered[n] + 1}" if n in renumbered else f"old route {n + 1}" for n in olds}
    notes = {stop: f"from {labels[old.number]}" for old in day.driven for stop in old.stops}
    fates = {stop.id: f"to route {k + 1}" for k, (_, route) in enumerate(numbered) for stop in route.stops}

    def listed(added: Sequence[str], removed: Sequence[str]) -> list[str]:
        gone = {name: "not served" if name in day.today.customer_index else "cancelled" for name in removed}
        gains = ", ".join(f"{name} ({notes.get(name, 'new')})" for name in added)
        losses = ", ".join(f"{name} ({fates.get(name, gone[name])})" for name in removed)
        return [f"{verb} {names}" for verb, names in (("gains", gains), ("loses", losses)) if names]

    result = []
    for k, (number, route) in enumerate(numbered):
        old, stops = None if number is None else olds[number], [stop.id for stop in route.stops]
        before = old.stops if old else []
        added, removed = _without(stops, before), _without(before, stops)
        parts = listed(added, removed)
        if old is None:
            parts.insert(0, f"a new route, leaving at {_time(day, route.departure)}")
        else:
            parts += _rearranged(day, old, route)
        fixed = len(day.progress[number].past.stops) if number in day.progress else 0
        result.append(
            Change(
                k,
                number,
                route.vehicle_type,
                fixed,
                added,
                removed,
                bool(parts),
                "; ".join(parts) or "no change",
            )
        )
    for old in day.driven:
        if old.number not in renumbered:
            message = "; ".join(["is no longer needed", *listed((), old.stops)])
            result.append(Change(None, old.number, old.vehicle_type, 0, (), tuple(old.stops), True, message))
    return tuple(result)


def _without(names: Sequence[str], others: Sequence[str]) -> tuple[str, ...]:
    excluded = set(others)
    return tuple(name for name in names if name not in excluded)


def _time(day: Day, time: float) -> str:
    return day.problem.clock.format(time, seconds=False)


def _rearranged(day: Day, old: Driven, route: Route) -> list[str]:
    """What differs in a route apart from who is on it."""
    stops = [stop.id for stop in route.stops]
    starts = dict(zip(old.stops, old.starts, strict=True))
    kept = set(stops)
    parts = []
    if [name for name in stops if name in starts] != [name for name in old.stops if name in kept]:
        parts.append("its stops are in a new order")
    if _time(day, route.departure) != _time(day, old.departure):
        parts.append(f"leaves at {_time(day, route.departure)}, not {_time(day, old.departure)}")
    were = [(old.stops[after - 1], depot) for after, depot, _ in old.reloads]
    reloads = [(stops[reload.after - 1], reload.depot) for reload in route.reloads]
    parts += [f"reloads at {depot} after {stop}" for stop, depot in reloads if (stop, depot) not in were]
    parts += [f"no longer reloads after {stop}" for stop, _ in were if stop not in dict(reloads)]
    breaks = {name: start for _, name, start in old.breaks if start is not None}
    parts += [
        f"takes {taken.id} at {_time(day, taken.start)}"
        for taken in route.breaks
        if taken.id not in breaks or _time(day, taken.start) != _time(day, breaks[taken.id])
    ]
    moved = [
        (s.start - then, s)
        for s in route.stops
        if (then := starts.get(s.id)) is not None and _time(day, then) != _time(day, s.start)
    ]
    if moved:
        shift, stop = max(moved, key=lambda pair: abs(pair[0]))
        count = "1 stop moves" if len(moved) == 1 else f"{len(moved)} stops move"
        size = (
            figure(abs(shift), 3)
            if day.problem.clock.kind == "number"
            else f"{max(1, round(abs(shift)))} min"
        )
        parts.append(f"{count} in time, {stop.id} most: {size} {'later' if shift > 0 else 'earlier'}")
    return parts
