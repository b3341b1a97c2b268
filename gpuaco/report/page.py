"""The HTML report: one file that needs no network. The scripts in assets/ draw what is worked out here."""

from __future__ import annotations

import html
import json
import math
from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from string import Template
from typing import Any

from gpuaco.model.plan import Breakdown, PricedPlan, Route
from gpuaco.model.pricing import LOAD_RULES
from gpuaco.model.problem import Customer, Depot, Problem, Window
from gpuaco.report import layout, stop_list, summary
from gpuaco.report.axis import Axis
from gpuaco.report.base_map import BaseMap
from gpuaco.report.canvas import Canvas
from gpuaco.report.itinerary import (
    Pause,
    TimeWriter,
    Visit,
    collects,
    itinerary,
    partner,
    time_writer,
    zone_of,
)
from gpuaco.report.text import amount, brief, loads, printable

SCRIPTS = ("dom.js", "tiles.js", "map.js", "timeline.js", "charts.js", "sheets.js", "main.js")

Cells = dict[str, str]


def dumps(plan: PricedPlan, base_map: BaseMap | None = None) -> str:
    content = _content(plan) | {"baseMap": (base_map or BaseMap())._asdict()}
    # With no "<" in it, no text can end the script element or open a comment.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_asset("page.html")).substitute(
        title=html.escape(printable(summary.title(plan))),
        images="data: http: https:" if plan.problem.geographic else "data:",
        style=_asset("page.css") + _asset("sheets.css"),
        script="\n".join(map(_asset, SCRIPTS)),
        plan=data,
    )


def _asset(name: str) -> str:
    return (files("gpuaco.report") / "assets" / name).read_text(encoding="utf-8")


def _content(plan: PricedPlan) -> dict[str, Any]:
    problem = plan.problem
    first_customer = len(problem.depots)
    note = "Scroll to zoom, drag to move."
    canvas, details = Canvas(problem), list(stop_list.detail_headings(problem))
    if problem.geographic and problem.travel._streets is None:
        note = f"Legs are drawn as straight lines. {note}"
    if any(collects(problem, customer) for customer in problem.customers):
        note = f"Triangles and filled numbers are pickups. {note}"
    if problem.groups:
        note = f"Rings are alternatives that were passed over. {note}"
    credit = "" if problem.travel._streets is None else layout.STREETS_CREDIT
    return {
        "status": summary.status(plan),
        "partial": plan.status != "complete",
        "figures": summary.figures(plan),
        "facts": summary.facts(plan),
        "costs": _costs(plan.cost, plan.breakdown),
        "places": _places(problem, canvas, details),
        "depots": first_customer,
        "detailColumns": details,
        "streetsCredit": credit,
        "schematic": problem.points is None,
        "world": canvas.world,
        "unit": " km" if summary.in_km(problem) else "",
        "mapNote": f"{layout.SCHEMATIC} {note}" if problem.points is None else note,
        "unserved": [
            {"place": first_customer + problem.customer_index[missed.id], "reason": missed.reason}
            for missed in plan.unserved
        ],
        "convergence": _convergence(summary.convergence(plan)),
        **_routes(plan, canvas),
    }


def _costs(total: float, breakdown: Breakdown) -> list[tuple[str, str, float]]:
    parts = [(name, amount(value), round(100 * value / total, 1)) for name, value in summary.costs(breakdown)]
    return [*parts, ("Total", amount(total), 0.0)]


def _places(problem: Problem, canvas: Canvas, details: list[str]) -> list[dict[str, Any]]:
    sites: tuple[Depot | Customer, ...] = (*problem.depots, *problem.customers)
    return [
        {"id": site.id, "x": x, "y": y}
        | ({"details": [site.details.get(name, "") for name in details]} if site.details else {})
        | ({} if details or site.lat is None else {"position": f"{site.lat:.5f}, {site.lon:.5f}"})
        | (_links(problem, site) if problem.rich_rules and isinstance(site, Customer) else {})
        for site, (x, y) in zip(sites, canvas.places.tolist(), strict=True)
    ]


