"""The routing problem, checked and in one normal form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import starmap
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from gpuaco.model import document
from gpuaco.model.clock import Clock
from gpuaco.model.normalise import GETTERS, normalise
from gpuaco.model.records import ALWAYS, Customer, Depot, Home, Timing, Travel, VehicleType, Window

__all__ = ["ALWAYS", "Customer", "Depot", "Home", "Problem", "Timing", "Travel", "VehicleType", "Window"]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Depots, a fleet and customers. Bad input raises `InputError`, naming the place.

    Once constructed:

    - times are floats, with -inf or inf for an open side, and `clock` writes them as the user did;
    - each demand, and each capacity that is not None, is a tuple of `dimensions` floats;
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
        ) -> None: ...

    def __post_init__(self) -> None:
        self.__dict__.update(normalise(**self.__dict__))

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

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.depots)} depots, {len(self.vehicle_types)} vehicle types, "
            f"{len(self.customers)} customers>"
        )

    def _field_values(self) -> dict[str, Any]:
        return {f.name: self.__dict__[f.name] for f in fields(self)}

    def __getstate__(self) -> dict[str, Any]:
        # Customers go as rows, which pickle several times as fast as records.
        rows = list(map(GETTERS[Customer], self.customers))
        return self._field_values() | {"customers": rows}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, customers=tuple(starmap(Customer, state["customers"])))
        for matrix in (self.travel.distances, self.travel.durations):
            if matrix is not None:
                matrix.flags.writeable = False
