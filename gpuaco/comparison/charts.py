"""The page's drawings, in SVG: convergence curves, a parameter study, and a plan's routes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from gpuaco.comparison import series
from gpuaco.comparison.markup import tag
from gpuaco.comparison.results import Results
from gpuaco.plan import Plan
from gpuaco.report import layout
from gpuaco.report.axis import Axis, Ticks
from gpuaco.report.itinerary import itinerary, trips
from gpuaco.report.text import amount, count

_WIDTH, _HEIGHT = 560, 320
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 540, 10, 276
_MAP_SIZE, _MAP_MARGIN = 1000, 25


class _Frame:
    """Places a chart's values in its drawing."""

    def __init__(self, across: Axis, costs: Sequence[float]) -> None:
        least, most = min(costs), max(costs)
        margin = 0.05 * (most - least) if most - least > 1e-6 * most else 0.01 * most
        self.across, self.up = across, Axis.over(max(least - margin, 0.0), most + margin)

    def x(self, value: float) -> float:
        return _x(self.across.percent(value))

    def y(self, cost: float) -> float:
        return _y(self.up.percent(cost))

    def steps(self, x: series.Values, costs: series.Values) -> list[tuple[float, float]]:
        """The corners of a line on which each cost holds until the next x."""
        corners = zip(np.repeat(x, 2)[1:].tolist(), np.repeat(costs, 2)[:-1].tolist(), strict=True)
        return [(self.x(at), self.y(cost)) for at, cost in corners]

    def chart(self, description: str, measure: str, ticks: Ticks, marks: Iterable[Element]) -> Element:
        scales = [tag("text", text=measure, x=_x(50), y=_HEIGHT - 6)]
        scales += [tag("text", text=label, x=_x(at), y=_BOTTOM + 18) for at, label in ticks]
        for at, label in self.up.ticks(7):
            scales.append(tag("line", class_="grid", x1=_LEFT, x2=_RIGHT, y1=_y(at), y2=_y(at)))
            scales.append(tag("text", text=label, class_="cost", x=_LEFT - 8, y=_y(at) + 4))
        box = f"0 0 {_WIDTH} {_HEIGHT}"
        return tag("svg", *scales, *marks, class_="chart", viewBox=box, role="img", aria_label=description)


def _x(percent: float) -> float:
    return round(_LEFT + (_RIGHT - _LEFT) * percent / 100, 1)


def _y(percent: float) -> float:
    return round(_BOTTOM - (_BOTTOM - _TOP) * percent / 100, 1)


def _points(corners: Iterable[Sequence[float]]) -> str:
    return " ".join(f"{x:g},{y:g}" for x, y in corners)


def _group(kind: str, colour: str, tip: str, *marks: Element) -> Element:
    return tag("g", tag("title", text=tip), *marks, class_=kind, style=f"--colour: {colour}")


def convergence(results: Results, measure: series.Measure) -> Element:
    rows = series.drawn(results)
    curves = [(row, colour, curve) for row, colour in rows if (curve := series.curve(row, measure))]
    banded = len(rows) <= series.MOST_BANDS
    extents = [np.r_[curve.least, curve.most] if banded else curve.mean for *_, curve in curves]
    frame = _Frame(Axis.over(0.0, max(curve.x[-1] for *_, curve in curves)), np.concatenate(extents).tolist())
    marks = []
    for row, colour, curve in curves:
        corners = frame.steps(curve.x, curve.mean)
        parts = [
            tag("polyline", points=_points(corners)),
            tag("circle", cx=corners[-1][0], cy=corners[-1][1], r=3),
        ]
        if banded:
            outline = frame.steps(curve.x, curve.least) + frame.steps(curve.x, curve.most)[::-1]
            parts.insert(0, tag("polygon", points=_points(outline)))
        marks.append(_group("curve", colour, f"{row.label}: mean {amount(curve.mean[-1])}", *parts))
    ticks = frame.across.ticks(min(7, math.ceil(frame.across.high)) if measure == "iteration" else 7)
    return frame.chart(f"Cost of the best plan so far, by {measure}", measure, ticks, marks)


def study(found: series.Study, colours: dict[str, str]) -> Element:
    lines = [
        [
            (at + found.shift(name), r.label, r.mean or 0.0, r.deviation or 0.0, r.best or 0.0)
            for at, r in line
        ]
        for name, line in found.lines.items()
    ]
    costs = [c for line in lines for *_, mean, sd, best in line for c in (mean - sd, mean + sd, best)]
    frame, marks = _Frame(Axis(-0.5, len(found.values) - 0.5), costs), []
    for name, line in zip(found.lines, lines, strict=True):
        colour = colours[name]
        means = _points((frame.x(at), frame.y(mean)) for at, _, mean, *_ in line)
        marks.append(_group("curve", colour, name, tag("polyline", points=means)))
        for at, label, mean, deviation, best in line:
            x = frame.x(at)
            bar = tag("line", x1=x, x2=x, y1=frame.y(mean - deviation), y2=frame.y(mean + deviation))
            dot = tag("circle", cx=x, cy=frame.y(mean), r=4)
            triangle = tag("path", d=f"M{x} {frame.y(best)}m-4-3h8l-4 7z")
            tip = f"{label}: mean {amount(mean)}, best {amount(best)}"
            marks.append(_group("point", colour, tip, bar, dot, triangle))
    ticks = [(frame.across.percent(at), value) for at, value in enumerate(found.values)]
    return frame.chart(
        f"Cost by {found.parameter}", found.parameter, ticks[:: math.ceil(len(ticks) / 12)], marks
    )


def routes(plan: Plan) -> Element:
    problem = plan.problem
    places, stretch = layout.positions(problem)
    places = places * (stretch, -1)
    places -= places.min(axis=0)
    places = np.round(places * (_MAP_SIZE / (places.max() or 1)) + _MAP_MARGIN, 1)
    marks = []
    for index, route in enumerate(series.routes_by_bearing(plan).routes):
        visits = itinerary(problem, route)
        stops = places[[visit.place for visit in visits if visit.order]].tolist()
        parts = (
            tag(
                "polyline", class_="legs", points=_points(places[[visit.place for visit in visits]].tolist())
            ),
            *(tag("polyline", points=_points(places[trip].tolist())) for trip in trips(visits)),
            tag("path", class_="dots", d="".join(f"M{x:g} {y:g}h0" for x, y in stops)),
        )
        totals = f"{count(len(route.stops), 'stop')}, cost {amount(route.cost)}"
        marks.append(_group("route", layout.colour(index), f"{route.vehicle_type}: {totals}", *parts))
    for depot, (x, y) in zip(problem.depots, places.tolist(), strict=False):
        square = f"M{x:g} {y:g}m-12-12h24v24h-24z"
        marks.append(tag("path", tag("title", text=f"Depot {depot.id}"), class_="depot", d=square))
    for left in plan.unserved:
        x, y = places[len(problem.depots) + problem.customer_index[left.id]]
        cross = f"M{x:g} {y:g}m-10-10l20 20m0-20l-20 20"
        marks.append(tag("path", tag("title", text=f"{left.id}: {left.reason}"), class_="missed", d=cross))
    width, height = places.max(axis=0) + _MAP_MARGIN
    dot = np.clip(60 / math.sqrt(len(places)), 1.5, 6)
    box, style = f"0 0 {width:g} {height:g}", f"--dot: {dot:.1f}px"
    return tag(
        "svg", *marks, class_="map", viewBox=box, style=style, role="img", aria_label="Map of the routes"
    )
