"""A Hybrid Swarm Intelligence Algorithm for Vehicle Routing Problem With Time Windows,
doi:10.1109/ACCESS.2020.2984660, Algorithm 3.
"""

from __future__ import annotations

from dataclasses import dataclass

from gpuaco.algorithms.acs import AcsParams, lay_first_trails, update_globally, update_locally
from gpuaco.algorithms.params import bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.search.papers.features import refusals
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.swarm import Swarm
from gpuaco.search.papers.workspace import LIBRARY, Workspace
from gpuaco.search.state import Search


@dataclass(frozen=True)
class AcsBsoParams(AcsParams):
    steps: int = bounded(4, least=1)
    rounds: int = bounded(15, least=0, most=1 << 30)
    p1: float = bounded(0.3, least=0, most=1)
    p2: float = bounded(0.4, least=0, most=1)
    p3: float = bounded(0.5, least=0, most=1)
    random_starts: float = bounded(0.5, least=0.001, most=1)


def acs_bso(search: Search, params: AcsBsoParams) -> Task[None]:
    ants = Swarm(search, params.ants, alpha=params.alpha, beta=params.beta, scatter=params.random_starts)
    workspace = Workspace(search)
    first_level = yield from lay_first_trails(ants)
    for _ in iterations(search, 500, params.patience):
        current = None
        for _ in range(params.steps):
            search.budget.check()
            leader = yield from ants.construct(params.q0)
            yield from update_locally(ants, params.evaporation, first_level)
            workspace.take((leader if current is None or leader.score < current.score else current).routes)
            workspace.brainstorm(params.rounds, params.p1, params.p2, params.p3)
            search.offer(current := workspace.solution())
        yield from update_globally(ants, params.global_evaporation)


ALGORITHM = Algorithm(acs_bso, AcsBsoParams, (LIBRARY,), check=refusals("acs-bso", needs_coordinates=True))
