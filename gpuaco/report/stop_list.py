"""The stop list: a row for each visit and break of each vehicle, then one for each customer left out."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable
from typing import Any

from gpuaco.model.plan import PricedPlan, Route
from gpuaco.model.problem import ALWAYS, Customer, Depot, Problem, Window
from gpuaco.report import summary
from gpuaco.report.itinerary import (
    Pause,
    TimeWriter,
    Visit,
    handled,
    itinerary,
    partner,
    time_writer,
    zone_of,
)

TIMES = (
    "arrival",
    "start",
    "departure",
    "window_open",
    "window_close",
    "preferred_open",
    "preferred_close",
    "release",
)
TEXTS = ("vehicle_type", "kind", "id", "windows", "paired_with", "group", "reason")

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
_OWN = re.compile(
    r"route|vehicle_type|stop|kind|id|arrival|start|departure|wait|(window|preferred)_(open|close)|early|late|"
    r"on_time|(demand|load)(_\d+)?|distance|lat|lon|x|y|reason",
    re.I,
)
"""The headings that a stop list may have of its own."""


class Row(dict[str, Any]):
    """Cells by heading. Its times are written at the offset from UTC that the window `near` has."""

    near: Window = ALWAYS


def dumps(plan: PricedPlan) -> str:
    """The stop list as CSV."""
    names, write_time = headings(plan), time_writer(plan.problem)

    def cell(row: Row, name: str) -> Any:
        value = row.get(name)
        if isinstance(value, str):
            return as_text(value)
        if isinstance(value, float):
            return write_time(value, row.near) if name in TIMES else f"{value:.15g}"
        return value

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, names))
    writer.writerows([cell(row, name) for name in names] for row in rows(plan))
    written = text.getvalue()
    # Without a byte-order mark Excel reads UTF-8 as its local code page.
    return written if written.isascii() else "\ufeff" + written


def headings(plan: PricedPlan) -> list[str]:
    problem = plan.problem
    names = ["route", "vehicle_type", "stop", "kind", "id", "arrival", "start", "departure", "wait"]
    names += ["window_open", "window_close"]
    timely, loaded = _further_headings(problem)
    names += timely
    if any(customer.preferred for customer in problem.customers):
        names += ["preferred_open", "preferred_close", "early", "late"]
    if problem.timing.travel_variance or problem.timing.service_variance:
        names.append("on_time")
    names += [*per_dimension("demand", problem), *loaded, *per_dimension("load", problem), "distance"]
    if problem.points is not None:
        names += ["lat", "lon"] if problem.geographic else ["x", "y"]
    if plan.unserved:
        names.append("reason")
    return names + list(detail_headings(problem).values())


def _further_headings(problem: Problem) -> tuple[list[str], list[str]]:
    """The headings that only some problems need: those on times, and those on loads."""
    rules = problem.rich_rules
    loaded = per_dimension("pickup", problem) if "pickup" in rules or "shipments" in rules else []
    loaded += ["paired_with"] * ("shipments" in rules) + ["group"] * ("group" in rules)
    return [name for name in ("windows", "release") if name in rules], loaded


def detail_headings(problem: Problem) -> dict[str, str]:
    """The heading of each detail, in order. One that the stop list uses itself gets "(order)" after it."""
    places: tuple[Depot | Customer, ...] = (*problem.customers, *problem.depots)
    keys: list[str] = []
    # Rows lack their empty cells, so each new heading goes after the one that it followed in its row.
    for shape in dict.fromkeys(tuple(place.details) for place in places if place.details):
        at = 0
        for position, key in enumerate(shape):
            if key not in keys:
                later = next((keys.index(other) for other in shape[position:] if other in keys), len(keys))
                keys.insert(max(at, later), key)
            at = keys.index(key) + 1
    names: dict[str, str] = {}
    further = {name for some in _further_headings(problem) for name in some}
    for key in keys:
        name = key
        while (
            _OWN.fullmatch(name)
            or name.lower() in further
            or (name != key and name in (*keys, *names.values()))
        ):
            name += " (order)"
        names[key] = name
    return names


def records(plan: PricedPlan) -> list[dict[str, Any]]:
    """The stop list for a program: every row has every heading, and dated times are datetimes."""
    names, clock, write_time = headings(plan), plan.problem.clock, time_writer(plan.problem)

    def cell(row: Row, name: str) -> Any:
        value = row.get(name)
        if not isinstance(value, float) or name not in TIMES or clock.kind == "number":
            return value
        return write_time(value) if clock.origin is None else clock.moment(value, near=row.near)

    return [{name: cell(row, name) for name in names} for row in rows(plan)]


def rows(plan: PricedPlan) -> list[Row]:
    """All rows of the stop list, with times as numbers. A cell that does not apply is missing or None."""
    problem, details = plan.problem, detail_headings(plan.problem)
    table = []
    for number, route in enumerate(plan.routes, 1):
        whose, visits = {"route": number, "vehicle_type": route.vehicle_type}, itinerary(problem, route)
        for at, visit in enumerate(visits):
            table += [_break_row(pause, visits[at - 1], problem, **whose) for pause in visit.pauses]
            table.append(site_row(visit.site, problem, details, **whose, **_cells(visit, problem)))
    for missed in plan.unserved:
        customer = problem.customers[problem.customer_index[missed.id]]
        table.append(site_row(customer, problem, details, kind="unserved", reason=missed.reason))
    return table


def route_rows(plan: PricedPlan) -> list[Row]:
    return [
        Row(
            {
                "route": number,
                "vehicle_type": route.vehicle_type,
                "stops": len(route.stops),
                "departure": route.departure,
                "arrival": route.departure + route.duration,
                "duration": tidy(route.duration),
                **spread("load", route.load, plan.problem),
                "distance": tidy(route.distance),
                **_further_totals(plan.problem, route),
                "cost": tidy(route.cost),
            }
        )
        for number, route in enumerate(plan.routes, 1)
    ]


def _further_totals(problem: Problem, route: Route) -> dict[str, float]:
    totals = {
        "reload_depots": ("reloads", len(route.reloads)),
        "breaks": ("break_time", tidy(summary.break_time(problem, route))),
        "overtime": ("overtime", tidy(summary.overtime(problem, route))),
    }
    return dict(totals[rule] for rule in totals if rule in problem.rich_rules)


def _break_row(pause: Pause, before: Visit, problem: Problem, **cells: Any) -> Row:
    row = Row(cells, kind="break", id=pause.id, start=pause.start, departure=pause.start + pause.duration)
    row.near = pause.window
    row.update(
        window_open=pause.window[0], window_close=pause.window[1], **spread("load", before.load, problem)
    )
    return row


def _cells(visit: Visit, problem: Problem) -> dict[str, Any]:
    row: dict[str, Any] = {"stop": visit.order, "kind": visit.kind}
    row |= {"arrival": visit.arrival, "start": visit.start, "departure": visit.departure}
    figures = {name: getattr(visit, name) for name in ("wait", "early", "late", "on_time", "distance")}
    if isinstance(visit.site, Customer) and visit.site.windows:
        row["window"] = visit.window
    row |= {name: None if value is None else tidy(value) for name, value in figures.items()}
    return row | spread("load", visit.load, problem)


def site_row(site: Depot | Customer, problem: Problem, details: dict[str, str], **cells: Any) -> Row:
    """A row with these cells and the place's own. `details` is from `detail_headings`."""
    row = Row(cells, id=site.id)
    row.near = zone_of(site)
    row |= {"lat": site.lat, "lon": site.lon} if problem.geographic else {"x": site.x, "y": site.y}
    windows = {"window": row.pop("window", site.window)}
    if isinstance(site, Customer):
        row |= _further_cells(site, problem) if problem.rich_rules else spread("demand", site.demand, problem)
        windows |= {"preferred": site.preferred} if site.preferred else {}
    for name, (opens, closes) in windows.items():
        if math.isfinite(opens) and (opens != 0 or math.isfinite(closes)):
            row[f"{name}_open"] = opens
        if math.isfinite(closes):
            row[f"{name}_close"] = closes
    row.update((details[key], text) for key, text in site.details.items())
    return row


