"""Generates problems shaped like delivery work. Lengths are metres, and a time unit is a metre of driving.

`python -m benchmarks.geography.shapes FOLDER` writes one of each shape.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import gpuaco

Document = dict[str, Any]
Random = np.random.Generator

RADIUS = 10_000
DAY = 130_000
SHAPES: dict[str, Callable[[Random, int], Document]] = {}


def shape(make: Callable[[Random, int], Document]) -> Callable[[Random, int], Document]:
    SHAPES[make.__name__.replace("_", "-")] = make
    return make


def document(name: str, customers: int = 480, seed: int = 0) -> Document:
    """The problem in the JSON format. Fleets and loads grow with the number of customers."""
    random = np.random.default_rng([seed, *name.encode()])
    return SHAPES[name](random, customers) | {"name": f"{name}-{customers}-{seed}"}


def problem(name: str, customers: int = 480, seed: int = 0) -> gpuaco.Problem:
    return gpuaco.Problem.from_dict(document(name, customers, seed))


def _clusters(random: Random, count: int, size: int, spread: float) -> np.ndarray:
    """Points in clusters of about `size`, and never fewer than three clusters."""
    centres = random.uniform(-RADIUS, RADIUS, (max(count // size, 3), 2))
    weights = random.uniform(0.6, 1.4, len(centres))
    return random.normal(centres[random.choice(len(centres), count, p=weights / weights.sum())], spread)


def _orders(random: Random, points: np.ndarray, **vehicle: Any) -> Document:
    """Loads of 1 to 9 at these points, one depot in the middle and one type of vehicle."""
    rows = zip(points.round().tolist(), random.integers(1, 10, len(points)).tolist(), strict=True)
    return {
        "travel": {"rounding": "nearest"},
        "depots": [{"id": "depot", "x": 0, "y": 0}],
        "vehicle_types": [{"id": "van", "depot": "depot", **vehicle}],
        "customers": [
            {"id": f"c{k}", "x": x, "y": y, "demand": load} for k, ((x, y), load) in enumerate(rows)
        ],
    }


def _with_slots(data: Document, random: Random, key: str, share: float, slots: int, service: int) -> Document:
    """A share of the customers has booked one of the day's slots."""
    data["depots"][0]["window"] = [0, DAY]
    width = (DAY - 2 * RADIUS) // slots
    for customer in data["customers"]:
        customer["service"] = service
        if random.random() < share:
            slot = int(random.integers(slots))
            customer[key] = [slot * width, (slot + 1) * width]
    return data


@shape
def towns(random: Random, count: int) -> Document:
    return _orders(random, _clusters(random, count, 50, 220), capacity=900)


@shape
def towns_slots(random: Random, count: int) -> Document:
    return _with_slots(towns(random, count), random, "window", 0.5, 3, 300)


@shape
def flats(random: Random, count: int) -> Document:
    return _orders(random, _clusters(random, count, 42, 0), capacity=800)


@shape
def one_tour(random: Random, count: int) -> Document:
    return _orders(random, random.uniform(-RADIUS, RADIUS, (count, 2)), count=1)


@shape
def one_tour_towns(random: Random, count: int) -> Document:
    return _orders(random, _clusters(random, count, 40, 220), count=1)


@shape
def parcel_rounds(random: Random, count: int) -> Document:
    """The length of the day fills a van before the load does."""
    data = _orders(random, _clusters(random, count, 8, 250), capacity=800)
    data = _with_slots(data, random, "window", 0.15, 5, 300)
    data["depots"][0]["window"] = [0, DAY - 5000]
    return data


@shape
def far_depot(random: Random, count: int) -> Document:
    return _orders(random, random.uniform(-3000, 3000, (count, 2)) + np.array([4 * RADIUS, 0]), capacity=101)


@shape
def valleys(random: Random, count: int) -> Document:
    angles, lengths = random.uniform(0, 2 * np.pi, 7), random.uniform(0.6, 1.4, 7) * RADIUS
    valley = random.integers(7, size=count)
    along = random.uniform(0.05, 1, count) * lengths[valley]
    points = along[:, None] * np.stack([np.cos(angles[valley]), np.sin(angles[valley])], axis=1)
    return _orders(random, random.normal(points, 40), capacity=800)


