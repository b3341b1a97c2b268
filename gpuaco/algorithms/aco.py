"""The ant system: the baseline of the AVNSACA paper (its equations 12 to 15), with that paper's settings."""

from __future__ import annotations

from dataclasses import dataclass

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.search.papers.features import refusals
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.swarm import Swarm
from gpuaco.search.state import Search


@dataclass(frozen=True)
class AcoParams(Params):
    ants: int = bounded(80, least=1, most=1 << 16)
    alpha: float = bounded(1.0, least=0, most=100)
    beta: float = bounded(2.0, least=0, most=100)
    evaporation: float = bounded(0.8, least=0, most=1)
    deposit: float = bounded(10.0, least=0)
    initial_trail: float = bounded(1.0, least=0)
    punctual: bool = True


def aco(search: Search, params: AcoParams) -> Task[None]:
    ants = Swarm(search, params.ants, alpha=params.alpha, beta=params.beta, avoids_waiting=params.punctual)
    yield from ants.reset(params.initial_trail)
    for _ in iterations(search, 60):
        yield from ants.construct()
        deposits = ants.by_every_ant(params.deposit / ants.costs())
        yield from ants.update(keep=1 - params.evaporation, deposits=deposits)


ALGORITHM = Algorithm(aco, AcoParams, check=refusals("aco"))
