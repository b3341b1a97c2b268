"""The plan as GeoJSON (RFC 7946): a line for each route, and a point for each depot, customer and reload."""

from __future__ import annotations

import json
import math
from itertools import groupby, pairwise
from typing import Any

from gpuaco.model.plan import PricedPlan
from gpuaco.report import stop_list
from gpuaco.report.itinerary import itinerary, street_lines, time_writer
from gpuaco.report.layout import STREETS_CREDIT, colour
from gpuaco.report.stop_list import Row

Position = list[float]


def dumps(plan: PricedPlan) -> str:
    problem = plan.problem
    assert problem.points is not None
    points = problem.points.tolist()
    write_time, details = time_writer(problem), stop_list.detail_headings(problem)

    def feature(geometry: dict[str, Any], row: Row) -> dict[str, Any]:
        properties = {k: v for k, v in row.items() if v is not None and k not in ("lat", "lon")}
        for name in (properties.keys() & stop_list.TIMES) - {*details.values()}:
            numbered = problem.clock.kind == "number"
            properties[name] = stop_list.tidy(row[name]) if numbered else write_time(row[name], row.near)
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = []
    for index, (route, row) in enumerate(zip(plan.routes, stop_list.route_rows(plan), strict=True)):
        visits = itinerary(problem, route)
        path = [points[visit.place] for visit in visits]
        if legs := street_lines(problem, route, visits):
            along = [point for point, _ in groupby(point for leg in legs for point in leg.tolist())]
            path = along if along[1:] else along * 2
        if route.breaks:
            row["breaks"] = "; ".join(f"{taken.id} {write_time(taken.start)}" for taken in route.breaks)
        features.append(feature(_line(path), Row(kind="route", **row, stroke=colour(index))))
    depots = [stop_list.site_row(depot, problem, details, kind="depot") for depot in problem.depots]
    customers = [row for row in stop_list.rows(plan) if row["kind"] in ("customer", "reload", "unserved")]
    for row in depots + customers:
        features.append(feature({"type": "Point", "coordinates": [row["lon"], row["lat"]]}, row))
    collection = {"type": "FeatureCollection", "features": features}
    if problem.travel._streets is not None:
        collection["attribution"] = STREETS_CREDIT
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
