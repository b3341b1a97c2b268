"""Places and streets in the coordinates of the page's map."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.plan import Route
from gpuaco.model.problem import Problem
from gpuaco.report import layout
from gpuaco.report.itinerary import Visit, street_lines

Floats = NDArray[np.float64]

SIZE = 1000.0
"""The map's extent. Browsers draw in single precision, which is too coarse for raw degrees or metres."""
_MERCATOR_EDGE = 85.05112878
_SMALLEST_WORLD_SHARE = 1e-5
"""About 400 m. Places closer together than this are not spread over the whole map."""


class Canvas:
    """Latitudes and longitudes are in Web Mercator, so that a base map's tiles fit under them."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        points = layout.positions(problem)[0]
        flat = _mercator(points) if problem.geographic else points * (1, -1)
        self._corner = flat.min(axis=0)
        extent = max((flat - self._corner).max(), _SMALLEST_WORLD_SHARE * problem.geographic)
        self._scale = SIZE / (extent or 1)
        self._unwrap = layout.unwrapper(problem) if problem.geographic else None
        self.places: Floats = self._fitted(flat)

    @property
    def world(self) -> dict[str, float] | None:
        """The square that the whole globe takes up, if places are on it."""
        x, y = (-self._corner * self._scale).tolist()
        return {"x": x, "y": y, "size": float(self._scale)} if self.problem.geographic else None

    def streets(self, route: Route, visits: list[Visit]) -> list[Floats] | None:
        """The line of each leg of a route, if it is known."""
        lines = street_lines(self.problem, route, visits)
        if lines is None or self._unwrap is None:
            return None
        return [self._fitted(_mercator(self._unwrap(line))) for line in lines]

    def _fitted(self, flat: Floats) -> Floats:
        return np.round((flat - self._corner) * self._scale, 3)


def _mercator(points: Floats) -> Floats:
    """(lon, lat) as shares of the world's width and height, from its north-west corner."""
    lat = np.radians(points[:, 1].clip(-_MERCATOR_EDGE, _MERCATOR_EDGE))
    return np.column_stack([(points[:, 0] + 180) / 360, (1 - np.arcsinh(np.tan(lat)) / np.pi) / 2])
