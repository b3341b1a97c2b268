"""The plan as GeoJSON (RFC 7946): a line for each route, and a point for each depot and customer."""

from __future__ import annotations

import json
import math
from itertools import pairwise
from typing import Any

from gpuaco.model.plan import PricedPlan
from gpuaco.report import stop_list
from gpuaco.report.itinerary import itinerary, time_writer
from gpuaco.report.layout import colour
from gpuaco.report.stop_list import Row

Position = list[float]


def dumps(plan: PricedPlan) -> str:
    problem = plan.problem
    assert problem.points is not None
    points = problem.points.tolist()
    write_time = stop_list.tidy if problem.clock.kind == "number" else time_writer(problem)

    def feature(geometry: dict[str, Any], row: Row) -> dict[str, Any]:
        kept = {k: v for k, v in row.items() if v is not None and k not in ("lat", "lon")}
        properties = {k: write_time(v) if k in stop_list.TIMES else v for k, v in kept.items()}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = []
    for index, (route, row) in enumerate(zip(plan.routes, stop_list.route_rows(plan), strict=True)):
        line = _line([points[visit.place] for visit in itinerary(problem, route)])
        features.append(feature(line, {"kind": "route", **row, "stroke": colour(index)}))
    depots = [{"kind": "depot", **stop_list.place_row(depot, problem)} for depot in problem.depots]
    customers = [row for row in stop_list.rows(plan) if row["kind"] in ("customer", "unserved")]
    for row in depots + customers:
        features.append(feature({"type": "Point", "coordinates": [row["lon"], row["lat"]]}, row))
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n"


def _line(path: list[Position]) -> dict[str, Any]:
    """A path, cut where it crosses the date line: uncut, it would be drawn the long way round the world."""
    parts = [path[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(path):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            across = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * (edge - lon) / across if across else lat
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
