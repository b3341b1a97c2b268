"""Random VROOM files. Each takes its own mix of the keys that both solvers know."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

FEATURES = (
    "shipments",
    "pickup",
    "windows",
    "breaks",
    "max_tasks",
    "profiles",
    "speed_factor",
    "max_distance",
    "max_travel_time",
    "per_km",
    "costs",
    "priority",
    "skills",
    "setup",
    "ends",
)
HOUR = 3600
OPENS, CLOSES = 8 * HOUR, 17 * HOUR
SIDE = 30_000
"""Metres across the square that holds the places."""
DEPOTS = 2

Document = dict[str, Any]


def features_of(seed: int) -> list[str]:
    random = np.random.default_rng([seed, 0])
    chosen = [feature for feature in FEATURES if random.random() < 0.45]
    return [
        feature for feature in chosen if feature != "per_km" or "costs" not in chosen
    ]  # VROOM refuses both


def generate(seed: int, tasks: int, features: Collection[str]) -> Document:
    """A day's work for about one vehicle to every 12 tasks, or too few for all where priorities are given."""
    draw = _Draw(np.random.default_rng([seed, 1]), features)
    pairs = tasks // 4 if "shipments" in features else 0
    rows = iter(range(DEPOTS, DEPOTS + tasks))
    fleet = max(2, tasks // (22 if "priority" in features else 10))
    kinds = [draw.kind_of_vehicle(number) for number in range(3)]
    return {
        "vehicles": [draw.vehicle(number, kinds[number % 3]) for number in range(fleet)],
        "jobs": [draw.job(number, next(rows)) for number in range(1, tasks - 2 * pairs + 1)],
        "shipments": [draw.shipment(number, next(rows), next(rows)) for number in range(1, pairs + 1)],
        "matrices": draw.matrices(DEPOTS + tasks),
    }


class _Draw:
    def __init__(self, random: np.random.Generator, features: Collection[str]) -> None:
        self.random, self.features = random, features

    def between(self, low: int, high: int) -> int:
        return int(self.random.integers(low, high + 1))

    def some(self, feature: str, share: float) -> bool:
        return feature in self.features and self.random.random() < share

    def step(self, number: int, row: int, earliest: int, latest: int) -> Document:
        step: Document = {"id": number, "location_index": row, "service": 60 * self.between(2, 10)}
        if self.some("setup", 0.5):
            step["setup"] = 60 * self.between(1, 3)
        if self.some("windows", 0.8):
            count = self.between(1, 3)
            width = (latest - earliest) // count
            opens = [earliest + k * width + self.between(0, width // 2) for k in range(count)]
            step["time_windows"] = [
                [start, start + self.between(width // 4, width // 2 - 2)] for start in opens
            ]
        return step

    def shared(self) -> Document:
        keys: Document = {"skills": [1]} if self.some("skills", 0.2) else {}
        return keys | (
            {"priority": int(self.random.choice([1, 10, 50]))} if self.some("priority", 0.5) else {}
        )

    def load(self) -> list[int]:
        return [self.between(1, 12), self.between(0, 4)]

    def job(self, number: int, row: int) -> Document:
        loads = {"pickup": self.load()} if self.some("pickup", 0.5) else {}
        if not loads or self.some("pickup", 0.5):
            loads["delivery"] = self.load()
        return self.step(number, row, OPENS, CLOSES - HOUR) | loads | self.shared()

    def shipment(self, number: int, first: int, second: int) -> Document:
        """Its two ends share an id, with each other and with a job, as VROOM allows."""
        return {
            "pickup": self.step(number, first, OPENS, OPENS + 5 * HOUR),
            "delivery": self.step(number, second, OPENS + 3 * HOUR, CLOSES - HOUR),
            "amount": self.load(),
        } | self.shared()

    def kind_of_vehicle(self, number: int) -> Document:
        kind: Document = {"start_index": number % DEPOTS, "end_index": number % DEPOTS}
        kind |= {
            "capacity": [self.between(80, 130), self.between(30, 50)],
            "costs": {"fixed": 600 * self.between(0, 3)},
        }
        kind["time_window"] = [OPENS + number * HOUR // 2, CLOSES - HOUR * self.between(0, 1)]
        if self.some("ends", 0.6):
            kind["end_index"] = 1 - kind["end_index"]
            kind.pop(str(self.random.choice(["start_index", "end_index", "neither"])), None)
        if "skills" in self.features and number != 1:
            kind["skills"] = [1]
        if "profiles" in self.features and number == 1:
            kind["profile"] = "truck"
        if self.some("speed_factor", 0.7):
            kind["speed_factor"] = self.between(6, 14) / 10
        if self.some("per_km", 0.8):
            kind["costs"] |= {"per_hour": 1800 * self.between(0, 3), "per_km": 20 * self.between(1, 5)}
        for key, low, high in (
            ("max_tasks", 10, 16),
            ("max_distance", 70_000, 130_000),
            ("max_travel_time", 2 * HOUR, 4 * HOUR),
        ):
            if self.some(key, 0.8):
                kind[key] = self.between(low, high)
        if self.some("breaks", 0.9):
            spans = [(10 * HOUR, 11 * HOUR, 900), (12 * HOUR, 13 * HOUR + 1800, 1800)][self.between(0, 1) :]
            kind["breaks"] = [
                {"time_windows": [[opens, closes]], "service": length} for opens, closes, length in spans
            ]
        return kind

    def vehicle(self, number: int, kind: Document) -> Document:
        breaks = [pause | {"id": 10 * number + k} for k, pause in enumerate(kind.get("breaks", ()))]
        return kind | {"id": number} | ({"breaks": breaks} if breaks else {})

    def matrices(self, places: int) -> Document:
        """Roads that differ by direction. Each matrix holds shortest paths, as a routing server's would."""
        from scipy.sparse.csgraph import floyd_warshall

        points = self.random.uniform(0, SIDE, (places, 2))
        points[:DEPOTS] = SIDE / 2 + (points[:DEPOTS] - SIDE / 2) / 2
        direct = np.linalg.norm(points[:, None] - points, axis=2)

        def roads(scale: float, spread: float) -> list[list[int]]:
            legs = np.ceil(direct * scale * self.random.uniform(1, 1 + spread, direct.shape))
            return floyd_warshall(legs).astype(int).tolist()

        found = {}
        for profile, seconds in (("car", 0.09), ("truck", 0.12))[: 1 + ("profiles" in self.features)]:
            found[profile] = {"durations": roads(seconds, 0.6), "distances": roads(1.2, 0.3)}
            if "costs" in self.features:
                found[profile]["costs"] = roads(0.05, 1.5)
        return found
