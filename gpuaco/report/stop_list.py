"""The stop list: a row for each visit of each vehicle, then one for each customer left out."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable
from typing import Any

from gpuaco.model.plan import PricedPlan
from gpuaco.model.problem import Customer, Depot, Problem
from gpuaco.report.itinerary import Visit, itinerary, time_writer

TIMES = ("arrival", "start", "departure", "window_open", "window_close", "preferred_open", "preferred_close")

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")

Row = dict[str, Any]


def dumps(plan: PricedPlan) -> str:
    """The stop list as CSV."""
    names, write_time = headings(plan), time_writer(plan.problem)

    def cell(name: str, value: Any) -> Any:
        if isinstance(value, str):
            return as_text(value)
        if isinstance(value, float):
            return write_time(value) if name in TIMES else f"{value:.15g}"
        return value

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    writer.writerows([cell(name, row.get(name)) for name in names] for row in rows(plan))
    written = text.getvalue()
    # Without a byte-order mark Excel reads UTF-8 as its local code page.
    return written if written.isascii() else "\ufeff" + written


def headings(plan: PricedPlan) -> list[str]:
    problem = plan.problem
    names = ["route", "vehicle_type", "stop", "kind", "id", "arrival", "start", "departure", "wait"]
    names += ["window_open", "window_close"]
    if any(customer.preferred for customer in problem.customers):
        names += ["preferred_open", "preferred_close", "early", "late"]
    if problem.timing.travel_variance or problem.timing.service_variance:
        names.append("on_time")
    names += [*per_dimension("demand", problem), *per_dimension("load", problem), "distance"]
    if problem.points is not None:
        names += ["lat", "lon"] if problem.geographic else ["x", "y"]
    return [*names, "reason"] if plan.unserved else names


def rows(plan: PricedPlan) -> list[Row]:
    """All rows of the stop list, with times as numbers. A cell that does not apply is missing or None."""
    problem = plan.problem
    table = [
        {"route": number, "vehicle_type": route.vehicle_type, **visit_row(visit, problem)}
        for number, route in enumerate(plan.routes, 1)
        for visit in itinerary(problem, route)
    ]
    for missed in plan.unserved:
        customer = problem.customers[problem.customer_index[missed.id]]
        table.append({"kind": "unserved", **place_row(customer, problem), "reason": missed.reason})
    return table


def route_rows(plan: PricedPlan) -> list[Row]:
    return [
        {
            "route": number,
            "vehicle_type": route.vehicle_type,
            "stops": len(route.stops),
            "departure": route.departure,
            "arrival": route.departure + route.duration,
            "duration": tidy(route.duration),
            **spread("load", route.load, plan.problem),
            "distance": tidy(route.distance),
            "cost": tidy(route.cost),
        }
        for number, route in enumerate(plan.routes, 1)
    ]


def visit_row(visit: Visit, problem: Problem) -> Row:
    row: Row = {"stop": visit.order, "kind": visit.kind, **place_row(visit.site, problem)}
    row |= {"arrival": visit.arrival, "start": visit.start, "departure": visit.departure}
    figures = {name: getattr(visit, name) for name in ("wait", "early", "late", "on_time", "distance")}
    row |= {name: None if value is None else tidy(value) for name, value in figures.items()}
    return row | spread("load", visit.load, problem)


def place_row(site: Depot | Customer, problem: Problem) -> Row:
    row: Row = {"id": site.id}
    row |= {"lat": site.lat, "lon": site.lon} if problem.geographic else {"x": site.x, "y": site.y}
    windows = {"window": site.window}
    if isinstance(site, Customer):
        row |= spread("demand", site.demand, problem)
        windows |= {"preferred": site.preferred} if site.preferred else {}
    for name, (opens, closes) in windows.items():
        if math.isfinite(opens) and (opens != 0 or math.isfinite(closes)):
            row[f"{name}_open"] = opens
        if math.isfinite(closes):
            row[f"{name}_close"] = closes
    return row


def per_dimension(name: str, problem: Problem) -> list[str]:
    return [name] if problem.dimensions == 1 else [f"{name}_{k + 1}" for k in range(problem.dimensions)]


def spread(name: str, values: Iterable[float], problem: Problem) -> Row:
    return dict(zip(per_dimension(name, problem), (float(f"{v:.12g}") for v in values), strict=True))


def tidy(value: float) -> float:
    """A number rounded to three decimals, or to three significant digits if it is smaller than that."""
    return round(value, 3) if abs(value) >= 0.1 else float(f"{value:.3g}")


def as_text(value: str) -> str:
    """Text for a CSV cell, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return "'" + value if _FORMULA.match(value) and not _NEGATIVE_NUMBER.fullmatch(value) else value
