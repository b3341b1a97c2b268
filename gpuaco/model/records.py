"""The parts of a problem.

Each takes what a user would write. `Problem` checks them, and keeps copies with the annotated types.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, make_dataclass
from datetime import datetime, time, timedelta
from enum import Enum
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.details import NO_DETAILS, FrozenDict

Window = tuple[float, float]
"""Inclusive [open, close]. Once constructed, an open side is -inf or inf."""

ALWAYS: Window = (0.0, math.inf)

MATRICES = ("distances", "durations", "costs")
"""The keys of `Travel` that hold a matrix."""
MEASURES = ("duration", "distance", "stops")
"""What routes can be balanced by."""

Record = TypeVar("Record")
Id = str | int
Time = float | str | datetime | time | timedelta | np.datetime64 | np.timedelta64
Duration = float | timedelta | np.timedelta64
WindowLike = Sequence[Time | None]
MatrixLike = NDArray[Any] | Sequence[Sequence[float | None]]


class Home(Enum):
    """Stands for a vehicle's own depot, since `end=None` means an open route."""

    DEPOT = "own depot"


@dataclass(frozen=True, slots=True)
class Depot:
    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    window: Window = ALWAYS
    details: Mapping[str, str] = NO_DETAILS

    if TYPE_CHECKING:

        def __init__(
            self,
            id: Id,
            x: float | None = None,
            y: float | None = None,
            lat: float | None = None,
            lon: float | None = None,
            window: WindowLike | None = ALWAYS,
            details: Mapping[str, Any] | None = None,
        ) -> None: ...


@dataclass(frozen=True, slots=True)
class Customer:
    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    demand: tuple[float, ...] = ()
    service: float = 0.0
    window: Window = ALWAYS
    preferred: Window | None = None
    early_cost: float | None = None
    late_cost: float | None = None
    priority: float | None = None
    prize: float | None = None
    skills: tuple[str, ...] = ()
    details: Mapping[str, str] = NO_DETAILS
    pickup: tuple[float, ...] = field(default=(), hash=False)
    release: float | None = None
    group: str | None = None
    windows: tuple[Window, ...] = ()
    """Once checked: empty, or two or more in order that do not overlap. `window` then spans them all."""
    vehicle_type: str | None = None

    def __eq__(self, other: object) -> bool:
        """A pickup of zeros equals none, since the checks turn the one into the other."""
        if not isinstance(other, Customer):
            return NotImplemented
        differing = [key for key in self.__slots__ if getattr(self, key) != getattr(other, key)]
        if differing == ["pickup"]:
            return not np.any(self.pickup) and not np.any(other.pickup)
        return not differing

    if TYPE_CHECKING:

        def __init__(
            self,
            id: Id,
            x: float | None = None,
            y: float | None = None,
            lat: float | None = None,
            lon: float | None = None,
            demand: float | Sequence[float] = (),
            service: Duration = 0.0,
            window: WindowLike | None = ALWAYS,
            preferred: WindowLike | None = None,
            early_cost: float | None = None,
            late_cost: float | None = None,
            priority: float | None = None,
            prize: float | None = None,
            skills: Sequence[Id] = (),
            details: Mapping[str, Any] | None = None,
            pickup: float | Sequence[float] = (),
            release: Time | None = None,
            group: Id | None = None,
            windows: Sequence[WindowLike] = (),
            vehicle_type: Id | None = None,
        ) -> None: ...


@dataclass(frozen=True, slots=True)
class Shipment:
    """A load that one trip carries from the customer `pickup` to the customer `delivery`."""

    pickup: str
    delivery: str
    amount: tuple[float, ...] = ()
    max_ride: float | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            pickup: Id,
            delivery: Id,
            amount: float | Sequence[float] = (),
            max_ride: Duration | None = None,
        ) -> None: ...


@dataclass(frozen=True, slots=True)
class Break:
    """A driver's break, which starts within its window."""

    id: str
    window: Window
    duration: float

    if TYPE_CHECKING:

        def __init__(self, id: Id, window: WindowLike, duration: Duration) -> None: ...