def _links(problem: Problem, customer: Customer) -> dict[str, Any]:
    """Whether a customer is a pickup, the other end of its shipment, and its group."""
    links: dict[str, Any] = {"pickup": True} if collects(problem, customer) else {}
    if end := partner(problem, customer):
        links["partner"] = len(problem.depots) + problem.customer_index[end[1]]
    return links | ({"group": customer.group} if customer.group in problem.groups else {})


def _routes(plan: PricedPlan, canvas: Canvas) -> dict[str, Any]:
    problem, time = plan.problem, time_writer(plan.problem)
    axis = Axis.over(
        min((route.departure for route in plan.routes), default=0.0),
        max((route.departure + route.duration for route in plan.routes), default=0.0),
    )
    journeys = [itinerary(problem, route) for route in plan.routes]
    route_columns, route_cells = _in_use([_route_cells(problem, route, time) for route in plan.routes])
    stop_columns, stop_cells = _in_use(
        [_visit_cells(problem, visit, time) for visits in journeys for visit in visits]
    )
    cells, news = iter(stop_cells), summary.news(plan)
    routes = [
        {
            "vehicle": route.vehicle_type,
            "colour": layout.colour(index),
            "cells": route_cells[index],
            "costs": _costs(route.cost, Breakdown.of(problem, [route], ())),
            "span": [axis.percent(route.departure), axis.percent(route.departure + route.duration)],
            **({"news": news[index]} if index in news else {}),
            **_overtime_span(problem, route, axis),
            "streets": [line.ravel().tolist() for line in canvas.streets(route, visits) or ()],
            "visits": [
                {
                    "place": visit.place,
                    "kind": visit.kind,
                    "order": visit.order,
                    "cells": next(cells),
                    "delivers": _handled(problem, visit, visit.delivered),
                    "spans": _spans(problem, visit, previous, axis),
                }
                | _further(problem, visit, time, axis)
                for previous, visit in zip([None, *visits], visits, strict=False)
            ],
        }
        for index, (route, visits) in enumerate(zip(plan.routes, journeys, strict=True))
    ]
    ticks = axis.time_ticks(problem.clock, 12)
    return {"routes": routes, "routeColumns": route_columns, "stopColumns": stop_columns, "ticks": ticks}


def _in_use(rows: Sequence[Cells]) -> tuple[list[str], list[list[str]]]:
    """A table without its empty columns."""
    names = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    return names, [[row[name] for name in names] for row in rows]


def _route_cells(problem: Problem, route: Route, time: TimeWriter) -> Cells:
    return {
        "Stops": str(len(route.stops)),
        "Leaves": time(route.departure),
        "Ends": time(route.departure + route.duration),
        "Lasts": summary.length(problem, route.duration, short=True) if problem.balance else "",
        "Overtime": summary.length(problem, extra) if (extra := summary.overtime(problem, route)) else "",
        "Load": summary.load(problem, route) if any(route.load) else "",
        "Distance": amount(route.distance),
        "Cost": amount(route.cost),
    }


def _overtime_span(problem: Problem, route: Route, axis: Axis) -> dict[str, list[float]]:
    ends, extra = route.departure + route.duration, summary.overtime(problem, route)
    return {"overtime": [axis.percent(ends - extra), axis.percent(ends)]} if extra else {}


def _moves_loads(problem: Problem) -> bool:
    """Whether loads also go aboard on the way, so that what comes off and on is shown at every visit."""
    return not LOAD_RULES.isdisjoint(problem.rich_rules)


def _handled(problem: Problem, visit: Visit, load: tuple[float, ...]) -> str:
    return loads(load) if any(load) and (visit.order or _moves_loads(problem)) else ""


def _windows(visit: Visit) -> Sequence[Window]:
    return (isinstance(visit.site, Customer) and visit.site.windows) or [visit.site.window]


