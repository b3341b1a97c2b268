"""A plan as a notebook shows it. There is no script, since viewers of shared notebooks remove scripts."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from gpuaco.model.errors import BackendError
from gpuaco.model.plan import PricedPlan
from gpuaco.report import layout, summary
from gpuaco.report.canvas import SIZE, Canvas, Floats
from gpuaco.report.itinerary import itinerary, time_writer
from gpuaco.report.text import amount, printable

MOST_ROWS = 20
MOST_STOPS = 12
MOST_DRAWN = 20_000


def fragment(plan: PricedPlan) -> str:
    time = time_writer(plan.problem)
    routes = [
        [
            str(number),
            route.vehicle_type,
            time(route.departure),
            time(route.departure + route.duration),
            summary.load(plan.problem, route),
            amount(route.distance),
            summary.sequence(route, MOST_STOPS),
        ]
        for number, route in enumerate(plan.routes[:MOST_ROWS], 1)
    ]
    unserved = [[missed.id, missed.reason] for missed in plan.unserved[:MOST_ROWS]]
    figures = ", ".join(f"{name.lower()} {value}" for name, value in summary.figures(plan))
    try:
        picture = _picture(plan) if len(plan.problem.customers) <= MOST_DRAWN else ""
    except BackendError as error:
        picture = f"<p>No map: {_text(str(error))}</p>"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_text(summary.title(plan))}: '
        f"{summary.status(plan)}</b><br>{figures}</p>{picture}"
        + _table(
            ["Route", "Vehicle", "Leaves", "Ends", "Load", "Distance", "Stops"], routes, len(plan.routes)
        )
        + _table(["Unserved", "Reason"], unserved, len(plan.unserved))
        + "</div>"
    )


def _text(text: str) -> str:
    # A dollar sign in an element of its own cannot open a formula.
    return escape(printable(text)).replace("$", "<span>$</span>")


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:left">{_text(cell)}</{tag}>' for cell in cells)
            + "</tr>"
        )

    if not rows:
        return ""
    more = f"<p>… and {total - len(rows):,} more</p>" if total > len(rows) else ""
    body = "".join(row("td", cells) for cells in rows)
    return f"<table><thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>{more}"


def _picture(plan: PricedPlan) -> str:
    problem, canvas = plan.problem, Canvas(plan.problem)
    dot = float(np.clip(150 / np.sqrt(len(canvas.places)), 3, 16))
    drawn, shapes = [canvas.places], []
    for index, route in enumerate(plan.routes):
        visits = itinerary(problem, route)
        stops = canvas.places[[visit.place for visit in visits]]
        drawn.append(np.concatenate(canvas.streets(route, visits) or [stops]))
        shapes.append(_path("M" + "L".join(_pairs(drawn[-1])), layout.colour(index), dot / 4))
        shapes.append(_dots(stops, layout.colour(index), dot))
    missed = [len(problem.depots) + problem.customer_index[entry.id] for entry in plan.unserved]
    shapes.append(_dots(canvas.places[missed], "#d7191c", dot))
    shapes.append(_dots(canvas.places[: len(problem.depots)], "#1b2430", 24, "square"))
    corner = np.concatenate(drawn).min(axis=0) - SIZE / 40
    width, height = np.concatenate(drawn).max(axis=0) + SIZE / 40 - corner
    box = f"{corner[0]:.1f} {corner[1]:.1f} {width:.1f} {height:.1f}"
    picture = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" width="{0.42 * width:.0f}" '
        f'height="{0.42 * height:.0f}" style="background:#fff">{"".join(shapes)}</svg>'
    )
    encoded = b64encode(picture.encode()).decode()
    credit = "" if problem.travel._streets is None else f"<p><small>{layout.STREETS_CREDIT}</small></p>"
    return f'<img alt="Map of the routes" src="data:image/svg+xml;base64,{encoded}">{credit}'


def _pairs(points: Floats) -> list[str]:
    return [f"{x:.1f} {y:.1f}" for x, y in points.tolist()]


def _dots(points: Floats, colour: str, size: float, shape: str = "round") -> str:
    return (
        _path("".join(f"M{pair}h.01" for pair in _pairs(points)), colour, size, shape) if len(points) else ""
    )


def _path(steps: str, colour: str, width: float, ends: str = "round") -> str:
    stroke = f'stroke="{colour}" stroke-width="{width:.1f}" stroke-linecap="{ends}"'
    return f'<path d="{steps}" fill="none" {stroke}/>'