@dataclass(frozen=True, slots=True)
class VehicleType:
    id: str
    depot: str | None = None
    end: str | Home | None = Home.DEPOT
    via: str | None = None
    via_service: float = 0.0
    count: int | None = None
    capacity: tuple[float, ...] | None = None
    skills: tuple[str, ...] = ()
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    duration_cost: float = 0.0
    max_distance: float | None = None
    max_duration: float | None = None
    departure: Window | None = None
    max_stops: int | None = None
    reload_depots: tuple[str, ...] = ()
    reload_service: float = 0.0
    max_reloads: int | None = None
    breaks: tuple[Break, ...] = ()
    overtime_after: float | None = None
    overtime_cost: float = 0.0
    speed_factor: float = 1.0
    profile: str | None = None
    first_stops: tuple[str, ...] = ()
    max_driving: float | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            id: Id,
            depot: Id | None = None,
            end: Id | Home | None = Home.DEPOT,
            via: Id | None = None,
            via_service: Duration = 0.0,
            count: int | None = None,
            capacity: float | Sequence[float | None] | None = None,
            skills: Sequence[Id] = (),
            fixed_cost: float = 0.0,
            distance_cost: float = 1.0,
            duration_cost: float = 0.0,
            max_distance: float | None = None,
            max_duration: Duration | None = None,
            departure: WindowLike | None = None,
            max_stops: int | None = None,
            reload_depots: Sequence[Id] = (),
            reload_service: Duration = 0.0,
            max_reloads: int | None = None,
            breaks: Sequence[Break | Mapping[str, Any]] = (),
            overtime_after: Duration | None = None,
            overtime_cost: float = 0.0,
            speed_factor: float = 1.0,
            profile: Id | None = None,
            first_stops: Sequence[Id] = (),
            max_driving: Duration | None = None,
        ) -> None: ...


class Streets(Protocol):
    """The routing server that a problem's matrices came from, which can also draw its legs."""

    @property
    def in_km(self) -> bool:
        """Whether the matrices are in km and minutes. A VROOM file keeps its own units."""
        ...

    def lines(self, points: NDArray[np.float64]) -> list[NDArray[np.float64]]:
        """For each leg of a route through these (lon, lat) points, the points along its streets."""
        ...


NO_PROFILES: Mapping[str, Travel] = FrozenDict()


@dataclass(frozen=True, slots=True, eq=False)
class Travel:
    distances: NDArray[np.float64] | None = None
    durations: NDArray[np.float64] | None = None
    speed: float = 1.0
    speed_kmh: float = 40.0
    detour: float = 1.0
    rounding: Literal["exact", "dimacs", "nearest"] = "exact"
    speed_profile: tuple[tuple[float, float], ...] = ()
    speed_profile_daily: bool = False
    _streets: Streets | None = field(default=None, kw_only=True, repr=False)
    """Not a key of the JSON format, so that no file can make gpuaco contact a server. New fields go below."""
    profiles: Mapping[str, Travel] = NO_PROFILES
    """Once checked, each is complete: it has this record's value for every key that it did not state."""
    _inherited: Mapping[str, Any] | None = field(default=None, kw_only=True, repr=False)
    """In a checked profile, the values that it did not state, which follow any change to their source."""
    costs: NDArray[np.float64] | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            distances: MatrixLike | None = None,
            durations: MatrixLike | None = None,
            speed: float = 1.0,
            speed_kmh: float = 40.0,
            detour: float = 1.0,
            rounding: str = "exact",
            speed_profile: Sequence[Sequence[Time]] = (),
            speed_profile_daily: bool = False,
            profiles: Mapping[str, Travel | Mapping[str, Any]] | None = None,
            costs: MatrixLike | None = None,
            *,
            _streets: Streets | None = None,
            _inherited: Mapping[str, Any] | None = None,
        ) -> None: ...


@dataclass(frozen=True, slots=True)
class Timing:
    early_cost: float = 0.0
    late_cost: float = 1.0
    early: Literal["wait", "serve"] = "wait"
    late_at: Literal["start", "end"] = "start"
    travel_variance: float = 0.0
    service_variance: float = 0.0

    @property
    def uncertain(self) -> bool:
        return self.travel_variance > 0 or self.service_variance > 0


@dataclass(frozen=True, slots=True)
class Balance:
    """Each route also costs `cost` times the square of its duration, distance or number of stops."""

    by: Literal["duration", "distance", "stops"]
    cost: float


def quick_constructor(kind: type[Record]) -> Callable[..., Record]:
    """A constructor for a frozen record with slots, several times as fast as its own.

    It fills a record that has the same slots and is not frozen, and then changes that record's class.
    """
    columns = [(f.name, f.type, f.default) for f in fields(kind)]  # type: ignore[arg-type]
    unfrozen = make_dataclass(kind.__name__, columns, slots=True, eq=False, repr=False, match_args=False)

    def construct(*values: Any) -> Record:
        record = unfrozen(*values)
        record.__class__ = kind
        return record

    return construct


new_customer = quick_constructor(Customer)


def restore(record: Any, state: list[Any]) -> None:
    """A pickle holds the fields in order. One from an earlier release lacks the last, which get defaults."""
    for position, entry in enumerate(fields(record)):
        object.__setattr__(record, entry.name, state[position] if position < len(state) else entry.default)


# Early versions of Python 3.11 replace a `__setstate__` that is written in the class.
for _kind in (Depot, Customer, VehicleType, Travel):
    _kind.__setstate__ = restore  # type: ignore[union-attr]
