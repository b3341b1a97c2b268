"""Merges vehicles that a file lists one by one into types, and recovers their numbers for .sol files."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import TypeVar

from gpuaco.model.problem import Problem

Kind = TypeVar("Kind", bound=Hashable)

_LABEL = re.compile(r"vehicles? (\d{1,18}(?:-\d{1,18})?(?:,\d{1,18}(?:-\d{1,18})?)*)")


def merge(vehicles: Iterable[Kind]) -> dict[Kind, list[int]]:
    """For each distinct vehicle, the numbers (from 1) of the vehicles equal to it."""
    numbers: dict[Kind, list[int]] = {}
    for number, vehicle in enumerate(vehicles, 1):
        numbers.setdefault(vehicle, []).append(number)
    return numbers


def label(numbers: Sequence[int]) -> str:
    """A type's id, such as "vehicles 1-4,9". The numbering lives in the id, so it survives conversion."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
    spans = ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"vehicles {spans}" if len(numbers) > 1 else f"vehicle {spans}"


def numbering(problem: Problem) -> list[list[range]]:
    """For each vehicle type, the numbers that its vehicles have in a .sol file.

    Ids made by `label` give the numbers. Otherwise each type's numbers follow those of the type before, and
    an unlimited type gets one number for each customer.
    """
    spans = [listed_in(vehicle.id) for vehicle in problem.vehicle_types]
    counts = [len(problem.customers) if v.count is None else v.count for v in problem.vehicle_types]
    ordered = sorted((span for some in spans for span in some), key=lambda span: span.start)
    tiled = [span.start for span in ordered] == [1, *(span.stop for span in ordered[:-1])]
    if tiled and [sum(map(len, some)) for some in spans] == counts:
        return spans
    spans, start = [], 1
    for count in counts:
        spans.append([range(start, start + count)])
        start += count
    return spans


def includes(type_id: str, vehicle: str) -> bool:
    """Whether a type was merged from the vehicle with this id."""
    if _LABEL.fullmatch(type_id) and vehicle.isdecimal() and len(vehicle) < 20:
        return any(int(vehicle) in span for span in listed_in(type_id))
    return vehicle in (type_id, *type_id.split(","))


def listed_in(type_id: str) -> list[range]:
    """The numbers in an id made by `label`."""
    match = _LABEL.fullmatch(type_id)
    ends = [part.split("-") for part in match[1].split(",")] if match else []
    return [range(int(pair[0]), int(pair[-1]) + 1) for pair in ends]
