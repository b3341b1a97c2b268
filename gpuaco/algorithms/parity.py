"""Checks that a device's kernels do exactly what their CPU twins do."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import reduce
from typing import Any

import numpy as np

from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import Device, run
from gpuaco.backends.trails import Trails
from gpuaco.model.adjust import adjust
from gpuaco.model.errors import BackendError
from gpuaco.model.generate import generate
from gpuaco.native.structs import leaves, scalar_code
from gpuaco.packed.layout import RELAXED, SERVE_ALL, STRICT, Ant
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Packed
from gpuaco.search.candidates import candidate_trails

State = dict[str, Any]
_MOST_LAUNCHES = 100  # a faulty kernel may never finish a plan
_SCALARS = [path for path, (_, hint) in leaves(Ant).items() if scalar_code(hint)]
_OF_ONE_COPY = (
    "scratch.",
    "state.accepted.",
    "state.load_price",
    "state.time_price",
    "state.lowest_free",
    "team.copies",
)
_TEAM_SCALARS = [path for path in _SCALARS if not path.startswith(_OF_ONE_COPY)]


def check(device: Device) -> None:
    """Compares on 40 customers, with hard and with soft windows. Raises BackendError at a difference."""
    problem = generate(40)
    for variant in (problem, adjust(problem, soft_windows=True)):
        compare(device, pack(variant))


def compare(device: Device, packed: Packed, steps: int = 40, seed: int = 0) -> None:
    """Runs every kernel on the device and on the CPU. Plans, trails and the ants' records must be equal."""
    with closing(CpuDevice()) as cpu:
        both = zip(_trial(device, packed, steps, seed), _trial(cpu, packed, steps, seed), strict=True)
        for (stage, theirs), (_, ours) in both:
            if differing := [name for name in ours if theirs[name] != ours[name]]:
                raise BackendError(
                    f"the GPU and the CPU disagree after {stage}, in {', '.join(differing)} "
                    f"(kernel variant: {' '.join(packed.flags) or 'plain'}); use --backend cpu"
                )


def _trial(device: Device, packed: Packed, steps: int, seed: int) -> Iterator[tuple[str, State]]:
    device.prepare(packed.flags)
    on_device = DeviceProblem(device, packed)
    ants, trails = Ants(on_device, 3, [seed]), candidate_trails(on_device)
    yield from _constructions(ants, _dense_trails(on_device, seed), "dense", closes_early=False)
    yield from _constructions(ants, trails, "sparse", closes_early=True)
    orders, state = ants.orders, ants.state
    state["mode"], orders["focused"] = (RELAXED, STRICT, SERVE_ALL), (1, 0, 0)
    state["temperature"], orders["cooling"] = 2 * packed.typical_cost, 0.98
    orders["trail_penalty"][1] = 0.1 * packed.typical_cost
    # The third ant has a vehicle too few, and never reaches its goal.
    routes = ants.routes(2)
    ants.give(2, routes.select(np.arange(len(routes)) > 0))
    orders["fleet"][2], orders["goal"] = max(len(routes) - 1, 1), -1
    for count in (steps // 2, steps - steps // 2):
        orders["steps"] = count
        device.launch(ants.launch("rebuild"))
        yield "rebuilding", _state(ants)
    yield from _cooperation(ants, trails, steps, seed)


def _cooperation(loners: Ants, trails: Trails, steps: int, seed: int) -> Iterator[tuple[str, State]]:
    """Two teams, whose plans the CPU holds in one copy each, and a GPU in a copy for each ant."""
    teams = Ants(loners.on_device, 2, [seed], team_size=3)
    teams.give_all([loners.routes(0), loners.routes(2)])
    orders, state, team = teams.orders, teams.state, teams.jobs["team"]
    state["mode"], orders["focused"], orders["trails"] = (RELAXED, STRICT), (1, 0), trails.address
    state["temperature"], orders["cooling"] = 2 * teams.packed.typical_cost, 0.9
    team["effort"], team["weight_rise"], team["weight_fall"] = (40, 1), 1.1, 0.9
    for rounds in (0, steps // 20 + 1, 1):
        orders["steps"] = rounds, rounds + 1
        teams.on_device.device.launch(teams.launch("cooperate"))
        yield "cooperating", _state(teams, _TEAM_SCALARS)


def _dense_trails(on_device: DeviceProblem, seed: int) -> Trails:
    customers = on_device.packed.customer_count
    heuristics = np.random.default_rng(seed).normal(size=(customers, customers + 2)).astype(np.float32)
    return Trails(
        on_device, None, heuristics, exponent=1.5, scan=customers, scatter=seed % 2 / 2, draws_type=True
    )


def _constructions(ants: Ants, trails: Trails, name: str, closes_early: bool) -> Iterator[tuple[str, State]]:
    """Constructs plans in one launch, lays their trails, and constructs again in several launches."""
    device, patience = ants.on_device.device, itertools.count(-_MOST_LAUNCHES)

    def go_on() -> bool:
        return next(patience) < 0

    run(trails.construct(ants, greed=0.3, go_on=go_on), device)
    yield f"constructing on {name} trails", _state(ants)
    deposits = [(plan, 0.9, 0.4) for plan in ants.orders["plan"].tolist()]
    run(trails.update(keep=0.1, add=0.01, deposits=deposits, least=0.05, most=1.0), device)
    yield f"laying {name} trails", {"levels": trails.levels().tobytes()}
    choices = ants.packed.customer_count // 2 + 1
    run(trails.construct(ants, closes_early=closes_early, go_on=go_on, choices=choices), device)
    yield f"constructing on {name} trails in several launches", _state(ants)


def _state(ants: Ants, paths: Sequence[str] = _SCALARS) -> State:
    plans = [_plan(ants, ant) for ant in range(len(ants))]
    return {"plans": plans} | {
        path: reduce(lambda part, name: part[name], path.split("."), ants.jobs).tolist() for path in paths
    }


def _plan(ants: Ants, ant: int) -> list[tuple[int, list[int]]] | None:
    """An ant's routes as lists; None if a faulty kernel has left something that is no plan."""
    try:
        return [(vehicle_type, stops.tolist()) for vehicle_type, stops in ants.routes(ant)]
    except IndexError:
        return None
