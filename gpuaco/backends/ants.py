"""A problem and its ants, resident on a device."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.device import Buffer, Device, Launch
from gpuaco.native.structs import dtype, element_of, fields, record, scalar_code
from gpuaco.packed.layout import MOST_STRINGS, POOL_SIZE, STRICT, Ant, Instance, Tour
from gpuaco.packed.packed import Packed, Score, Solution, Tours, plan_size

_ALIGNMENT = 128  # bytes, so every array also ends on a whole vector
FIRST_WEIGHT = 10.0
_ELEMENT_SIZES = {
    name: np.dtype(scalar_code(element) or dtype(element)).itemsize
    for name, hint in fields(Ant).items()
    if (element := element_of(hint))
}
_WORDS = {name: field[1] // 8 for name, field in dict(dtype(Ant).fields or ()).items()}
"""Where each of an ant's pointers lies in its record."""


class Resident:
    """A packed problem on a device. A part uploads only what it does not share with its `whole`."""

    def __init__(self, device: Device, packed: Packed, whole: Resident | None = None) -> None:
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


def workspace(packed: Packed) -> tuple[dict[str, int], int]:
    """Where each of an ant's arrays starts in its block of memory, and the block's size."""
    customers, routes = packed.customers, packed.slots + 1
    nodes, walks = customers + packed.slots, "walk" in packed.flags
    spans = nodes if packed.scalars["spanned"] and not walks else 0
    loads = routes * packed.scalars["extra_dimensions"]
    journaled = {"arcs": nodes, "tours": routes, "spans": spans, "visits": nodes * walks, "loads": loads}
    counts = journaled | {f"kept_{name}": count for name, count in journaled.items()}
    counts |= dict.fromkeys(("absent", "absent_at", "burdens"), customers)
    counts |= dict.fromkeys(("pool", "keys", "order"), POOL_SIZE)
    counts |= {
        "breaks": (3 * customers + 1) * walks,
        "used": packed.scalars["kind_count"],
        # One spare entry each: marking what is already dirty writes past the last.
        "dirty_arcs": nodes + 1,
        "dirty_tours": routes + 1,
        "best_next": nodes,
        "best_kinds": routes,
        "gaps": MOST_STRINGS,
    }
    offsets, size = {}, 0
    for name, count in counts.items():
        offsets[name] = size
        size += -(-count * _ELEMENT_SIZES[name] // _ALIGNMENT) * _ALIGNMENT
    return offsets, size


def ant_keys(seed: Sequence[int], count: int) -> np.ndarray[tuple[int], np.dtype[np.int64]]:
    """A random key for each ant. The first ones do not depend on how many there are."""
    return np.random.SeedSequence(seed).generate_state(count, np.uint64).view(np.int64)


class Ants:
    """Ants on one problem. The host gives orders and reads results through the fields of `jobs`."""

    def __init__(self, resident: Resident, count: int, seed: Sequence[int]) -> None:
        self.resident, packed = resident, resident.packed
        offsets, size = workspace(packed)
        self._plan_bytes = 4 * plan_size(packed)
        self._memory = resident.device.allocate(count * size)
        self._plans = resident.device.allocate(count * self._plan_bytes)
        self.jobs = jobs = np.zeros(count, dtype(Ant))
        blocks = self._memory.address + size * np.arange(count, dtype=np.uint64)
        words = jobs.view(np.uint64).reshape(count, jobs.itemsize // 8)
        words[:, [_WORDS[name] for name in offsets]] = blocks[:, None] + np.array(
            [*offsets.values()], np.uint64
        )
        jobs["plan"] = self._plans.address + self._plan_bytes * np.arange(count, dtype=np.uint64)
        jobs["instance"], jobs["key"] = resident.address, ant_keys(seed, count)
        jobs["fresh"], jobs["mode"], jobs["fleet"], jobs["cooling"] = 1, STRICT, packed.slots, 1.0
        jobs["load_weight"] = jobs["time_weight"] = FIRST_WEIGHT

    def __len__(self) -> int:
        return len(self.jobs)

    def launch(self, kernel: str) -> Launch:
        return Launch(kernel, self.resident.packed.flags, [self.jobs])

    def give(self, ant: int, tours: Tours) -> None:
        """Has an ant start again from these routes, which may leave customers out or break rules."""
        self._plans.write(ant * self._plan_bytes, tours.encode(self.resident.packed))
        self.jobs["fresh"][ant] = 1

    def deal(self, plans: Sequence[Tours]) -> None:
        """Has every ant start again, taking these plans in turn."""
        encoded = np.array([tours.encode(self.resident.packed) for tours in plans])
        self._plans.write(0, encoded[np.arange(len(self)) % len(plans)])
        self.jobs["fresh"] = 1

    def forget(self) -> None:
        """From now on, an ant's best plan is the best that it has yet to reach."""
        self.jobs["best_missing"] = self.resident.packed.customers + 1

    def raise_prices(self, factor: float, among: NDArray[np.bool_] | bool = True) -> None:
        """Each ant pays this many times more for the rules that it is breaking now."""
        for weight, excess in (("load_weight", "overload"), ("time_weight", "excess")):
            self.jobs[weight][among & (self.jobs[excess] > 0)] *= factor

    def leaders(self, count: int) -> list[int]:
        """The best ants that have a valid plan, best first."""
        ranks = self._ranks()
        ranked = np.lexsort(ranks[::-1])[:count].tolist()
        return [ant for ant in ranked if ranks[0][ant] <= self.resident.packed.customers]

    def solution(self, ant: int) -> Solution:
        return Solution(Score(*(int(rank[ant]) for rank in self._ranks())), self.tours(ant))

    def scores(self) -> list[Score]:
        """Of each ant's best plan. One that has held no valid plan ranks below every plan."""
        return list(map(Score, *[rank.tolist() for rank in self._ranks()]))

    def tours(self, ant: int) -> Tours:
        plan = self._plans.read(ant * self._plan_bytes, self._plan_bytes)
        return Tours.decode(plan.view(np.int32), self.resident.packed)

    def totals(self, ant: int) -> NDArray[np.void]:
        """The `Tour` records of the plan that an ant holds."""
        packed = self.resident.packed
        offsets, size = workspace(packed)
        start = ant * size + offsets["kept_tours"]
        return self._memory.read(start, packed.slots * dtype(Tour).itemsize).view(dtype(Tour))

    def best(self) -> Solution:
        return self.solution((self.leaders(1) or [0])[0])

    def _ranks(self) -> tuple[NDArray[np.integer], ...]:
        """The fields of `Score`, for all ants."""
        vehicles = self.jobs["best_vehicles"] * bool(self.resident.packed.scalars["fewest_vehicles"])
        return self.jobs["best_missing"], vehicles, self.jobs["best_cost"]
