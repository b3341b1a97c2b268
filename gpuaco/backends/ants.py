"""A problem and its ants, in a device's memory."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.device import Buffer, Device, Launch
from gpuaco.native.structs import dtype, element_of, leaves, record, scalar_code
from gpuaco.packed.layout import (
    MOST_CHANGES,
    MOST_REMOVED,
    MOST_STRINGS,
    NO_PLAN,
    STRICT,
    Ant,
    Instance,
    Route,
)
from gpuaco.packed.layout_rich import RIDE_LANES
from gpuaco.packed.packed import Packed, Routes, Score, Solution, plan_size

_ALIGNMENT = 128  # bytes, so every array also ends on a whole vector
FIRST_WEIGHT = 10.0

_POINTERS = {
    path: (offset // 8, np.dtype(scalar_code(element) or dtype(element)).itemsize)
    for path, (offset, hint) in leaves(Ant).items()
    if (element := element_of(hint))
}
"""For each of an ant's arrays: which word of the record points to it, and the bytes of one element."""


class DeviceProblem:
    """A packed problem on a device. A part uploads only what it does not share with its `whole`."""

    def __init__(self, device: Device, packed: Packed, whole: DeviceProblem | None = None) -> None:
        self.device, self.packed, self._whole = device, packed, whole
        buffers: dict[int, Buffer] = dict(whole._buffers) if whole else {}
        values = dict(packed.scalars)
        for name, array in packed.arrays.items():
            if array.size:
                if (key := id(array)) not in buffers:
                    buffers[key] = device.upload(array)
                values[name] = buffers[key].address
        self._buffers: dict[int, Buffer] = buffers
        self._header = device.upload(record(Instance, values))
        self.address = self._header.address


def array_lengths(packed: Packed) -> dict[str, int]:
    """The lengths of an ant's arrays, in memory order. Those kept in shared memory are first."""
    customers, routes = packed.customer_count, packed.max_routes + 1
    nodes, walks = customers + packed.max_routes, "walk" in packed.flags
    spans = nodes if packed.scalars["has_duration"] and not (walks or packed.is_rich) else 0
    loads = 0 if packed.is_rich else routes * packed.scalars["extra_dimensions"]
    journaled = {"arcs": nodes, "routes": routes, "spans": spans, "visits": nodes * walks, "loads": loads}
    return {
        **{f"state.{name}": count for name, count in journaled.items()},
        "state.used": packed.scalars["type_count"],
        # One spare entry each: marking what is already dirty writes past the last.
        "state.dirty_arcs": nodes + 1,
        "state.dirty_routes": routes + 1,
        **{f"state.accepted.{name}": count for name, count in journaled.items()},
        **dict.fromkeys(("state.absent", "state.absent_at", "state.absences"), customers),
        **dict.fromkeys(("state.construction.demands", "scratch.ranks"), customers),
        "state.best.next": nodes,
        "state.best.vehicle_types": routes,
        **dict.fromkeys(("scratch.removed", "scratch.sort_keys", "scratch.order"), MOST_REMOVED),
        "scratch.positions": MOST_REMOVED,
        "scratch.gaps": MOST_STRINGS,
        "scratch.breakpoints": (3 * customers + 1) * walks,
        **(_rich_lengths(packed) if packed.is_rich else {}),
    }


def _rich_lengths(packed: Packed) -> dict[str, int]:
    journaled = {"cargo": packed.customer_count + packed.max_routes, "margins": packed.max_routes + 1}
    return {
        **{f"state.{copy}{name}": count for copy in ("", "accepted.") for name, count in journaled.items()},
        "state.best.reloads": packed.customer_count,
        "state.ride_starts": RIDE_LANES * packed.scalars["ride_count"],
    }


def array_offsets(packed: Packed) -> tuple[dict[str, int], int]:
    """Where each of an ant's arrays starts in its block of memory, and the block's size."""
    return _laid_out(array_lengths(packed))


