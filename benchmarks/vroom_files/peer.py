"""pyvroom on a file's content: as a solver, and as the judge of another solver's routes."""

from __future__ import annotations

import copy
import datetime
import json
import tempfile
import time
from pathlib import Path

import vroom

from benchmarks.vroom_files.generate import Document

TASKS = ("job", "pickup", "delivery")


def _input(document: Document) -> vroom.Input:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        path.write_text(json.dumps(document))
        return vroom.Input.from_json(path)


def solve(document: Document, level: int = 5, seconds: float | None = None) -> tuple[Document, float]:
    """VROOM's solution on one thread, and the seconds that it took, without reading the file."""
    task, started = _input(document), time.perf_counter()
    solution = task.solve(level, 1, None if seconds is None else datetime.timedelta(seconds=seconds))
    elapsed = time.perf_counter() - started
    return solution.to_dict(), elapsed


def tasks_of(route: Document) -> list[tuple[str, int]]:
    return [(step["type"], step["id"]) for step in route["steps"] if step["type"] in TASKS]


def priced_alike(document: Document, route: Document, cost: float) -> bool:
    """Whether a route of VROOM's has this cost, but for VROOM's rounding.

    It prices the time that it reports, which can lose a fraction of a second at each wait and at the end.
    """
    (vehicle,) = (vehicle for vehicle in document["vehicles"] if vehicle["id"] == route["vehicle"])
    cuts = 1 + sum(step["waiting_time"] > 0 or step["type"] == "break" for step in route["steps"])
    return abs(route["cost"] - cost) <= 1 + cuts * vehicle.get("costs", {}).get("per_hour", 3600) / 3600


def objections(document: Document, solution: Document) -> list[str]:
    """What VROOM's plan mode finds wrong with each route and its breaks, or where it prices one otherwise."""
    found = []
    for route in solution["routes"]:
        (theirs,) = _input(_alone(document, route)).check().to_dict()["routes"]
        if theirs["violations"]:
            found.append(f"VROOM finds {theirs['violations']} for vehicle {route['vehicle']}")
        elif not priced_alike(document, theirs, route["cost"]):
            found.append(
                f"VROOM's cost for vehicle {route['vehicle']} is {theirs['cost']}, not {route['cost']}"
            )
    return found


def refused_starts(document: Document, solution: Document) -> int:
    """How many of the routes VROOM will not start from.

    For a start it ignores where the breaks are and places them greedily. With time windows that can fail on
    a feasible route, even on one of its own.
    """
    refused = 0
    for route in solution["routes"]:
        try:
            solve(_alone(document, route), level=0, seconds=0)
        except vroom._vroom.VroomInputException:
            refused += 1
    return refused


def _alone(document: Document, route: Document) -> Document:
    """The problem with only this route's vehicle and tasks, and the route as the vehicle's steps."""
    served = set(tasks_of(route))
    (vehicle,) = (copy.copy(v) for v in document["vehicles"] if v["id"] == route["vehicle"])
    vehicle["steps"] = [{key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]]
    return document | {
        "vehicles": [vehicle],
        "jobs": [job for job in document.get("jobs", ()) if ("job", job["id"]) in served],
        "shipments": [s for s in document.get("shipments", ()) if ("pickup", s["pickup"]["id"]) in served],
    }
