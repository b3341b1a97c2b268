"""Chooses the variant of the compiled code for a problem: a flag for each rule that it uses."""

from __future__ import annotations

import math
import os
from typing import Any

from gpuaco.model.problem import Problem
from gpuaco.packed.columns import Customers, Vehicle, is_rich
from gpuaco.packed.features import has_traffic

UNTIMED_RULES = ("dimensions", "skills", "priorities", "max_distance", "max_stops")
"""The rules that need no times. A variant with any of them has the flag `limits` too."""

RICH_RULES = {
    "shipments": "shipments",
    "reloads": "reload_depots",
    "releases": "release",
    "groups": "group",
    "first_stops": "first_stops",
    "several_windows": "windows",
    "breaks": "breaks",
    "balance": "balance",
}
"""Flags that only go with `rich`, and their names in `Problem.rich_rules`."""

_SHARED_RULES = ("skills", "priorities", "max_distance", "max_stops", "variable_times", "traffic")
"""The flags of the other variants that go with `rich` too."""

BROAD_VARIANTS = (
    ("windows",),
    ("limits", *UNTIMED_RULES, "windows", "duration"),
    ("limits", *UNTIMED_RULES, "walk", "variable_times", "traffic"),
    ("rich", *_SHARED_RULES, *RICH_RULES, "profiles", "timetable"),
)
"""Every problem fits one of these. It finds the same plan as the exact variant, a little more slowly."""


def flags_for(
    problem: Problem, customers: Customers, fleet: list[Vehicle], features: dict[str, Any]
) -> tuple[str, ...]:
    """`features` has scalars of the `Instance`, from `features_of`."""
    walk = bool(features["variable_times"] or customers.early_costs or customers.late_costs)
    limits_stops = any(vehicle.max_stops < customers.count for vehicle in fleet)
    used = {
        # A coarse problem counts its segments' stops in a load dimension, and runs in the same variant.
        "dimensions": problem.dimensions > 1 or limits_stops,
        "skills": any(customers.skills),
        "priorities": customers.priority is not None,
        "max_distance": any(vehicle.max_distance < math.inf for vehicle in fleet),
        "max_stops": limits_stops,
        # A walk along the route times everything itself.
        "windows": features["has_windows"] and not walk,
        "duration": features["has_duration"] and not walk,
        "walk": walk,
        "variable_times": features["variable_times"],
        "traffic": has_traffic(problem),
    }
    if is_rich(problem):
        used = {
            "rich": True,
            **{name: used[name] for name in _SHARED_RULES},
            **{name: rule in problem.rich_rules for name, rule in RICH_RULES.items()},
            "profiles": features["has_profiles"],
            "timetable": features["has_timetable"],
        }
    flags = tuple(name for name, is_used in used.items() if is_used)
    if os.environ.get("GPUACO_BROAD_VARIANTS"):
        return next(broad for broad in BROAD_VARIANTS if set(flags) <= set(broad))
    return ("limits", *flags) if set(flags) & set(UNTIMED_RULES) and not is_rich(problem) else flags