def _further_cells(customer: Customer, problem: Problem) -> dict[str, Any]:
    """The loads, with a shipment's amount as the pickup of one end and the demand of the other."""
    delivered, collected = handled(problem, customer)
    cells: dict[str, Any] = {**spread("demand", delivered, problem)}
    if problem.shipments or "pickup" in problem.rich_rules:
        cells |= spread("pickup", collected, problem)
    if end := partner(problem, customer):
        cells["paired_with"] = end[1]
    if customer.windows:
        time = TimeWriter(problem.clock, seconds=True)
        cells["windows"] = "; ".join(time.window(window) for window in customer.windows)
    if customer.group in problem.groups:
        cells["group"] = customer.group
    return cells | ({} if customer.release is None else {"release": customer.release})


def per_dimension(name: str, problem: Problem) -> list[str]:
    return [name] if problem.dimensions == 1 else [f"{name}_{k + 1}" for k in range(problem.dimensions)]


def spread(name: str, values: Iterable[float], problem: Problem) -> dict[str, float]:
    return dict(zip(per_dimension(name, problem), (float(f"{v:.12g}") for v in values), strict=True))


def tidy(value: float) -> float:
    """A number rounded to three decimals, or to three significant digits if it is smaller than that."""
    return round(value, 3) if abs(value) >= 0.1 else float(f"{value:.3g}")


def as_text(value: str) -> str:
    """Text for a CSV cell, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return "'" + value if _FORMULA.match(value) and not _NEGATIVE_NUMBER.fullmatch(value) else value
