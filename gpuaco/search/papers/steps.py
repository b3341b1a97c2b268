"""The entry points of the papers' one compiled library. Those that take long return 1 when finished."""

from __future__ import annotations

from gpuaco.native.marks import entry
from gpuaco.native.structs import F64, I32, Ptr
from gpuaco.search.papers import brainstorm as brainstorming
from gpuaco.search.papers import descents, giant_tour, solution, tabu
from gpuaco.search.papers import sweep as sweeping
from gpuaco.search.papers.layout import INVALID, Workspace


@entry
def take_plan(workspace: Workspace, plan: Ptr[I32], spare_vehicles: int) -> int:
    p = workspace.ant.instance
    solution.read_plan(p, workspace, plan)
    solution.price_routes(p, workspace)
    if spare_vehicles:
        solution.offer_vehicles(p, workspace)
    else:
        solution.refresh(p, workspace)
    return 0


@entry
def split(workspace: Workspace) -> int:
    giant_tour.split(workspace.ant.instance, workspace, INVALID, False, True)
    return 0


@entry
def reorder(workspace: Workspace, change: int, stride: int) -> int:
    return giant_tour.reorder(workspace.ant.instance, workspace, change, stride)


@entry
def mutate(workspace: Workspace, plan: Ptr[I32], value: float) -> int:
    solution.read_plan(workspace.ant.instance, workspace, plan)
    workspace.record = value
    return giant_tour.mutate(workspace.ant.instance, workspace)


@entry
def cross(workspace: Workspace, mother: Ptr[I32], father: Ptr[I32], start: int, stop: int) -> int:
    giant_tour.cross(workspace.ant.instance, workspace, mother, father, start, stop)
    return 0


@entry
def sweep(workspace: Workspace, depots: Ptr[I32], homes: Ptr[I32], urgency: Ptr[I32]) -> int:
    return sweeping.sweep(workspace.ant.instance, workspace, depots, homes, urgency)


@entry
def brainstorm(workspace: Workspace, rounds: int, p1: float, p2: float, p3: float) -> int:
    return brainstorming.brainstorm(workspace.ant.instance, workspace, rounds, p1, p2, p3)


@entry
def three_opt(workspace: Workspace) -> int:
    return descents.three_opt(workspace.ant.instance, workspace)


@entry
def fill_routes(workspace: Workspace, widths: Ptr[F64]) -> int:
    return tabu.fill_routes(workspace.ant.instance, workspace, widths)


@entry
def explore(workspace: Workspace, neighbourhood: int, samples: int) -> int:
    while workspace.attempts < samples and workspace.effort > 0:
        tabu.sample(workspace.ant.instance, workspace, neighbourhood)
        workspace.attempts, workspace.effort = workspace.attempts + 1, workspace.effort - 1
    return workspace.attempts == samples


@entry
def take_move(workspace: Workspace, tenure: int) -> int:
    tabu.take(workspace.ant.instance, workspace, tenure)
    return 0
