"""An Improved Tabu Search Algorithm for the Stochastic Vehicle Routing Problem With Soft Time Windows,
doi:10.1109/ACCESS.2020.3020093, Algorithm 1.
"""

from __future__ import annotations

from dataclasses import dataclass

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.model.errors import InputError
from gpuaco.search.papers.features import refusals, window_widths
from gpuaco.search.papers.layout import ON_TIME, REALLOCATION, REVERSAL, SWAP, SWAP_IN_ROUTE
from gpuaco.search.papers.stopping import iterations
from gpuaco.search.papers.workspace import LIBRARY, Workspace
from gpuaco.search.state import Search

_SAMPLES = {ON_TIME: 2, REVERSAL: 4, SWAP: 20, SWAP_IN_ROUTE: 4, REALLOCATION: 20}
"""Moves drawn for each customer: roughly in proportion to the neighbourhoods' sizes."""


@dataclass(frozen=True)
class ItsParams(Params):
    least_tenure: int = bounded(30, least=0, most=200)
    most_tenure: int = bounded(50, least=0, most=200)
    sampling: float = bounded(1.0, least=0, most=1000)
    swap_between_routes: bool = True  # the paper swaps within a route

    def __post_init__(self) -> None:
        if self.least_tenure > self.most_tenure:
            raise InputError(
                f"its's least_tenure, {self.least_tenure}, is above its most_tenure, {self.most_tenure}"
            )


def its(search: Search, params: ItsParams) -> Task[None]:
    yield from ()  # no kernel takes part
    workspace, budget = Workspace(search), search.budget
    neighbourhoods = ON_TIME, REVERSAL, SWAP if params.swap_between_routes else SWAP_IN_ROUTE, REALLOCATION
    samples = {
        n: 1 + int(params.sampling * _SAMPLES[n] * search.packed.customer_count) for n in neighbourhoods
    }
    if search.best is None:
        workspace.fill_routes(1 + window_widths(search))
    else:
        workspace.take(search.best.routes, spare_vehicles=True)
    search.offer(workspace.solution())
    search.report()
    record = workspace.value
    for iteration in iterations(search, 2000):
        tenure = int(workspace.random.integers(params.least_tenure, params.most_tenure + 1))
        first, before = int(workspace.random.integers(4)), record
        for neighbourhood in neighbourhoods[first:] + neighbourhoods[:first]:
            while (
                budget.has_time()
                and workspace.explore(neighbourhood, samples[neighbourhood], iteration, record) < record
            ):
                tenure = min(tenure + 1, params.most_tenure)
                workspace.take_move(tenure)
                search.offer(workspace.solution())
                record = workspace.value
            tenure = max(tenure - 1, params.least_tenure)
        if record == before:
            workspace.take_move(tenure)  # the best move that is not tabu, even if it is uphill


ALGORITHM = Algorithm(its, ItsParams, (LIBRARY,), check=refusals("its"))
