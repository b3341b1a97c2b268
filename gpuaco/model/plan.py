"""A plan: routes with their times and costs, and who was left out."""

from __future__ import annotations

from dataclasses import dataclass, field

from gpuaco.model.problem import Problem


@dataclass(frozen=True, slots=True)
class Stop:
    id: str
    arrival: float
    start: float
    wait: float
    early: float
    late: float
    on_time: float | None = None


@dataclass(frozen=True, slots=True)
class Route:
    vehicle_type: str
    departure: float
    distance: float
    duration: float
    cost: float
    load: tuple[float, ...]
    stops: tuple[Stop, ...]


@dataclass(frozen=True, slots=True)
class Unserved:
    id: str
    reason: str


@dataclass(frozen=True, slots=True)
class Progress:
    """The best plan at one moment of a run."""

    iteration: int
    seconds: float
    cost: float
    vehicles: int
    unserved: int


@dataclass(frozen=True, slots=True)
class Run:
    """How a plan was found. `stopped` is "time", "iterations", "done" or "interrupted"."""

    algorithm: str
    backend: str
    seed: int
    seconds: float
    rounding: str
    backend_reason: str = ""
    threads: int = 1
    iterations: int = 0
    steps: int = 0
    stopped: str = "done"
    history: tuple[Progress, ...] = ()


@dataclass(frozen=True)
class Plan:
    problem: Problem = field(repr=False, compare=False)
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    cost: float
    run: Run | None = None
