"""What a route costs. A duration or a fee is a float, or an array of samples."""

from __future__ import annotations

from typing import Any

from gpuaco.model.records import Balance, VehicleType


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
