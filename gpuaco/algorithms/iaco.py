"""Improved ant colony optimization for multi-depot heterogeneous vehicle routing problem with soft time
windows, doi:10.3969/j.issn.1003-7985.2015.01.016, section 2.5.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.search.papers.features import refusals
from gpuaco.search.papers.genetic import Rates, adapted, assess, next_generation, sweeps
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.swarm import Swarm
from gpuaco.search.papers.workspace import LIBRARY, Workspace
from gpuaco.search.state import Search

_GENETIC_SHARE = 0.5  # of a time limit, at most


@dataclass(frozen=True)
class IacoParams(Params):
    population: int = bounded(30, least=1, most=1 << 16)
    generations: int = bounded(300, least=0)
    crossover: float = bounded(0.4, least=0, most=1)
    mutation: float = bounded(0.004, least=0, most=1)
    inversion: float = bounded(0.08, least=0, most=1)
    a: float = bounded(0.8, least=0, most=1)
    b: float = bounded(0.6, least=0, most=1)
    ants: int = bounded(30, least=1, most=1 << 16)
    alpha: float = bounded(2.0, least=0, most=100)
    beta: float = bounded(2.0, least=0, most=100)
    q0: float = bounded(0.88, least=0, most=1)
    deposit: float = bounded(100.0, least=0)
    least_persistence: float = bounded(0.6, least=0, most=1)
    smoothing: float = bounded(0.1, least=0, most=1)
    patience: int = bounded(100, least=1)


def evolve(workspace: Workspace, params: IacoParams) -> None:
    """Steps 1 to 3."""
    search, budget = workspace.search, workspace.search.budget
    population = []
    if search.best is not None:
        workspace.take(search.best.routes)
        population.append(assess(workspace, workspace.giant_tour()))
    population += [
        assess(workspace, genes) for genes in sweeps(workspace, params.population - len(population))
    ]
    for _ in range(params.generations):
        search.report()
        if budget.seconds is not None and budget.elapsed() > _GENETIC_SHARE * budget.seconds:
            return
        fitness = 1 / np.array([individual.value for individual in population])
        crossover, mutation = (
            adapted(r, fitness, params.a, params.b) for r in (params.crossover, params.mutation)
        )
        population = next_generation(workspace, population, Rates(crossover, mutation, params.inversion))


def decayed(persistence: float, least: float) -> float:
    """Equation 16. This paper's rho is the share kept."""
    return max(0.95 * persistence, least)


def smooth(ants: Swarm, smoothing: float, ceiling: float) -> Task[None]:
    """Equation 17."""
    yield from ants.update(keep=1 - smoothing, add=smoothing * ceiling)


def iaco(search: Search, params: IacoParams) -> Task[None]:
    workspace = Workspace(search)
    evolve(workspace, params)
    assert search.best is not None
    ants = Swarm(search, params.ants, alpha=params.alpha, beta=params.beta, scatter=1.0)
    share, persistence = params.deposit / ants.cost(search.best), 1.0
    ceiling = share * (1 + len(ants))  # the level of an arc that has had every deposit
    yield from ants.update(keep=0.0, add=share, deposits=ants.along(search.best, ceiling - share))
    for _ in iterations(search, 300, params.patience):
        leader = yield from ants.construct(params.q0)  # equations 11 and 12
        persistence = decayed(persistence, params.least_persistence)
        amounts = (1 - persistence) * params.deposit / ants.costs()
        bonus = (1 - persistence) * params.deposit / ants.cost(search.best)
        deposits = ants.by_every_ant(amounts) + ants.along(search.best, bonus)
        yield from ants.update(keep=persistence, deposits=deposits)  # equations 13 to 15, and step 6
        ceiling = persistence * ceiling + amounts.sum() + bonus
        yield from smooth(ants, params.smoothing, ceiling)
        workspace.take(leader.routes, spare_vehicles=True)
        workspace.three_opt()
        search.offer(workspace.solution())


ALGORITHM = Algorithm(iaco, IacoParams, (LIBRARY,), check=refusals("iaco", needs_coordinates=True))