def _further(problem: Problem, visit: Visit, time: TimeWriter, axis: Axis) -> dict[str, Any]:
    """The breaks on the way to a visit, and the windows that it did not use."""

    def pause(taken: Pause) -> dict[str, Any]:
        ends = taken.start + taken.duration
        cells = {
            "Window": time.window(taken.window),
            "Starts": time(taken.start, taken.window),
            "Leaves": time(ends, taken.window),
        }
        span = [axis.percent(taken.start), axis.percent(ends)]
        return {
            "id": taken.id,
            "cells": cells,
            "lasts": summary.length(problem, taken.duration),
            "span": span,
        }

    others = [list(map(axis.percent, window)) for window in _windows(visit) if window != visit.window]
    found = {"breaks": list(map(pause, visit.pauses)), "otherWindows": others}
    return {name: entries for name, entries in found.items() if entries}


def _visit_cells(problem: Problem, visit: Visit, write_time: TimeWriter) -> Cells:
    time = partial(write_time, near=zone_of(visit.site))

    def moment(value: float | None) -> str:
        return "" if value is None else time(value)

    def window(limits: Window | None) -> str:
        return "" if limits is None or not _binds(limits) else write_time.window(limits, zone_of(visit.site))

    def length(value: float | None) -> str:
        return brief(round(value, 2)) if value and value > 0.005 else ""

    return {
        "Window": ", ".join(map(window, _windows(visit))),
        "Preferred": window(_preferred(visit)),
        "Arrives": moment(visit.arrival),
        "Starts": moment(visit.start),
        "Leaves": moment(visit.departure),
        "Waits": length(visit.wait),
        "Early": length(visit.early),
        "Late": length(visit.late),
        "On time": "" if visit.on_time is None else f"{visit.on_time:.0%}",
        "Delivers": _handled(problem, visit, visit.delivered) if _moves_loads(problem) else "",
        "Picks up": _handled(problem, visit, visit.collected) if _moves_loads(problem) else "",
        "On board": loads(visit.load) if any(visit.load) else "",
    }


def _spans(problem: Problem, visit: Visit, previous: Visit | None, axis: Axis) -> dict[str, list[float]]:
    """What to draw for a visit, as stretches of the time axis."""
    spans: dict[str, tuple[float, float]] = {}
    if previous and previous.departure is not None and visit.arrival is not None:
        spans["drive"] = previous.departure, visit.arrival
    if _binds(visit.window):
        spans["window"] = visit.window
    if visit.arrival is not None and visit.start is not None and visit.departure is not None:
        spans["reload" if visit.kind == "reload" else "service"] = visit.start, visit.departure
        if visit.start > visit.arrival:
            spans["wait"] = visit.arrival, visit.start
        if preferred := _preferred(visit):
            spans["preferred"] = preferred
            due = visit.departure if problem.timing.late_at == "end" else visit.start
            if visit.start < preferred[0]:
                spans["early"] = visit.start, preferred[0]
            if visit.late and due > preferred[1]:
                spans["late"] = preferred[1], due
    return {kind: [axis.percent(begin), axis.percent(end)] for kind, (begin, end) in spans.items()}


def _preferred(visit: Visit) -> Window | None:
    return visit.site.preferred if isinstance(visit.site, Customer) else None


def _binds(window: Window) -> bool:
    return window[0] > 0 or math.isfinite(window[1])


def _convergence(curve: list[tuple[float, float]]) -> dict[str, Any] | None:
    if not curve:
        return None
    least, most = min(cost for _, cost in curve), max(cost for _, cost in curve)
    margin = 0.05 * (most - least) or 0.01 * least
    seconds, costs = Axis.over(0.0, curve[-1][0]), Axis.over(max(least - margin, 0.0), most + margin)
    points = [(seconds.percent(time), costs.percent(cost)) for time, cost in curve]
    return {"points": points, "seconds": seconds.ticks(6), "costs": costs.ticks(6)}
