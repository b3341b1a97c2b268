"""A Hybrid Swarm Intelligence Algorithm for Vehicle Routing Problem With Time Windows,
doi:10.1109/ACCESS.2020.2984660, Algorithm 3.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

from gpuaco.algorithms.acs import ColonySystemParams, lay_first_trails, update_globally, update_locally
from gpuaco.algorithms.params import bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.packed.packed import Solution
from gpuaco.search.papers.features import refusals
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.swarm import Swarm
from gpuaco.search.papers.workspace import LIBRARY, Workspace
from gpuaco.search.state import Search


@dataclass(frozen=True)
class AcsBsoParams(ColonySystemParams):
    steps: int | None = bounded(None, least=1)  # None goes on until a step gains nothing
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
        current: Solution | None = None
        for _ in itertools.count() if params.steps is None else range(params.steps):
            search.budget.check()
            leader = yield from ants.construct(params.q0)
            yield from update_locally(ants, params.evaporation, first_level)
            workspace.take((leader if current is None or leader.score < current.score else current).routes)
            workspace.brainstorm(params.rounds, params.p1, params.p2, params.p3)
            before, current = current, workspace.solution()
            search.offer(current)
            if params.steps is None and before is not None and not current.score < before.score:
                break
        yield from update_globally(ants, params.global_evaporation)


ALGORITHM = Algorithm(acs_bso, AcsBsoParams, (LIBRARY,), check=refusals("acs-bso", needs_coordinates=True))
