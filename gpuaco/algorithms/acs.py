"""The ant colony system: the baseline of the ACS-BSO paper (its Algorithm 1), with that paper's settings."""

from __future__ import annotations

from dataclasses import dataclass

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.search import descent
from gpuaco.search.papers.features import refusals
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.swarm import Swarm
from gpuaco.search.state import Search


@dataclass(frozen=True)
class ColonySystemParams(Params):
    """What `acs` and `acs-bso` share."""

    ants: int = bounded(30, least=1, most=1 << 16)
    alpha: float = bounded(1.0, least=0, most=100)
    beta: float = bounded(2.0, least=0, most=100)
    q0: float = bounded(0.1, least=0, most=1)
    evaporation: float = bounded(0.1, least=0, most=1)
    global_evaporation: float = bounded(1.0, least=0, most=1)
    patience: int = bounded(150, least=1)


@dataclass(frozen=True)
class AcsParams(ColonySystemParams):
    steps: int = bounded(1, least=1)
    descent: bool = False  # Algorithm 1 has none, but the paper's printed ACS plans are local optima


def lay_first_trails(ants: Swarm) -> Task[float]:
    """Lays the first trails and returns their level: 1 / (customers * a nearest-neighbour plan's cost)."""
    nearest = yield from ants.construct(greed=1.0)
    level = 1 / (ants.search.packed.customer_count * ants.cost(nearest))
    yield from ants.reset(level)
    return level


def update_locally(ants: Swarm, evaporation: float, first_level: float) -> Task[None]:
    """Equation 15, once all ants have built their plans, and ant by ant."""
    yield from ants.update(
        deposits=ants.by_every_ant([evaporation * first_level] * len(ants), 1 - evaporation)
    )


def update_globally(ants: Swarm, evaporation: float) -> Task[None]:
    """Equations 16 and 17, on the arcs of the best plan alone."""
    if best := ants.search.best:
        yield from ants.update(deposits=ants.along(best, evaporation / ants.cost(best), 1 - evaporation))


def acs(search: Search, params: AcsParams) -> Task[None]:
    ants = Swarm(search, params.ants, alpha=params.alpha, beta=params.beta)
    local_search = descent.Descent(search.packed) if params.descent else None
    first_level = yield from lay_first_trails(ants)
    for _ in iterations(search, 500, params.patience):
        best_ant = None
        for _ in range(params.steps):
            search.budget.check()
            leader = yield from ants.construct(params.q0)  # equation 14
            yield from update_locally(ants, params.evaporation, first_level)
            if best_ant is None or leader.score < best_ant.score:
                best_ant = leader
        if local_search and best_ant:
            search.offer(local_search.improve(best_ant, search.budget.has_time))
        yield from update_globally(ants, params.global_evaporation)


ALGORITHM = Algorithm(acs, AcsParams, (descent.LIBRARY,), check=refusals("acs"))
