"""Pictures of the routes and of the search's convergence."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from gpuaco.model.plan import PricedPlan
from gpuaco.report import layout, summary
from gpuaco.report.itinerary import collects, itinerary, street_lines, trips
from gpuaco.report.text import amount, count, printable

MOST_LABELS = 50
INK, MUTED, RED = "#1b2430", "#5f6b7a", "#d7191c"

_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "PingFang SC",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
)
_STYLE: Any = {
    "text.parse_math": False,  # an id may hold dollar signs
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "gpuaco",
    "font.size": 9,
    "axes.edgecolor": "#cdd6e1",
    "axes.labelcolor": MUTED,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}


def png(plan: PricedPlan) -> bytes:
    return render(lambda: _figure(plan), "png")


def svg(plan: PricedPlan) -> bytes:
    return render(lambda: _figure(plan), "svg")


def render(draw: Callable[[], Figure], kind: str) -> bytes:
    """Draws a figure in the reports' style, and returns it as "png" or "svg"."""
    installed = set(fontManager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
    data = io.BytesIO()
    with (
        matplotlib.rc_context(_STYLE | {"font.family": fonts}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        draw().savefig(data, format=kind, dpi=130, metadata={"Date": None})
    if kind == "png" and any("missing from" in str(warning.message) for warning in caught):
        warnings.warn(
            "no installed font has every letter of the ids; .svg and .html show them all", stacklevel=2
        )
    return data.getvalue()


def _figure(plan: PricedPlan) -> Figure:
    curve = summary.convergence(plan)
    figure = Figure(figsize=(11 if curve else 7.5, 6.5), layout="constrained")
    if curve:
        routes, search = figure.subplots(1, 2, width_ratios=(2, 1))
        _draw_convergence(search, curve)
    else:
        routes = figure.subplots()
    draw_routes(routes, plan)
    customers = count(len(plan.problem.customers), "customer")
    customers += f" ({len(plan.unserved):,} unserved)" if plan.unserved else ""
    totals = f"{customers}, {count(len(plan.routes), 'vehicle')}, cost {amount(plan.cost)}"
    figure.suptitle(f"{shortened(summary.title(plan), 60)}: {totals}", x=0.01, ha="left", size=13, color=INK)
    return figure


def draw_routes(axes: Axes, plan: PricedPlan) -> None:
    problem = plan.problem
    points, stretch = layout.positions(problem)
    size = float(np.clip(1500 / len(points), 1, 24))
    width = float(np.clip(size / 10, 0.6, 1.5))
    stops, inner, legs, colours, shades, tints = [], [], [], [], [], []
    for index, route in enumerate(plan.routes):
        visits = itinerary(problem, route)
        stops += [visit.place for visit in visits if visit.order]
        if streets := street_lines(problem, route, visits):
            legs.append(layout.unwrapper(problem)(np.concatenate(streets)))
            lines = legs[-1:]
        else:
            legs.append(points[[visit.place for visit in visits]])
            lines = [points[trip] for trip in trips(visits)]
        inner += lines
        colours.append(layout.colour(index))
        shades += colours[-1:] * len(lines)
        tints += colours[-1:] * len(route.stops)
    depots = len(problem.depots)
    if plan.routes:
        faint = float(np.clip(6 / len(plan.routes), 0.06, 0.6))
        axes.add_collection(LineCollection(legs, colors=colours, linewidths=0.6 * width, alpha=faint))
        axes.add_collection(LineCollection(inner, colors=shades, linewidths=width))
        _draw_stops(axes, plan, points, np.array(stops), np.array(tints), size)
    x, y = points.T
    axes.scatter(x[:depots], y[:depots], s=60, c=INK, marker="s", edgecolors="white", zorder=5, label="depot")
    if plan.unserved:
        missed = [depots + problem.customer_index[customer.id] for customer in plan.unserved]
        axes.scatter(
            x[missed], y[missed], s=max(size, 12) * 1.5, c=RED, marker="x", zorder=4, label="unserved"
        )
    if len(points) <= MOST_LABELS:
        for name, point in zip(layout.ids(problem), points, strict=True):
            axes.annotate(shortened(name, 20), point, (5, 3), textcoords="offset points", size=7, color=MUTED)
    axes.set_aspect(1 / stretch, adjustable="datalim")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, borderaxespad=0)
    axes.set_title("Routes")
    if problem.points is None:
        axes.set(xticks=[], yticks=[], xlabel=layout.SCHEMATIC)
    elif problem.geographic:
        axes.set(xlabel="longitude", ylabel="latitude")
    if problem.travel._streets is not None:
        axes.text(1, 0.005, layout.STREETS_CREDIT, transform=axes.transAxes, ha="right", size=7, color=MUTED)


def _draw_stops(axes: Axes, plan: PricedPlan, points: Any, stops: Any, tints: Any, size: float) -> None:
    """Dots for the customers served, triangles for pickups, and rings for alternatives passed over."""
    problem, depots = plan.problem, len(plan.problem.depots)
    x, y = points.T
    up = np.array([collects(problem, problem.customers[place - depots]) for place in stops])
    if not up.all():
        axes.scatter(x[stops[~up]], y[stops[~up]], s=size, c=tints[~up], linewidths=0, zorder=3)
    if up.any():
        axes.scatter(
            x[stops[up]], y[stops[up]], s=1.8 * size, c=tints[up], marker="^", linewidths=0, zorder=3
        )
        axes.scatter([], [], s=30, c=MUTED, marker="^", linewidths=0, label="pickup")
    listed = {*stops.tolist(), *(depots + problem.customer_index[missed.id] for missed in plan.unserved)}
    if passed := [place for place in range(depots, len(points)) if place not in listed]:
        style: Any = {"facecolors": "none", "edgecolors": MUTED, "linewidths": 0.6}
        axes.scatter(x[passed], y[passed], s=size, zorder=2, label="alternative", **style)


def _draw_convergence(axes: Axes, curve: list[tuple[float, float]]) -> None:
    axes.step(*zip(*curve, strict=True), where="post", color=layout.colour(0), marker="o", markevery=[-1])
    axes.set(title="Convergence", xlabel="seconds", ylabel="cost of the best plan")
    axes.set_xlim(left=0)
    axes.grid(axis="y", color="#e1e6ec")


def shortened(text: str, longest: int) -> str:
    return printable(text if len(text) <= longest else text[: longest - 1] + "…")
