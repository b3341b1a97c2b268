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
    own = np.arange(len(near))[:, None]
    columns = np.argsort(~near & 1, axis=1, kind="stable")[:, :_SUCCESSORS]
    chosen = near[own, columns]
    successors = np.where(chosen & 1, chosen >> 1, own).astype(np.int32)
    appeals = np.zeros((len(near), successors.shape[1] + 2), np.float32)
    appeals[:, :-2] = -_KEENNESS * np.sqrt(np.arange(successors.shape[1]))
    sites = resident.packed.arrays["sites"]
    urgency = sites["open"] + sites["close"] if resident.packed.scalars["timed"] else -sites["remoteness"]
    appeals[np.argsort(urgency, kind="stable"), -2] = np.arange(len(near)) * (-30.0 / len(near))
    return Trails(resident, successors, appeals, exponent=_EXPONENT, scan=_SCAN)
