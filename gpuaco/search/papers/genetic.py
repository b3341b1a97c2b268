"""IACO's first two phases: plans by sweep, and the genetic algorithm that improves on them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import legs
from gpuaco.packed.packed import Indices
from gpuaco.search.papers.workspace import Workspace


class Individual(NamedTuple):
    value: float
    genes: Indices


class Rates(NamedTuple):
    crossover: float
    mutation: float
    inversion: float


def sweeps(workspace: Workspace, count: int) -> Iterator[Indices]:
    """Giant tours of swept plans. Each depot sweeps the customers nearest to it, from a random one."""
    search = workspace.search
    problem, packed = search.problem, search.packed
    assert problem.points is not None
    homes = np.array([problem.depot_index[str(v.depot)] for v in problem.vehicle_types], np.int32)
    used_depots, places = np.unique(homes), len(problem.depots) + packed.members
    depots = used_depots[legs(problem, used_depots[:, None], places)[0].argmin(axis=0)].astype(np.int32)
    x, y = (problem.points[places] - problem.points[depots]).T
    circle = np.lexsort((np.arctan2(y, x), depots))
    groups = [circle[depots[circle] == depot] for depot in np.unique(depots)]
    customers = packed.arrays["customers"]
    due = np.minimum(customers["close"], packed.arrays["preferences"]["close"])
    for _ in range(count):
        order = np.concatenate([np.roll(group, workspace.random.integers(len(group))) for group in groups])
        urgency = np.argsort(np.lexsort((np.argsort(order), due, customers["priority"]))).astype(np.int32)
        workspace.sweep(order, depots, homes, urgency)
        search.offer(workspace.solution())
        yield workspace.giant_tour()


def assess(workspace: Workspace, genes: Indices) -> Individual:
    workspace.search.budget.check()
    value, best = workspace.split(genes), workspace.search.best
    if best is None or value < workspace.prices.value(best):
        workspace.search.offer(workspace.solution())
    return Individual(max(value, 1.0), genes)


def adapted(rate: float, fitness: NDArray[np.float64], a: float, b: float) -> float:
    """Equations 18 and 19, held to 1: a rate rises as the population draws together."""
    closeness = fitness.min() / fitness.max()
    if fitness.mean() / fitness.max() > a and closeness > b:
        return 1.0 if rate > 1 - closeness else rate and float(rate / (1 - closeness))
    return rate


def next_generation(workspace: Workspace, population: list[Individual], rates: Rates) -> list[Individual]:
    """The best survives. The others are children of parents drawn in proportion to 1 / cost (equation 10)."""
    random, size = workspace.random, len(population[0].genes)
    fitness = 1 / np.array([individual.value for individual in population])
    children = len(population) - 1
    parents = random.choice(len(population), (children, 2), p=fitness / fitness.sum()).tolist()
    events = (random.random((children, 3)) < rates).tolist()
    cuts = np.sort(random.integers(size, size=(children, 3, 2))).tolist()
    generation = [population[fitness.argmax()]]
    for (mother, father), (crosses, mutates, inverts), (crossed, swapped, inverted) in zip(
        parents, events, cuts, strict=True
    ):
        parent = population[father]
        genes = parent.genes.copy()
        if crosses:
            genes = workspace.cross(population[mother].genes, parent.genes, crossed[0], crossed[1] + 1)
        if mutates:
            genes[swapped] = genes[swapped[::-1]]
        if inverts:
            segment = slice(inverted[0], inverted[1] + 1)
            genes[segment] = genes[segment][::-1]
        generation.append(parent if np.array_equal(genes, parent.genes) else assess(workspace, genes))
    return generation
