"""An Adaptive Variable Neighborhood Search Ant Colony Algorithm for Vehicle Routing Problem With Soft Time
Windows, doi:10.1109/ACCESS.2021.3056067.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpuaco.algorithms.aco import AcoParams
from gpuaco.algorithms.params import bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.packed.packed import Solution
from gpuaco.search.papers.features import refusals
from gpuaco.search.papers.layout import INSERT_PAIR, SWAP_TWO
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.swarm import Swarm
from gpuaco.search.papers.workspace import LIBRARY, Workspace
from gpuaco.search.state import Search

_STAGNATION = 0.001


@dataclass(frozen=True)
class AvnsacaParams(AcoParams):
    least_evaporation: float = bounded(0.01, least=0, most=1)
    a: float = bounded(0.4, least=0, most=1)
    b: float = bounded(0.5, least=0, most=1)


def decayed(evaporation: float, least: float) -> float:
    """Equation 16."""
    return max(0.95 * evaporation, least)


def deposits(costs: NDArray[np.float64], deposit: float) -> NDArray[np.float64]:
    """Equation 17: Q (z_max - z) / z."""
    return deposit * (costs.max() - costs) / costs


def descend(workspace: Workspace, solution: Solution) -> Solution:
    workspace.take(solution.routes)
    workspace.split(workspace.giant_tour())
    workspace.reorder(SWAP_TWO)
    workspace.reorder(INSERT_PAIR)
    return workspace.solution()


def avnsaca(search: Search, params: AvnsacaParams) -> Task[None]:
    ants = Swarm(search, params.ants, alpha=params.alpha, beta=params.beta, avoids_waiting=params.punctual)
    workspace, evaporation, previous = Workspace(search), params.evaporation, math.inf
    yield from ants.reset(params.initial_trail)
    for _ in iterations(search, 60):
        leader = yield from ants.construct()
        record = search.best
        if previous - ants.cost(record or leader) < _STAGNATION:
            evaporation = decayed(evaporation, params.least_evaporation)
        if params.a <= evaporation <= params.b:
            search.offer(descend(workspace, leader))
        if search.best is record:
            laid = ants.by_every_ant(deposits(ants.costs(), params.deposit))
            yield from ants.update(keep=1 - evaporation, deposits=laid)
        else:  # the descent has escaped from the local optimum
            evaporation = params.evaporation
            yield from ants.reset(params.initial_trail)
        previous = ants.cost(search.best or leader)


ALGORITHM = Algorithm(avnsaca, AvnsacaParams, (LIBRARY,), check=refusals("avnsaca"))
