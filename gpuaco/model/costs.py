"""What a route costs. A duration or a fee is a float, or an array of samples."""

from __future__ import annotations

import math
from typing import Any

from gpuaco.model.records import Balance, VehicleType


def route_cost(vehicle: VehicleType, distance: float, duration: Any, early_fees: Any, late_fees: Any) -> Any:
    """The cost of a route, but for overtime and balance. `distance` is what `distance_cost` is charged on."""
    if distance == math.inf:
        return math.inf
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.duration_cost * duration
    return cost + early_fees + late_fees


def overtime_cost(vehicle: VehicleType, duration: Any) -> Any:
    if vehicle.overtime_after is None:
        return 0.0
    beyond = duration - vehicle.overtime_after
    return vehicle.overtime_cost * (beyond + abs(beyond)) / 2


def balance_cost(balance: Balance | None, duration: Any, distance: float, stops: int) -> Any:
    if balance is None or not balance.cost:
        return 0.0
    measure = duration if balance.by == "duration" else distance if balance.by == "distance" else stops
    return balance.cost * measure * measure
