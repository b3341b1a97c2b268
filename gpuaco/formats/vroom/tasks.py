"""VROOM's jobs and the two ends of its shipments, as customers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpuaco.formats import limits
from gpuaco.formats.files import blame
from gpuaco.formats.vroom import values
from gpuaco.model.errors import InputError
from gpuaco.model.values import amount, items, show, whole

_STEP = ("id", "description", "location", "location_index", "setup", "service", "time_windows")
_SHARED = ("amount", "skills", "priority")
_ENDS = ("pickup", "delivery")
HIGHEST_PRIORITY = 100


@dataclass
class Task:
    kind: str
    """One of job, pickup and delivery."""
    step: dict[str, Any]
    owner: dict[str, Any]
    """What holds its amounts, skills and priority: the job itself, or the shipment."""
    label: str
    """Its place in the file, for messages."""
    name: str = ""
    """The customer's id: VROOM's own, after the kind if a task of another kind has that id too."""

    @property
    def priority(self) -> int:
        priority = whole(self.owner.get("priority", 0), "priority")
        if priority > HIGHEST_PRIORITY:
            raise InputError(f"priority must be from 0 to {HIGHEST_PRIORITY}, not {show(priority)}")
        return priority

    @property
    def setup(self) -> float:
        return amount(self.step.get("setup", 0), "setup")


def read(document: dict[str, Any]) -> list[Task]:
    """The jobs, then each shipment's pickup and delivery."""
    jobs = values.objects(document, "jobs", (*_STEP, *_SHARED, *_ENDS))
    tasks = [Task("job", job, job, values.label("jobs", index, job)) for index, job in enumerate(jobs)]
    shipments = items(document.get("shipments", []), "shipments")
    limits.at_most(2 * len(shipments), limits.NODES, "ends of shipments")
    seen: dict[str, set[str]] = {kind: set() for kind in _ENDS}
    for index, shipment in enumerate(shipments):
        with blame(f"shipments[{index}]"):
            values.checked(shipment, (*_SHARED, *_ENDS))
            for kind in _ENDS:
                if kind not in shipment:
                    raise InputError(f"{kind} is missing; a shipment needs a pickup and a delivery")
                with blame(kind):
                    values.claim_id(values.checked(shipment[kind], _STEP), seen[kind])
                tasks.append(Task(kind, shipment[kind], shipment, f"shipments[{index}]: {kind}"))
    uses = Counter(task.step["id"] for task in tasks)
    for task in tasks:
        own = task.step["id"]
        task.name = own if task.kind == "job" or uses[own] == 1 else f"{task.kind} {own}"
    return tasks


def customer(task: Task, shares_place: bool) -> dict[str, Any]:
    """`shares_place` says whether another task, or a vehicle's start, has its location."""
    step, job = task.step, task.owner if task.kind == "job" else {}
    if "amount" in job and ("delivery" in job or "pickup" in job):
        raise InputError("amount is the old name of delivery; give it alone, or not at all")
    if task.setup and shares_place:
        raise InputError(
            "setup is not supported at a location shared with another job or a vehicle's start; "
            "add it to service"
        )
    windows = values.windows(step)
    return {
        "id": task.name,
        "demand": values.amounts(job, "amount" if "amount" in job else "delivery"),
        "pickup": values.amounts(job, "pickup"),
        "service": amount(step.get("service", 0), "service") + task.setup,
        **({"windows": windows} if windows[1:] else {"window": windows[0] if windows else None}),
        "skills": values.skills(task.owner),
        "details": {"description": step.get("description")},
    }


def shipments(tasks: Sequence[Task]) -> list[dict[str, Any]]:
    ends = [task for task in tasks if task.kind != "job"]
    found = []
    for index, (pickup, delivery) in enumerate(zip(ends[::2], ends[1::2], strict=True)):
        with blame(f"shipments[{index}]"):
            load = values.amounts(pickup.owner, "amount")
        found.append({"pickup": pickup.name, "delivery": delivery.name, "amount": load})
    return found


def prizes(priorities: Sequence[int], dearest: float) -> list[float]:
    """Prizes that rank plans as VROOM does: by the priority served, then the tasks served, then the cost.

    No plan costs as much as `dearest`, so one task is worth more than any saving, and one step of priority
    more than all tasks together.
    """
    task = 10.0 ** math.ceil(math.log10(dearest + 1))
    step = 10 ** math.ceil(math.log10(len(priorities) + 1))
    unit = math.gcd(*priorities)
    return [task * (1 + step * priority // unit) for priority in priorities]
