"""The entry points of the papers' one compiled library. Those that take long return 1 when finished."""

from __future__ import annotations

from gpuaco.native.marks import entry
from gpuaco.native.structs import F64, I32, Ptr
from gpuaco.search.papers import descents, draft, giant, storm, tabu
from gpuaco.search.papers import sweep as sweeping
from gpuaco.search.papers.layout import INVALID, Desk


@entry
def take_plan(desk: Desk, plan: Ptr[I32], spare_vehicles: int) -> int:
    p = desk.ant.instance
    draft.read_plan(p, desk, plan)
    draft.price_routes(p, desk)
    if spare_vehicles:
        draft.offer_vehicles(p, desk)
    else:
        draft.survey(p, desk)
    return 0


@entry
def split(desk: Desk) -> int:
    giant.split(desk.ant.instance, desk, INVALID, False, True)
    return 0


@entry
def reorder(desk: Desk, change: int, stride: int) -> int:
    return giant.reorder(desk.ant.instance, desk, change, stride)


@entry
def mutate(desk: Desk, plan: Ptr[I32], value: float) -> int:
    draft.read_plan(desk.ant.instance, desk, plan)
    desk.record = value
    return giant.mutate(desk.ant.instance, desk)


@entry
def cross(desk: Desk, mother: Ptr[I32], father: Ptr[I32], start: int, stop: int) -> int:
    giant.cross(desk.ant.instance, desk, mother, father, start, stop)
    return 0


@entry
def sweep(desk: Desk, depots: Ptr[I32], homes: Ptr[I32], urgency: Ptr[I32]) -> int:
    return sweeping.sweep(desk.ant.instance, desk, depots, homes, urgency)


@entry
def brainstorm(desk: Desk, rounds: int, p1: float, p2: float, p3: float) -> int:
    return storm.brainstorm(desk.ant.instance, desk, rounds, p1, p2, p3)


@entry
def three_opt(desk: Desk) -> int:
    return descents.three_opt(desk.ant.instance, desk)


@entry
def fill_routes(desk: Desk, widths: Ptr[F64]) -> int:
    return tabu.fill_routes(desk.ant.instance, desk, widths)


@entry
def explore(desk: Desk, neighbourhood: int, samples: int) -> int:
    while desk.quiet < samples and desk.effort > 0:
        tabu.sample(desk.ant.instance, desk, neighbourhood)
        desk.quiet, desk.effort = desk.quiet + 1, desk.effort - 1
    return desk.quiet == samples


@entry
def take_move(desk: Desk, tenure: int) -> int:
    tabu.take(desk.ant.instance, desk, tenure)
    return 0
