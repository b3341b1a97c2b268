"""The distances of a VRPLIB file: a matrix in one of TSPLIB's layouts, or a rule on coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats import limits
from gpuaco.formats.context import Context
from gpuaco.formats.text import quoted
from gpuaco.formats.vrplib_syntax import Document, Section
from gpuaco.model.errors import InputError
from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem, Travel

Array = NDArray[np.float64]

# A triangle of a symmetric matrix by columns is the other triangle by rows.
_LOWER = ("LOWER_ROW", "LOWER_DIAG_ROW", "UPPER_COL", "UPPER_DIAG_COL")
_UPPER = ("UPPER_ROW", "UPPER_DIAG_ROW", "LOWER_COL", "LOWER_DIAG_COL")
_RULE_SIDE = 5_000
"""The most nodes for a distance rule that is computed into a matrix, which could otherwise be huge."""


def _nearest(values: Array) -> Array:
    return np.floor(values + 0.5)


def _length(steps: Array) -> Array:
    return np.sqrt((steps * steps).sum(axis=1))


_RULES: dict[str, Callable[[Array], Array]] = {
    "EUC": lambda steps: _nearest(_length(steps)),
    "EXACT": _length,
    "CEIL": lambda steps: np.ceil(_length(steps)),
    "FLOOR": lambda steps: np.floor(_length(steps)),
    "MAN": lambda steps: _nearest(np.abs(steps).sum(axis=1)),
    "MAX": lambda steps: _nearest(np.abs(steps).max(axis=1)),
    "ATT": lambda steps: np.ceil(np.sqrt((steps * steps).sum(axis=1) / 10)),
}
_KINDS = (
    "EXPLICIT",
    "GEO",
    "ATT",
    *(f"{rule}_{axes}D" for rule in _RULES if rule != "ATT" for axes in (2, 3)),
)


def weight_type(document: Document) -> str:
    matrix = document.sections.get("EDGE_WEIGHT_SECTION")
    kind = document.word("EDGE_WEIGHT_TYPE") or ("EXPLICIT" if matrix else "EXACT_2D")
    if kind not in _KINDS:
        raise document.keys["EDGE_WEIGHT_TYPE"].error(
            f"EDGE_WEIGHT_TYPE {quoted(kind)} is not supported; give an EXPLICIT matrix"
        )
    if matrix and kind != "EXPLICIT":
        raise matrix.error(f"needs EDGE_WEIGHT_TYPE EXPLICIT, but the type is {kind}")
    if not matrix and kind == "EXPLICIT":
        raise InputError("EDGE_WEIGHT_TYPE is EXPLICIT, but there is no EDGE_WEIGHT_SECTION; add it")
    if not matrix and "NODE_COORD_SECTION" not in document.sections:
        raise InputError(f"there is no NODE_COORD_SECTION to compute {kind} distances from; add it")
    return kind


def explicit(document: Document, size: int) -> Array:
    section = document.sections["EDGE_WEIGHT_SECTION"]
    layout = document.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
    if layout not in ("FULL_MATRIX", *_LOWER, *_UPPER):
        raise document.keys["EDGE_WEIGHT_FORMAT"].error(
            f"EDGE_WEIGHT_FORMAT {quoted(layout)} is not supported; use FULL_MATRIX"
        )
    limits.at_most(size, limits.MATRIX_SIDE, "rows of EDGE_WEIGHT_SECTION")
    diagonal = "DIAG" in layout
    expected = size * size if layout == "FULL_MATRIX" else size * (size + 1 if diagonal else size - 1) // 2
    values = section.numbers()
    if len(values) != expected:
        raise section.error(
            f"holds {len(values):,} numbers, but {layout} of DIMENSION {size} has {expected:,}"
        )
    if layout == "FULL_MATRIX":
        values[:: size + 1] = 0
    check_weights(values, section)
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    lower = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    filled = lower if layout in _LOWER else lower.T
    matrix = np.zeros((size, size))
    matrix[filled] = matrix.T[filled] = values
    return matrix


def check_weights(values: Array, section: Section) -> None:
    if not (sound := values >= 0).all():
        position = int(sound.argmin())
        raise section.line_of(position).error(f"an edge weight must be 0 or more, not {values[position]:g}")


def from_points(document: Document, kind: str, points: Array, has_windows: bool, context: Context) -> Travel:
    """Travel by the distance rule `kind`. LKH's SCALE sets the precision of rounding, and not the units."""
    scale = document.amount("SCALE") or 1.0
    if kind == "EXACT_2D":
        return Travel()
    if kind == "EUC_2D" and scale == 1:
        return Travel(rounding="exact" if has_windows else "nearest")
    if kind == "FLOOR_2D" and scale == 10:
        return Travel(rounding="dimacs")
    if kind in ("EUC_2D", "FLOOR_2D", "CEIL_2D") and context.adjustments.get("rounding"):
        return Travel()
    limits.at_most(len(points), _RULE_SIDE, f"nodes with EDGE_WEIGHT_TYPE {kind}")
    context.note(f"Distances follow EDGE_WEIGHT_TYPE {kind}" + (f" at SCALE {scale:g}" if scale != 1 else ""))
    with np.errstate(all="ignore"):
        if kind == "GEO":
            return Travel(distances=_geographical(points))
        rule = _RULES[kind.partition("_")[0]]
        return Travel(distances=np.array([rule((points - point) * scale) / scale for point in points]))


def deliver_first(problem: Problem, context: Context) -> Problem:
    """Take away the roads from the depots to the backhauls, so that no route has backhauls alone."""
    depots, size = len(problem.depots), len(problem.depots) + len(problem.customers)
    if problem.travel.distances is None:
        limits.at_most(size, _RULE_SIDE, "nodes with backhauls")
        if rounding := context.adjustments.get("rounding"):
            problem = replace(problem, travel=replace(problem.travel, rounding=rounding))
    places = np.arange(size)
    matrix = np.array([legs(problem, origin, places)[0] for origin in places])
    matrix[:depots, [depots + at for at, c in enumerate(problem.customers) if c.priority == 1]] = np.inf
    context.note("Backhauls: a route delivers before it picks up, and no road leads from a depot to a pickup")
    return replace(problem, travel=replace(problem.travel, distances=matrix))


def _geographical(points: Array) -> Array:
    """TSPLIB's rule, with its own value of pi: coordinates are degrees.minutes, distances whole km."""
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    rows = []
    for own_lat, own_lon in zip(lat, lon, strict=True):
        across = np.cos(lon - own_lon)
        cosine = ((1 + across) * np.cos(lat - own_lat) - (1 - across) * np.cos(lat + own_lat)) / 2
        rows.append(np.floor(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1))
    return np.array(rows)
