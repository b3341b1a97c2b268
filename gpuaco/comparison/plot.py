"""A comparison's picture: the convergence curves and any parameter study, above the best routes."""

from __future__ import annotations

import itertools
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Annotation
from matplotlib.ticker import MaxNLocator

from gpuaco.comparison import series, table
from gpuaco.comparison.results import Results
from gpuaco.report import layout
from gpuaco.report.plot import INK, MUTED, draw_routes, render, shortened
from gpuaco.report.text import count

_WIDTH, _CHART_HEIGHT = 11.0, 4.6  # inches
_MOST_ACROSS = 4
_DASHES = ("-", "--", "-.", ":")  # so that curves differ in black and white too
_GRID = "#e1e6ec"


def png(results: Results) -> bytes:
    return render(lambda: _figure(results), "png")


def svg(results: Results) -> bytes:
    return render(lambda: _figure(results), "svg")


def _figure(results: Results) -> Figure:
    maps, study = len(series.drawn(results)), series.study(results)
    down = math.ceil(maps / _MOST_ACROSS)
    across = math.ceil(maps / down)
    maps_height = down * (min(_WIDTH / across, 4.6) + 0.4)
    figure = Figure(figsize=(_WIDTH, _CHART_HEIGHT + maps_height), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=(_CHART_HEIGHT, maps_height))
    charts, routes = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    panels = charts.subplots(1, 2 if study else 1, squeeze=False)[0]
    _draw_convergence(panels[0], results)
    if study:
        _draw_study(panels[1], study, series.line_colours(results, study))
    _draw_best_routes(routes, results, down, across)
    method = f"{count(len(results.seeds), 'seed')}; each run {table.limits(results)}"
    figure.suptitle(f"{shortened(table.title(results), 40)}: {method}", x=0.01, ha="left", size=12, color=INK)
    notes = [table.fixed_parameters(results), *table.notes(results), series.selection_note(results)]
    if results.problem.objective == "vehicles":
        notes.append("fewest vehicles come first, so a better plan can cost more")
    if footer := "\n".join(shortened(note, 150) for note in notes if note):
        figure.supxlabel(footer, x=0.01, ha="left", size=9, color=MUTED)
    return figure


def _draw_convergence(axes: Axes, results: Results) -> None:
    measure, rows = series.natural_measure(results), series.drawn(results)
    banded = len(rows) <= series.MOST_BANDS and len(results.seeds) > 1
    for (row, colour), dashes in zip(rows, itertools.cycle(_DASHES), strict=False):
        if curve := series.curve(row, measure):
            label = shortened(row.label, 48)
            axes.step(curve.x, curve.mean, where="post", color=colour, linestyle=dashes, label=label)
            axes.plot(curve.x[-1], curve.mean[-1], color=colour, marker="o", markersize=4)
            if banded:
                axes.fill_between(
                    curve.x, curve.least, curve.most, step="post", color=colour, alpha=0.13, lw=0
                )
    title = "Convergence: mean and range of the runs" if banded else "Convergence: mean of the runs"
    axes.set(title=title, xlabel=measure, ylabel="cost of the best plan so far")
    axes.set_xlim(left=0)
    if measure == "iteration":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y", color=_GRID)
    _legend_below(axes)


def _draw_study(axes: Axes, study: series.Study, colours: dict[str, str]) -> None:
    for label, line in study.lines.items():
        colour = colours[label]
        x, mean, deviation, best = np.array([(at, r.mean, r.deviation or 0, r.best) for at, r in line]).T
        x += study.shift(label)
        axes.errorbar(x, mean, deviation, color=colour, marker="o", capsize=3, label=shortened(label, 48))
        axes.plot(x, best, color=colour, marker="v", markerfacecolor="none", linestyle="none")
    every = math.ceil(len(study.values) / 12)
    axes.set_xticks(range(0, len(study.values), every), study.values[::every])
    axes.set(title="Mean ± standard deviation, and best run (▽)", xlabel=study.parameter, ylabel="cost")
    axes.grid(axis="y", color=_GRID)
    if len(study.lines) <= series.MOST_DRAWN:
        _legend_below(axes)


def _legend_below(axes: Axes) -> None:
    """Inside the axes it would cover the ends of the curves."""
    longest = max(map(len, axes.get_legend_handles_labels()[1]))
    columns = max(1, 80 // (longest + 8))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=columns, frameon=False, fontsize=8)


def _draw_best_routes(figure: SubFigure, results: Results, down: int, across: int) -> None:
    rows = series.drawn(results)
    for position, (row, colour) in enumerate(rows, 1):
        axes = figure.add_subplot(down, across, position)
        draw_routes(axes, series.routes_by_bearing(row.best_plan))
        if legend := axes.get_legend():
            legend.remove()
        if across > 2:  # the places' ids would cover so small a map
            for text in [text for text in axes.texts if isinstance(text, Annotation)]:
                text.remove()
        axes.set_title(shortened(row.label, 132 // across), color=colour, weight="bold", size=9)
        axes.set(xticks=[], yticks=[], xlabel=table.caption(row), ylabel="")
        axes.xaxis.label.set_fontsize(8)
        axes.spines[:].set_visible(True)
    schematic = f". {layout.SCHEMATIC}" if results.problem.points is None else ""
    figure.suptitle(f"Best routes{schematic}", x=0.01, ha="left", size=10.8)
