"""The routing problem, checked and in one normal form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import starmap
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from gpuaco.model import document
from gpuaco.model.checks.entries import GETTERS
from gpuaco.model.clock import Clock
from gpuaco.model.normalise import normalise
from gpuaco.model.records import (
    ALWAYS,
    Balance,
    Break,
    Customer,
    Depot,
    Home,
    Shipment,
    Timing,
    Travel,
    VehicleType,
    Window,
    new_customer,
)

__all__ = [
    "ALWAYS",
    "Balance",
    "Break",
    "Customer",
    "Depot",
    "Home",
    "Problem",
    "Shipment",
    "Timing",
    "Travel",
    "VehicleType",
    "Window",
]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Depots, a fleet and customers. Bad input raises `InputError`, naming the place.

    Once constructed:

    - times are floats, with -inf or inf for an open side, and `clock` writes them as the user did;
    - each demand, pickup and amount, and each capacity that is not None, is a tuple of `dimensions` floats;
    - each vehicle type names its `depot` and its `end` (None for an open route), and its `departure` lies
      within the depot's window and has a finite opening;
    - matrices are read-only float64, with inf for no road and a zero diagonal.

    Places are numbered depots first, then customers.
    """

    depots: tuple[Depot, ...]
    vehicle_types: tuple[VehicleType, ...]
    customers: tuple[Customer, ...]
    travel: Travel = field(default_factory=Travel)
    timing: Timing = field(default_factory=Timing)
    objective: Literal["cost", "vehicles"] = "cost"
    name: str = ""
    clock: Clock = field(default_factory=Clock)
    shipments: tuple[Shipment, ...] = ()
    balance: Balance | None = None
    _origin: Any = field(default=None, kw_only=True)
    """What a reader keeps of a file beyond the model's keys, for plans in that format. Not a JSON key."""

    if TYPE_CHECKING:

        def __init__(
            self,
            depots: Iterable[Depot | Mapping[str, Any]],
            vehicle_types: Iterable[VehicleType | Mapping[str, Any]],
            customers: Iterable[Customer | Mapping[str, Any]],
            travel: Travel | Mapping[str, Any] | None = None,
            timing: Timing | Mapping[str, Any] | None = None,
            objective: str = "cost",
            name: str = "",
            clock: Clock = ...,
            shipments: Iterable[Shipment | Mapping[str, Any]] = (),
            balance: Balance | Mapping[str, Any] | None = None,
            *,
            _origin: Any = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        self.__dict__.update(normalise(**self._field_values()))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Problem:
        """Build a problem from the JSON format's objects."""
        return cls(**document.arguments(data))

    def to_dict(self) -> dict[str, Any]:
        """The problem as strict JSON's objects; `from_dict` gives the same problem back."""
        return document.write(**self._field_values())

    @property
    def dimensions(self) -> int:
        """How many load dimensions there are; at least one."""
        if self.customers:
            return len(self.customers[0].demand)
        return next((len(v.capacity) for v in self.vehicle_types if v.capacity is not None), 1)

    @cached_property
    def geographic(self) -> bool:
        """Whether every place has a latitude and a longitude."""
        return all(place.lat is not None for group in (self.depots, self.customers) for place in group)

    @cached_property
    def points(self) -> NDArray[np.float64] | None:
        """A row for each place: (x, y), or (lon, lat) if `geographic`. None if some place has neither."""
        places: tuple[Depot | Customer, ...] = (*self.depots, *self.customers)
        if self.geographic:
            columns = [p.lon for p in places], [p.lat for p in places]
        else:
            columns = [p.x for p in places], [p.y for p in places]
        if None in columns[0]:
            return None
        points = np.array(columns, dtype=np.float64).T.copy()
        points.flags.writeable = False
        return points

    @cached_property
    def depot_index(self) -> dict[str, int]:
        return {depot.id: index for index, depot in enumerate(self.depots)}

    @cached_property
    def customer_index(self) -> dict[str, int]:
        return {customer.id: index for index, customer in enumerate(self.customers)}

    @cached_property
    def type_index(self) -> dict[str, int]:
        return {vehicle.id: index for index, vehicle in enumerate(self.vehicle_types)}

    @cached_property
    def earliest_departure(self) -> float:
        """The first moment at which any vehicle may leave."""
        return min(v.departure[0] for v in self.vehicle_types if v.departure is not None)

    @cached_property
    def rich_rules(self) -> tuple[str, ...]:
        """The rules in use that go beyond a single trip of deliveries with one window each."""
        customers, types = self.customers, self.vehicle_types

        def stated(key: str) -> set[Any]:
            return set(map(attrgetter(key), customers))

        used = {
            "pickup": any(map(any, stated("pickup"))),
            "shipments": self.shipments,
            "max_ride": any(shipment.max_ride is not None for shipment in self.shipments),
            "release": stated("release") - {None},
            "group": self.groups,
            "reload_depots": any(v.reload_depots and v.max_reloads != 0 for v in types),
            "windows": any(stated("windows")),
            "vehicle_type": stated("vehicle_type") - {None},
            "breaks": any(v.breaks for v in types),
            "overtime": any(v.overtime_after is not None and v.overtime_cost for v in types),
            "speed_factor": any(v.speed_factor != 1 for v in types),
            "profile": any(v.profile is not None for v in types),
            "balance": self.balance is not None and self.balance.cost,
            "first_stops": any(v.first_stops for v in types),
            "max_driving": any(v.max_driving is not None for v in types),
            "costs": any(self.travel_of(v).costs is not None for v in types),
        }
        return tuple(rule for rule, in_use in used.items() if in_use)

    @cached_property
    def groups(self) -> dict[str, tuple[int, ...]]:
        """The customers of each group that has two or more."""
        members: dict[str, list[int]] = {}
        for index, customer in enumerate(self.customers):
            if customer.group is not None:
                members.setdefault(customer.group, []).append(index)
        return {name: tuple(indices) for name, indices in members.items() if len(indices) > 1}

    @cached_property
    def shipment_of(self) -> dict[int, Shipment]:
        """For each customer that is an end of a shipment, that shipment."""
        return {self.customer_index[end]: s for s in self.shipments for end in (s.pickup, s.delivery)}

    @cached_property
    def first_stop_of(self) -> dict[int, int]:
        """For each customer that is a first stop, its vehicle type."""
        return {
            self.customer_index[stop]: k for k, v in enumerate(self.vehicle_types) for stop in v.first_stops
        }

    def prize_of(self, customer: int) -> float | None:
        """What leaving a customer out costs, or None if it is required.

        A first stop is required whatever its prize. So is the end of a shipment whose other end is required.
        """
        prize = self.customers[customer].prize
        if prize is None or customer in self.first_stop_of:
            return None
        if shipment := self.shipment_of.get(customer):
            for end in (self.customer_index[shipment.pickup], self.customer_index[shipment.delivery]):
                if self.customers[end].prize is None or end in self.first_stop_of:
                    return None
        return prize

    def travel_of(self, vehicle: VehicleType) -> Travel:
        """The vehicle's profile, or else the problem's own `travel`. Its `speed_factor` is not applied."""
        return self.travel if vehicle.profile is None else self.travel.profiles[vehicle.profile]

    def with_profile(self, name: str | None) -> Problem:
        """A view whose `travel` is that profile, for looking up legs. None gives the problem itself."""
        if name is None:
            return self
        views = self.__dict__.setdefault("_views", {})
        if name not in views:
            view = views[name] = object.__new__(Problem)
            shared: dict[str, Any] = {
                "points": self.points,
                "travel": self.travel.profiles[name],
                "_views": {},
            }
            view.__dict__.update(self.__dict__ | shared)
        return views[name]

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.depots)} depots, {len(self.vehicle_types)} vehicle types, "
            f"{len(self.customers)} customers>"
        )

    def _field_values(self) -> dict[str, Any]:
        return {f.name: self.__dict__[f.name] for f in fields(self) if f.name != "_origin"}

    def __getstate__(self) -> dict[str, Any]:
        # Customers go as rows, which pickle several times as fast as records.
        rows = list(map(GETTERS[Customer], self.customers))
        return self._field_values() | {"customers": rows, "_origin": self._origin}

    def __setstate__(self, state: dict[str, Any]) -> None:
        customers = tuple(starmap(new_customer, state["customers"]))
        if "shipments" not in state:  # stored by release 0.1
            state = state | {"shipments": (), "balance": None}
            customers = tuple(replace(c, pickup=(0.0,) * len(c.demand)) for c in customers)
        self.__dict__.update(state, customers=customers)
        for travel in (self.travel, *self.travel.profiles.values()):
            for matrix in (travel.distances, travel.durations, travel.costs):
                if matrix is not None:
                    matrix.flags.writeable = False
