"""One request to OSRM's table or route service, with its answer checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.roads.client import Client, Point, Refusal

Floats = NDArray[np.float64]

_ROUNDING_BELOW_ZERO = -100.0
"""OSRM gives a few distances a metre or two below zero. Anything lower than this is nonsense."""


class Tile(NamedTuple):
    """Seconds and metres from each source to each target, with inf for no road."""

    seconds: Floats
    metres: Floats
    snaps: dict[Point, float]
    """How many metres each point lies from the road that it was put on."""


class Unplaced(Exception):
    """The server found no road within its own radius of a point."""

    def __init__(self, point: Point) -> None:
        self.point = point


def table(client: Client, sources: Sequence[Point], targets: Sequence[Point], anchor: Point) -> Tile:
    """`anchor` is sent along, so that every request snaps alike.

    OSRM keeps points on an isolated stretch of road only if all the points of a request lie on it.
    """
    points = list(dict.fromkeys([*sources, *targets, anchor]))
    points *= 1 if points[1:] else 2  # the service needs two
    index = {point: str(at) for at, point in enumerate(points)}
    options = (
        f"annotations=duration,distance&sources={';'.join(index[point] for point in sources)}"
        f"&destinations={';'.join(index[point] for point in targets)}"
    )
    try:
        answer = client.ask("table", points, options)
    except Refusal as refusal:
        number = refusal.message.rpartition(" ")[2]
        if refusal.code == "NoSegment" and number.isdecimal() and int(number) < len(points):
            raise Unplaced(points[int(number)]) from None
        raise
    shape = len(sources), len(targets)
    seconds, metres = (_matrix(client, answer, key, shape) for key in ("durations", "distances"))
    no_road = np.isinf(seconds) | np.isinf(metres)
    seconds[no_road] = metres[no_road] = np.inf
    snaps = _snaps(client, answer, "sources", sources) | _snaps(client, answer, "destinations", targets)
    return Tile(seconds, metres, snaps)


def _matrix(client: Client, answer: dict[str, Any], key: str, shape: tuple[int, int]) -> Floats:
    rows = answer.get(key)
    if not isinstance(rows, list) or len(rows) != shape[0]:
        raise client.nonsense(f"its {key} are not {shape[0]} rows")
    for row in rows:
        if (
            not isinstance(row, list)
            or len(row) != shape[1]
            or set(map(type, row)) - {int, float, type(None)}
        ):
            raise client.nonsense(f"a row of its {key} is not {shape[1]} numbers")
        if not all(entry is None or _ROUNDING_BELOW_ZERO < entry < 1e12 for entry in row):
            raise client.nonsense(f"its {key} hold an impossible number")
    values = np.array(rows, dtype=np.float64)  # null becomes NaN
    if key == "durations" and (values < -1).any():
        raise client.nonsense("its durations are negative")
    return np.where(np.isnan(values), np.inf, np.maximum(values, 0.0))


def _snaps(client: Client, answer: dict[str, Any], key: str, points: Sequence[Point]) -> dict[Point, float]:
    try:
        snaps = {point: float(found["distance"]) for point, found in zip(points, answer[key], strict=True)}
    except (KeyError, TypeError, ValueError, OverflowError):
        snaps = {}
    if not snaps or not all(0 <= metres < 1e9 for metres in snaps.values()):
        raise client.nonsense(f"it does not say how far its {key} are from a road")
    return snaps


def route(client: Client, points: Sequence[Point]) -> list[Floats]:
    """The (lon, lat) line of each leg through the points."""
    # Unless it may turn round at a stop, a route takes longer than its legs do in the table.
    answer = client.ask(
        "route", points, "overview=false&steps=true&geometries=geojson&continue_straight=false"
    )
    try:
        legs = [
            np.array(
                [point for step in leg["steps"] for point in step["geometry"]["coordinates"]], np.float64
            )
            for leg in answer["routes"][0]["legs"]
        ]
    except (KeyError, IndexError, TypeError, ValueError, OverflowError):
        legs = []
    if len(legs) != len(points) - 1 or not all(
        line.shape[1:] == (2,) and (np.abs(line) <= (180, 90)).all() for line in legs
    ):
        raise client.nonsense("its route does not have a line for each leg")
    return [line[np.r_[True, np.diff(line, axis=0).any(axis=1)]] for line in legs]
