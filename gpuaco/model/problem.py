"""The routing problem, as the user stated it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Window = tuple[float, float]
"""Inclusive [open, close]. Once constructed, an open side is -inf or inf."""

ALWAYS: Window = (0.0, math.inf)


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


@dataclass(frozen=True, slots=True, eq=False)
class Travel:
    distances: NDArray[np.float64] | None = None
    durations: NDArray[np.float64] | None = None
    speed: float = 1.0
    speed_kmh: float = 40.0
    detour: float = 1.0
    rounding: Literal["exact", "dimacs", "nearest"] = "exact"
    speed_profile: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, slots=True)
class Timing:
    early_cost: float = 0.0
    late_cost: float = 1.0
    early: Literal["wait", "serve"] = "wait"
    late_at: Literal["start", "end"] = "start"
    travel_variance: float = 0.0
    service_variance: float = 0.0


@dataclass(frozen=True, eq=False)
class Problem:
    depots: tuple[Depot, ...]
    vehicle_types: tuple[VehicleType, ...]
    customers: tuple[Customer, ...]
    travel: Travel = field(default_factory=Travel)
    timing: Timing = field(default_factory=Timing)
    objective: Literal["cost", "vehicles"] = "cost"
    name: str = ""