@shape
def town_prizes(random: Random, count: int) -> Document:
    """No customer is worth the drive alone, and some towns are not worth it at all."""
    data = _orders(random, _clusters(random, count, 40, 220), capacity=700, count=2 + count // 100)
    for customer in data["customers"]:
        customer["prize"] = int(random.integers(100, 500))
    return data


@shape
def vans_or_trucks(random: Random, count: int) -> Document:
    data = _orders(random, _clusters(random, count, 40, 450), capacity=60, fixed_cost=4000)
    fixed = int(random.integers(20_000, 45_000))
    data["vehicle_types"].append({"id": "truck", "capacity": 450, "fixed_cost": fixed, "distance_cost": 2})
    return data


@shape
def paid_hours(random: Random, count: int) -> Document:
    terms = {"capacity": 400, "duration_cost": 1, "max_duration": 60_000, "fixed_cost": 10_000}
    data = _orders(random, _clusters(random, count, 25, 600), **terms)
    return _with_slots(data, random, "window", 0.5, 5, 600)


@shape
def depots_towns(random: Random, count: int) -> Document:
    data = towns(random, count)
    places = random.uniform(-0.8 * RADIUS, 0.8 * RADIUS, (4, 2)).round().tolist()
    data["depots"] = [{"id": f"d{k}", "x": x, "y": y} for k, (x, y) in enumerate(places)]
    terms = {"count": 1 + count // 200, "capacity": 600, "fixed_cost": 3000}
    data["vehicle_types"] = [{"id": f"v{k}", "depot": f"d{k}", **terms} for k in range(4)]
    return data


@shape
def centre_and_country(random: Random, count: int) -> Document:
    points = random.normal(random.uniform(-3000, 3000, 2), 400, (count, 2))
    points[: count // 5] = random.uniform(-2 * RADIUS, 2 * RADIUS, (count // 5, 2))
    return _orders(random, points, capacity=300)


@shape
def parcels(random: Random, count: int) -> Document:
    """Most addresses get one parcel, and a few get dozens."""
    addresses = _clusters(random, count // 4, 15, 500)
    weights = 1 / np.arange(1, len(addresses) + 1)
    return _orders(random, random.choice(addresses, count, p=weights / weights.sum()), capacity=400)


def _by_road(data: Document, roads: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Document:
    """Gives the problem a matrix, made from its points and the straight lines between them."""
    points = np.array([(place["x"], place["y"]) for place in data["depots"] + data["customers"]], float)
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    return data | {"travel": {"distances": roads(points, straight).round().tolist()}}


@shape
def islands(random: Random, count: int) -> Document:
    """Each quarter of the map is an island, reached through one harbour. A crossing costs 3 km more."""

    def roads(points: np.ndarray, straight: np.ndarray) -> np.ndarray:
        island = 2 * (points[:, 0] >= 0) + (points[:, 1] >= 0)
        harbour = np.array(
            [random.choice(np.flatnonzero(island == k)) if k in island else 0 for k in range(4)]
        )
        own = harbour[island]
        to_harbour = straight[np.arange(len(points)), own]
        by_ferry = to_harbour[:, None] + straight[own[:, None], own] + 3000 + to_harbour
        return np.where(island[:, None] == island, straight, by_ferry)

    return _by_road(_orders(random, _clusters(random, count, 30, 500), capacity=700), roads)


@shape
def one_way(random: Random, count: int) -> Document:
    """Shortest paths over streets between near points, a third of them one-way, and slow tracks elsewhere."""
    from scipy.sparse.csgraph import shortest_path

    def roads(_: np.ndarray, straight: np.ndarray) -> np.ndarray:
        street = np.argsort(np.argsort(straight, axis=1), axis=1) <= 5
        street |= street.T
        against = np.triu(random.random(street.shape) < 1 / 3)
        return shortest_path(np.where(street & ~against, straight, 1.5 * straight + 300) + 1)

    return _by_road(towns(random, count), roads)


@shape
def soft_towns(random: Random, count: int) -> Document:
    data = _with_slots(towns(random, count), random, "preferred", 0.5, 3, 300)
    return data | {"timing": {"late_cost": 0.2}}


@shape
def rush_hour(random: Random, count: int) -> Document:
    data = _with_slots(towns(random, count), random, "window", 0.3, 2, 300)
    data["travel"]["speed_profile"] = [[10_000, 0.6], [30_000, 1.0], [80_000, 0.7], [100_000, 1.1]]
    return data


@shape
def weight_and_volume(random: Random, count: int) -> Document:
    data = _orders(random, _clusters(random, count, 45, 250), capacity=[600, 600])
    for customer in data["customers"]:
        bulky = customer["x"] > 0
        customer["demand"] = [customer["demand"], int(random.integers(1, 14 if bulky else 6))]
    return data


@shape
def tight_fleet(random: Random, count: int) -> Document:
    """The vans have 1% of room to spare."""
    data = towns(random, count)
    vans, load = 2 + count // 100, sum(customer["demand"] for customer in data["customers"])
    data["vehicle_types"][0] |= {"count": vans, "capacity": int(1.01 * load / vans) + 1}
    return data


@shape
def region(random: Random, count: int) -> Document:
    """Cities, villages and farms over 200 km, in numbers that fall with their size. Suits any size."""
    centres = random.uniform(-10 * RADIUS, 10 * RADIUS, (max(count // 100, 3), 2))
    weights = 1 / np.arange(1, len(centres) + 1)
    sizes = count * weights / weights.sum()
    town = random.choice(len(centres), count, p=sizes / count)
    return _orders(random, random.normal(centres[town], 25 * np.sqrt(sizes[town, None])), capacity=125)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.geography.shapes", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--customers", type=int, default=480)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for name in options.only:
        data = document(name, options.customers, options.seed)
        (options.folder / f"{data['name']}.json").write_text(json.dumps(data))


if __name__ == "__main__":
    main()
