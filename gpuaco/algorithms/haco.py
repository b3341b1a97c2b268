"""A hybrid ant colony algorithm based on multiple strategies for the vehicle routing problem with time
windows. Wu, Gao, Wang and Zhang, Complex & Intelligent Systems, 2021.
"""

from __future__ import annotations

from dataclasses import dataclass

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.search.papers.features import refusals
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.swarm import Swarm
from gpuaco.search.papers.workspace import LIBRARY, Workspace
from gpuaco.search.state import Search


@dataclass(frozen=True)
class HacoParams(Params):
    ants: int = bounded(50, least=1, most=1 << 16)
    alpha: float = bounded(1.0, least=0, most=100)
    beta: float = bounded(4.0, least=0, most=100)
    gamma: float = bounded(3.0, least=0, most=100)
    q0: float = bounded(0.45, least=0, most=1)
    evaporation: float = bounded(0.5, least=0, most=1)
    least_evaporation: float = bounded(0.1, least=0, most=1)
    patience: int = bounded(10, least=1)
    deposit: float = bounded(1000.0, least=0)
    initial_trail: float = bounded(1.0, least=0)
    punctual: bool = True  # our rule: equation 11 has none, though constraints 9 and 10 have no waiting


def decayed(evaporation: float, least: float) -> float:
    """Equation 15."""
    return max(0.9 * evaporation, least)


def mutate(ants: Swarm, workspace: Workspace) -> None:
    """Step 7. An ant keeps its mutant if that is better."""
    for ant, (plan, value) in enumerate(zip(ants.plans(), ants.values().tolist(), strict=True)):
        ants.search.budget.check()
        if workspace.mutate(plan, value):
            mutant = workspace.solution()
            ants.replace(ant, mutant)
            ants.search.offer(mutant)


def haco(search: Search, params: HacoParams) -> Task[None]:
    ants = Swarm(
        search,
        params.ants,
        alpha=params.alpha,
        beta=params.beta,
        gamma=params.gamma,
        avoids_waiting=params.punctual,
    )
    workspace, evaporation, idle = Workspace(search), params.evaporation, 0
    yield from ants.reset(params.initial_trail)
    for _ in iterations(search, 200):
        record = search.best
        yield from ants.construct(params.q0)  # equation 11
        mutate(ants, workspace)
        deposits = ants.by_every_ant(evaporation * params.deposit / ants.costs())
        yield from ants.update(keep=1 - evaporation, deposits=deposits)  # equations 12 to 14
        idle = idle + 1 if search.best is record else 0
        if idle == params.patience:
            evaporation, idle = decayed(evaporation, params.least_evaporation), 0


ALGORITHM = Algorithm(haco, HacoParams, (LIBRARY,), check=refusals("haco"))