def _laid_out(lengths: dict[str, int]) -> tuple[dict[str, int], int]:
    offsets, size = {}, 0
    for path, count in lengths.items():
        offsets[path] = size
        size += -(-count * _POINTERS[path][1] // _ALIGNMENT) * _ALIGNMENT
    return offsets, size


def ant_keys(seed: Sequence[int], count: int) -> np.ndarray[tuple[int], np.dtype[np.int64]]:
    """A random key for each ant. The first ones do not depend on how many there are."""
    return np.random.SeedSequence(seed).generate_state(count, np.uint64).view(np.int64)


class Ants:
    """Ants on one problem. `jobs` has an `Ant` record for each; `orders` and `state` are views of it.

    With a `team_size` above 1, each of them stands for a team of that many, who work on one plan.
    """

    def __init__(self, on_device: DeviceProblem, count: int, seed: Sequence[int], team_size: int = 1) -> None:
        self.on_device, self.packed, self.team_size = on_device, on_device.packed, team_size
        offsets, size = array_offsets(self.packed)
        self._plan_bytes = 4 * plan_size(self.packed)
        self._memory = on_device.device.allocate(count * team_size * size)
        self._plans = on_device.device.allocate(count * self._plan_bytes)
        self.jobs = jobs = np.zeros(count, dtype(Ant))
        self.orders, self.state = orders, state = jobs["orders"], jobs["state"]
        blocks = self._memory.address + team_size * size * np.arange(count, dtype=np.uint64)
        words, pointers = jobs.view(np.uint64).reshape(count, -1), [_POINTERS[path][0] for path in offsets]
        words[:, pointers] = blocks[:, None] + np.array([*offsets.values()], np.uint64)
        orders["plan"] = self._plans.address + self._plan_bytes * np.arange(count, dtype=np.uint64)
        jobs["instance"], orders["key"] = on_device.address, ant_keys(seed, count)
        orders["fleet"], orders["cooling"] = self.packed.max_routes, 1.0
        state["restart"], state["mode"] = True, STRICT
        state["load_weight"] = state["time_weight"] = FIRST_WEIGHT
        if team_size > 1:
            self._form_teams(size)

    def _form_teams(self, stride: int) -> None:
        team, slots = self.jobs["team"], 2 * self.team_size
        team["size"], team["stride"], team["effort"] = self.team_size, stride, 1
        team["spread"] = (1 << 32) // self.team_size
        team["weight_rise"] = team["weight_fall"] = 1.0
        lengths = {"proposals": slots, "changes": slots * MOST_CHANGES}
        offsets, size = _laid_out({f"team.{name}": count for name, count in lengths.items()})
        self._boards = self.on_device.device.allocate(len(self) * size)
        boards = self._boards.address + size * np.arange(len(self), dtype=np.uint64)
        for name, offset in zip(lengths, offsets.values(), strict=True):
            team[name] = boards + np.uint64(offset)

    def __len__(self) -> int:
        return len(self.jobs)

    def launch(self, kernel: str) -> Launch:
        return Launch(kernel, self.packed.flags, [self.jobs])

    def give(self, ant: int, routes: Routes) -> None:
        """Has an ant start again from these routes, which may leave customers out or break rules."""
        self._plans.write(ant * self._plan_bytes, routes.encode(self.packed))
        self.state["restart"][ant] = True

    def give_all(self, plans: Sequence[Routes]) -> None:
        """Has every ant start again, taking these plans in turn."""
        encoded = np.array([routes.encode(self.packed) for routes in plans])
        self._plans.write(0, encoded[np.arange(len(self)) % len(plans)])
        self.state["restart"] = True

    def forget_best(self) -> None:
        """Makes each ant drop its best plan, so that the next valid one takes that place."""
        self.state["best"]["missing"] = NO_PLAN

    def raise_prices(self, factor: float, among: NDArray[np.bool_] | bool = True) -> None:
        """Each ant pays this many times more for the rules that it is breaking now."""
        for weight, excess in (("load_weight", "overload"), ("time_weight", "excess")):
            self.state[weight][among & (self.state[excess] > 0)] *= factor

    def leaders(self, count: int) -> list[int]:
        """The best ants that have a valid plan, best first."""
        ranks = self._ranks()
        ranked = np.lexsort(ranks[::-1])[:count].tolist()
        return [ant for ant in ranked if ranks[0][ant] != NO_PLAN]

    def solution(self, ant: int) -> Solution:
        return Solution(Score(*(int(rank[ant]) for rank in self._ranks())), self.routes(ant))

    def scores(self) -> list[Score]:
        """The score of each ant's best plan. An ant that has held no valid plan ranks last."""
        return list(map(Score, *[rank.tolist() for rank in self._ranks()]))

    def routes(self, ant: int) -> Routes:
        plan = self._plans.read(ant * self._plan_bytes, self._plan_bytes)
        return Routes.decode(plan.view(np.int32), self.packed)

    def totals(self, ant: int) -> NDArray[np.void]:
        """The `Route` records of an ant's accepted plan."""
        offsets, size = array_offsets(self.packed)
        start = ant * self.team_size * size + offsets["state.accepted.routes"]
        return self._memory.read(start, self.packed.max_routes * dtype(Route).itemsize).view(dtype(Route))

    def best(self) -> Solution:
        return self.solution((self.leaders(1) or [0])[0])

    def _ranks(self) -> tuple[NDArray[np.integer], ...]:
        """The fields of `Score`, for all ants."""
        best = self.state["best"]
        return best["missing"], best["vehicles"] * bool(self.packed.scalars["fewest_vehicles"]), best["cost"]
