"""The trails that the default algorithm's ants build from."""

from __future__ import annotations

import numpy as np

from gpuaco.backends.ants import Resident
from gpuaco.backends.trails import Trails

_SUCCESSORS = 24
_SCAN = 256
_KEENNESS = 3.0
_EXPONENT = 4.0


def neighbour_trails(resident: Resident) -> Trails:
    """Arcs appeal by their rank among a customer's near positions, and remote customers start routes."""
    near = resident.packed.arrays["near"]
    width = min(_SUCCESSORS, near.shape[1])
    onward = (near & 1).astype(np.bool_)
    ranks = onward.cumsum(axis=1, dtype=np.int8)
    successors = np.arange(len(near), dtype=np.int32)[:, None].repeat(width, axis=1)
    successors[np.arange(width) < ranks[:, -1:]] = near[onward & (ranks <= width)] >> 1
    appeals = np.zeros((len(near), width + 2), np.float32)
    appeals[:, :-2] = -_KEENNESS * np.sqrt(np.arange(width))
    sites = resident.packed.arrays["sites"]
    urgency = sites["open"] + sites["close"] if resident.packed.scalars["timed"] else -sites["remoteness"]
    appeals[np.argsort(urgency, kind="stable"), -2] = np.arange(len(near)) * (-30.0 / len(near))
    return Trails(resident, successors, appeals, exponent=_EXPONENT, scan=_SCAN)
