"""The trails that the default algorithm's ants build from."""

from __future__ import annotations

import numpy as np

from gpuaco.backends.ants import DeviceProblem
from gpuaco.backends.trails import Trails
from gpuaco.search import tuning


def candidate_trails(on_device: DeviceProblem) -> Trails:
    """An arc's heuristic is its rank in the neighbour list. Early or remote customers start routes."""
    neighbours = on_device.packed.arrays["neighbours"]
    width = min(tuning.SUCCESSORS, neighbours.shape[1])
    onward = (neighbours & 1).astype(np.bool_)
    ranks = onward.cumsum(axis=1, dtype=np.int8)
    successors = np.arange(len(neighbours), dtype=np.int32)[:, None].repeat(width, axis=1)
    successors[np.arange(width) < ranks[:, -1:]] = neighbours[onward & (ranks <= width)] >> 1
    heuristics = np.zeros((len(neighbours), width + 2), np.float32)
    heuristics[:, :-2] = -tuning.BETA * np.sqrt(np.arange(width))
    customers = on_device.packed.arrays["customers"]
    urgency = (
        customers["open"] + customers["close"]
        if on_device.packed.scalars["has_windows"]
        else -customers["solo_cost"]
    )
    heuristics[np.argsort(urgency, kind="stable"), -2] = np.arange(len(neighbours)) * (
        -30.0 / len(neighbours)
    )
    return Trails(on_device, successors, heuristics, exponent=tuning.ALPHA, scan=tuning.FIRST_STOP_SCAN)
